// Package universal turns any sequential object into a concurrent one (Herlihy, 1991).
//
// The shared state is a log of invocations. Each entry holds a consensus object
// that decides which entry comes next. A thread gets its invocation into the log,
// then replays the log on a private replica of the object to learn the response.
// It keeps the replica, so each call replays only what is new.
//
// Each Apply takes the caller's number, which no other thread may be using.
package universal

import (
	"github.com/chaos/chaos/algos/consensus"
	"github.com/chaos/chaos/faults/atomic"
)

// Object is a sequential object with invocations I and responses R. It must be
// deterministic, so that all replicas give the same responses.
type Object[I, R any] interface{ Apply(invocation I) R }

// Several threads may store an entry's next and position, but all store the same.
type entry[I any] struct {
	invocation I
	successor  consensus.CAS[entry[I]]
	// next repeats the decision, for readers that have nothing to propose.
	next atomic.Pointer[entry[I]]
	// position counts from 1. It is 0 until the entry is known to be in the log.
	position atomic.Int
}

// cursor is an entry that is in the log, with its position.
type cursor[I any] struct {
	entry    *entry[I]
	position int
}

type replica[I, R any] struct {
	object  Object[I, R]
	applied *entry[I]
}

// log is what the two constructions have in common.
type log[I, R any] struct {
	// newest holds, for each thread, the newest entry that it knows. One shared
	// pointer would need a CAS, and the point is to need consensus alone.
	newest   []atomic.Pointer[entry[I]]
	replicas []replica[I, R]
}

func newLog[I, R any](threads int, fresh func() Object[I, R]) log[I, R] {
	sentinel := new(entry[I])
	sentinel.position.Store("place-sentinel", 1)
	l := log[I, R]{make([]atomic.Pointer[entry[I]], threads), make([]replica[I, R], threads)}
	for thread := range threads {
		l.newest[thread].Init(sentinel)
		l.replicas[thread] = replica[I, R]{fresh(), sentinel}
	}
	return l
}

// end returns the newest entry that any thread knows. When the scan begins, the
// log is at most one entry longer than that.
func (l *log[I, R]) end() (last cursor[I]) {
	for thread := range l.newest {
		known := l.newest[thread].Load("scan-newest")
		if position := known.position.Load("scan-position"); position > last.position {
			last = cursor[I]{known, position}
		}
	}
	return last
}

// extend proposes an entry to follow last, and returns the one that does. It
// records the decision whoever won, so that a dead winner holds up nobody.
func (l *log[I, R]) extend(thread int, last cursor[I], proposal *entry[I]) cursor[I] {
	winner := last.entry.successor.Decide(proposal) // linearization point of the winner
	last.entry.next.Store("link", winner)
	winner.position.Store("place", last.position+1)
	// This comes last, so whoever finds the entry here finds the log whole up to it.
	l.newest[thread].Store("publish-newest", winner)
	return cursor[I]{winner, last.position + 1}
}

// replay brings the thread's replica up to its own entry, and returns the response.
func (l *log[I, R]) replay(thread int, own *entry[I]) (response R) {
	r := &l.replicas[thread]
	for r.applied != own {
		r.applied = r.applied.next.Load("replay")
		response = r.object.Apply(r.applied.invocation)
	}
	return response
}
