package oracle

import "slices"

// Lock is held by one thread at a time.
//
//	lock       waits until nobody holds it
//	try-lock   OK(it took the lock)
//	unlock
//
// In this model and its kin, a call that acquires may always give up and say so, as
// Go allows TryLock to. It may wait for as long as anything at all is held.
func Lock() *Model { return pairedModel("lock", exclusive(false)) }

// RWLock is a [Lock] that any number of readers may hold in place of one writer.
// It adds read-lock, try-read-lock and read-unlock.
func RWLock() *Model { return pairedModel("rw-lock", exclusive(false), shared(false)) }

// KeyedLock is an [RWLock] for each key. All its operations take one.
func KeyedLock() *Model { return pairedModel("keyed-lock", exclusive(true), shared(true)) }

// Semaphore is held by at most capacity threads at a time. A capacity of 0 means no limit.
//
//	acquire       waits until there is room
//	try-acquire   OK(there was room)
//	release
func Semaphore(capacity int) *Model {
	return pairedModel("semaphore", pair{acquire: "acquire", release: "release", admits: func(held holds, _ hold) bool {
		return held.leaveRoom(capacity)
	}})
}

func exclusive(keyed bool) pair {
	return pair{acquire: "lock", release: "unlock", keyed: keyed, admits: func(held holds, next hold) bool {
		return !slices.ContainsFunc(held, func(h hold) bool { return h.key == next.key })
	}}
}

func shared(keyed bool) pair {
	return pair{acquire: "read-lock", release: "read-unlock", keyed: keyed, admits: func(held holds, next hold) bool {
		return !slices.ContainsFunc(held, func(h hold) bool { return h.key == next.key && h.how != next.how })
	}}
}
