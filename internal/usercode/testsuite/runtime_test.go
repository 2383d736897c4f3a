//go:build slow

package testsuite_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

const runtimeUsers = `package p

import ("runtime"; "testing"; "time"; _ "unsafe")

//go:linkname nanotime runtime.nanotime
func nanotime() int64

//go:linkname now time.now
func now() (sec int64, nsec int32, mono int64)

func TestLinkedClocks(t *testing.T) {
	began := nanotime()
	time.Sleep(time.Minute)
	if nanotime()-began < 60e9 { t.Error("nanotime stands still") }
	if sec, _, _ := now(); time.Now().Unix()-sec > 1 || sec > time.Now().Unix() { t.Error("now is another clock") }
}

func heap() uint64 {
	var stats runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&stats)
	return stats.HeapAlloc
}

// Each channel has a clock, which a plain run does not allocate.
func TestSoundMeasure(t *testing.T) {
	before := heap()
	done := make(chan int, 1)
	go func() { done <- 1 }()
	if len(done) == 0 {
		cells := make([]int, 1<<16)
		for i := range cells { cells[i] = i }
		<-done
	}
	if heap() > before+1<<18 { t.Error("leaks") }
}

var kept []byte

func TestFaultyMeasure(t *testing.T) {
	before := heap()
	kept = make([]byte, 8<<20)
	if heap() > before+1<<20 { t.Error("leaks") }
}
`

func TestTestsThatLookIntoTheRuntimeGetTrueVerdicts(t *testing.T) {
	r := request(module(t, map[string]string{"p_test.go": runtimeUsers, "empty.s": ""}), ".")
	r.Settings.Schedules = 6
	got := map[string]string{}
	for _, c := range explore(t, r).Cases {
		got[c.Name] = label(c)
		t.Log(c.Name, c.Reason, c.Summary)
	}
	assert.Equal(t, "pass", got["TestLinkedClocks"])
	assert.Contains(t, []string{"pass", "inconclusive/differs"}, got["TestSoundMeasure"])
	assert.Equal(t, "safety/test-failure", got["TestFaultyMeasure"])
}
