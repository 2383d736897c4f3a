package hooks

import "iter"

// The goroutine behind iter.Pull counts as the thread that created it, so no other may resume it.

// Pull is iter.Pull.
func Pull[V any](seq iter.Seq[V]) (next func() (V, bool), stop func()) {
	pull, end := iter.Pull(seq)
	check := sameThread()
	return func() (V, bool) { check(); return pull() }, func() { check(); end() }
}

// Pull2 is iter.Pull2.
func Pull2[K, V any](seq iter.Seq2[K, V]) (next func() (K, V, bool), stop func()) {
	pull, end := iter.Pull2(seq)
	check := sameThread()
	return func() (K, V, bool) { check(); return pull() }, func() { check(); end() }
}

// sameThread returns a function that refuses every thread but the calling one.
func sameThread() func() {
	creator := inRun()
	return func() {
		if inRun() != creator {
			Refuse("an iterator from iter.Pull that another goroutine made")
		}
	}
}
