package strategy

import (
	"slices"
	"unsafe"

	"github.com/chaos/chaos/internal/engine/sched"
)

const (
	// suspectLaps is the idle laps after which a loop is no longer interleaved.
	suspectLaps = 3
	// timeoutSteps is how long a suspected spinner runs alone, in case it times out.
	timeoutSteps = 128
	// AsideWithin is more idle laps than a spinner makes before it is set aside.
	AsideWithin = 2*timeoutSteps + 2*suspectLaps
)

// spinners keeps loops on unchanged memory from making an exhaustive search
// endless. A suspect runs alone for a while, as part of one step. If it is still
// looping then, it is set aside until memory that it reads is written.
type spinners struct {
	// forwarded counts the steps that the running thread has taken that way.
	forwarded int
	// reads lists the memory that those steps touched.
	reads []unsafe.Pointer
	aside []spinner
	// waited holds the threads that have been woken and have not stepped since.
	waited threadSet
}

type spinner struct {
	thread *sched.Thread
	reads  []unsafe.Pointer
	memory uint64
}

func (s *spinners) reset() { *s = spinners{aside: s.aside[:0]} }

// fastForward returns the running thread if it is to go on alone.
func (s *spinners) fastForward(t *sched.Thread, ready []*sched.Thread) *sched.Thread {
	if t == nil || !t.Looping(suspectLaps) || find(ready, t.ID) == nil {
		return nil
	}
	if !slices.Contains(s.reads, t.Touched) {
		s.reads = append(s.reads, t.Touched)
	}
	// A loop that polls under a lock is better left where it holds none.
	if s.forwarded++; s.forwarded <= timeoutSteps || s.forwarded <= 2*timeoutSteps && t.Kind == sched.Unlock {
		return t
	}
	s.aside = append(s.aside, spinner{t, s.reads, t.Run.Memory})
	return nil
}

// settle ends the step of t, wakes those whom it concerns, and returns its extra effects.
func (s *spinners) settle(t *sched.Thread) (extra effects) {
	if s.forwarded > 0 {
		s.forwarded, s.reads, extra = 0, nil, global
	}
	s.aside = slices.DeleteFunc(s.aside, func(waiter spinner) bool {
		concerned := t.Global || t.Heaped || extra != 0 || t.Wrote && slices.Contains(waiter.reads, t.Touched)
		if waiter.thread == t || waiter.memory == t.Run.Memory || !concerned {
			return false
		}
		s.waited |= only(waiter.thread.ID)
		return true
	})
	return extra
}

// free returns the ready threads that are not set aside.
func (s *spinners) free(ready []*sched.Thread) (set threadSet) {
	s.aside = slices.DeleteFunc(s.aside, func(waiter spinner) bool { return !waiter.thread.Looping(1) })
	for _, t := range ready {
		set |= only(t.ID)
	}
	for _, waiter := range s.aside {
		set &^= only(waiter.thread.ID)
	}
	return set
}

// woken reports, once, whether the thread has been set aside.
func (s *spinners) woken(thread int) bool {
	waited := s.waited.has(thread)
	s.waited &^= only(thread)
	return waited
}
