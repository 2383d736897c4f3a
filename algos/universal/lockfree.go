package universal

// LockFree is the construction in which each thread proposes only its own entry.
// Every decision lets some call complete, but one thread can lose them all.
type LockFree[I, R any] struct{ log[I, R] }

// NewLockFree returns an object for threads numbered below threads. Each call of
// fresh must return a new replica in the initial state.
func NewLockFree[I, R any](threads int, fresh func() Object[I, R]) *LockFree[I, R] {
	return &LockFree[I, R]{newLog(threads, fresh)}
}

// Apply performs an invocation and returns its response.
func (u *LockFree[I, R]) Apply(thread int, invocation I) R {
	own := &entry[I]{invocation: invocation}
	for {
		if winner := u.extend(thread, u.end(), own); winner.entry == own {
			return u.replay(thread, own)
		}
	}
}
