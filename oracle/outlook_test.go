package oracle_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/chaos/chaos/oracle"
)

func TestAnOutlookMergesHistoriesOnlyIfTheyAllowTheSame(t *testing.T) {
	// Two threads each enqueue, or each read an empty queue, at these moments.
	two := func(op int, result oracle.Result, start, end, laterStart, laterEnd int) []oracle.Record {
		return []oracle.Record{
			{Thread: 1, Op: op, Args: oracle.Args{Value: 1}, Result: result, Start: start, End: end},
			{Thread: 2, Op: op, Args: oracle.Args{Value: 2}, Result: result, Start: laterStart, End: laterEnd},
		}
	}
	const enqueue, dequeue = 0, 1
	o, done, empty := oracle.Queue(0).NewOutlook(), oracle.Void(), oracle.OK(false)
	assert.Equal(t, o.Of(two(enqueue, done, 1, 3, 2, 4)), o.Of(two(enqueue, done, 1, 4, 2, 3)))
	assert.NotEqual(t, o.Of(two(enqueue, done, 1, 3, 2, 4)), o.Of(two(enqueue, done, 1, 2, 3, 4)))
	assert.Equal(t, o.Of(two(dequeue, empty, 1, 3, 2, 4)), o.Of(two(dequeue, empty, 1, 2, 3, 4)))
	assert.NotEqual(t, o.Of(two(dequeue, empty, 1, 2, 3, 4)), o.Of(two(dequeue, oracle.Value(0), 1, 2, 3, 4)))

	// Where calls take effect in pairs, every overlap counts.
	o = oracle.Exchanger().NewOutlook()
	assert.Equal(t, o.Of(two(0, empty, 1, 3, 2, 4)), o.Of(two(0, empty, 1, 4, 2, 3)))
	assert.NotEqual(t, o.Of(two(0, empty, 1, 3, 2, 4)), o.Of(two(0, empty, 1, 2, 3, 4)))
}
