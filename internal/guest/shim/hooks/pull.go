package hooks

import (
	"iter"
	"unsafe"

	"github.com/chaos/chaos/internal/engine/sched"
)

// Pull is iter.Pull.
func Pull[V any](seq iter.Seq[V]) (next func() (V, bool), stop func()) {
	if inRun() == nil {
		next, stop := iter.Pull(seq)
		return func() (V, bool) { Refuse(olderIterator); return next() }, func() { Refuse(olderIterator); stop() }
	}
	c := new(coroutine)
	pull, end := iter.Pull(func(yield func(V) bool) {
		c.caller.Assume()
		seq(func(value V) bool {
			defer func() { c.caller.Assume() }()
			return yield(value)
		})
	})
	return func() (V, bool) { c.resume(); return pull() }, func() { c.resume(); end() }
}

// Pull2 is iter.Pull2.
func Pull2[K, V any](seq iter.Seq2[K, V]) (next func() (K, V, bool), stop func()) {
	type pair struct {
		key   K
		value V
	}
	pull, stop := Pull(func(yield func(pair) bool) {
		seq(func(key K, value V) bool { return yield(pair{key, value}) })
	})
	return func() (K, V, bool) { p, ok := pull(); return p.key, p.value, ok }, stop
}

// No schedule can put such an iterator back as it was.
const olderIterator = "an iterator from iter.Pull that was made outside the run"

// coroutine is the goroutine behind iter.Pull. It counts as whichever thread resumed it last.
type coroutine struct{ caller sched.Identity }

func (c *coroutine) resume() {
	// As under -race, two calls must not overlap.
	access("next@iter", sched.Write, unsafe.Pointer(c), 1)
	c.caller = sched.Whoever()
}
