package epoch_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/chaos/chaos/algos/epoch"
)

func newDomain() *epoch.Domain[int] { return epoch.New[int](epoch.Config{Threads: 2, Threshold: 1}) }

// retire makes thread 1 retire fresh nodes.
func retire(d *epoch.Domain[int], nodes int) {
	for range nodes {
		d.Thread(1).Retire(d.Heap.Allocate("allocate"))
	}
}

func TestOneReaderPinsEverythingUntilItExits(t *testing.T) {
	d := newDomain()
	reader, writer := d.Thread(0), d.Thread(1)
	reader.Enter()
	retire(d, 50)
	writer.Flush()
	records, pinned := reader.Penalty()
	assert.Equal(t, []int{1, 50}, []int{records, pinned})

	reader.Exit()
	writer.Flush()
	assert.Equal(t, 1, d.Size(), "only the record is left")
}

func TestReadersThatComeAndGoKeepGarbageSmall(t *testing.T) {
	d := newDomain()
	for range 50 {
		d.Thread(0).Enter()
		retire(d, 1)
		d.Thread(0).Exit()
	}
	assert.Equal(t, 2, d.Size(), "the record, and the node of the last epoch")
}

func TestAReaderDoesNotPinWhatWasRetiredInAnEarlierEpoch(t *testing.T) {
	d := newDomain()
	retire(d, 1)
	d.Thread(0).Enter()
	d.Thread(1).Flush()
	assert.Equal(t, 1, d.Size(), "only the record is left")
}

func TestAnAbandonedRecordOutlastsLaterExits(t *testing.T) {
	d := newDomain()
	reader := d.Thread(0)
	reader.Enter()
	assert.True(t, reader.CanAbandon())
	reader.Abandon()
	reader.Exit()
	reader.Enter()
	reader.Exit()

	retire(d, 5)
	d.Thread(1).Flush()
	records, pinned := reader.Penalty()
	assert.Equal(t, []int{1, 5}, []int{records, pinned})
}
