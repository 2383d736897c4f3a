package universal

import (
	"github.com/chaos/chaos/faults"
	"github.com/chaos/chaos/faults/atomic"
)

// WaitFree is the construction with helping. A thread announces its entry, and the
// positions of the log are dealt to the threads in turn. When a thread's turn
// comes, everybody proposes its entry, so it is in the log after one round at most.
type WaitFree[I, R any] struct {
	log[I, R]
	announced []atomic.Pointer[entry[I]]
}

// NewWaitFree returns an object for threads numbered below threads. Each call of
// fresh must return a new replica in the initial state.
func NewWaitFree[I, R any](threads int, fresh func() Object[I, R]) *WaitFree[I, R] {
	return &WaitFree[I, R]{newLog(threads, fresh), make([]atomic.Pointer[entry[I]], threads)}
}

// Apply performs an invocation and returns its response.
func (u *WaitFree[I, R]) Apply(thread int, invocation I) R {
	own := &entry[I]{invocation: invocation}
	u.announced[thread].Store("announce", own)
	// Every entry up to last has its position by now. So an entry that is found
	// without one after last was read is not among them, and cannot go in twice.
	for last := u.end(); own.position.Load("check-own") == 0; {
		proposal := u.favoured(last.position+1, own)
		if last = u.extend(thread, last, proposal); last.entry == proposal && proposal != own {
			faults.Count("helped")
		}
	}
	return u.replay(thread, own)
}

// favoured returns the entry of the thread whose turn the position is, if that
// thread is waiting, or else own.
func (u *WaitFree[I, R]) favoured(position int, own *entry[I]) *entry[I] {
	other := u.announced[position%len(u.announced)].Load("load-announced")
	if other != nil && other.position.Load("check-announced") == 0 {
		return other
	}
	return own
}
