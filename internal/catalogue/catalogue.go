// Package catalogue binds each built-in algorithm to its model, claim and bounds.
package catalogue

import (
	"slices"
	"sync"

	"github.com/chaos/chaos/internal/engine/workload"
	"github.com/chaos/chaos/subject"
)

// Entry is one built-in subject.
type Entry struct {
	*workload.Subject
	// Broken marks a variant that holds a mistake on purpose. It serves listings
	// and tests; the search never sees it.
	Broken bool
}

// All lists the built-in subjects, family by family.
var All = sync.OnceValue(func() []Entry {
	return slices.Concat(cycles(), labelled(false, counters(), stacks(), exchangers(), queues(), sets()),
		labelled(true, universals()), labelled(false, registers()), finalizers())
})

// labelled marks families in which every shared access is a step. Threads have state of
// their own if the caller says so, or if they keep lists of retired nodes.
func labelled(threadState bool, families ...[]Entry) []Entry {
	entries := slices.Concat(families...)
	for _, entry := range entries {
		entry.Labelled, entry.ThreadState = true, threadState || entry.Reclaim.Flush != nil
	}
	return entries
}

// Find returns the subject of that name.
func Find(name string) (Entry, bool) {
	i := slices.IndexFunc(All(), func(e Entry) bool { return e.Name == name })
	if i < 0 {
		return Entry{}, false
	}
	return All()[i], true
}

func sound[S any](spec subject.Spec[S]) Entry {
	bound, err := workload.Bind(spec)
	if err != nil {
		panic(err)
	}
	return Entry{Subject: bound}
}

func broken[S any](spec subject.Spec[S]) Entry {
	entry := sound(spec)
	entry.Broken = true
	return entry
}
