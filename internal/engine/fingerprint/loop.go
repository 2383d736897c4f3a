package fingerprint

import (
	"bytes"
	"slices"
	"unsafe"

	"github.com/chaos/chaos/internal/engine/sched"
)

const (
	// suspectEntries is how long a log must repeat itself before its loop is worth a test.
	suspectEntries = 96
	// LongestLap is the most entries that the lap of a Loop has.
	LongestLap = suspectEntries / 3
)

// Loop stands for the failpoints of a lap, wherever in the loop it begins.
type Loop struct {
	length int
	sites  uint64
}

// loopOf reports whether entries can be the lap of a thread that only waits. Writes, or locks
// that are taken and given back on failure, can keep threads busy with each other for ever.
func loopOf(lap []entry) (loop Loop, waits bool) {
	var locks, fails bool
	for i := range lap {
		switch e := &lap[i]; {
		case e.site.Kind == sched.Unlock:
			locks = true
		case e.site.Kind == sched.Write || e.changed && e.site.Kind != sched.Lock && e.site.Kind != sched.TryLock && e.site.Kind != sched.Read:
			return loop, false
		default:
			fails = fails || e.failed
		}
		loop.sites += lap[i].site.Hash()
	}
	loop.length = len(lap)
	return loop, !locks || !fails
}

// fold drops the latest lap of a known loop, if it saw what the one before did.
func (k *Tracker) fold(l *log) {
	for _, known := range k.Loops {
		if end := len(l.entries); k.repeats(l.entries, known.length, 2*known.length) {
			if loop, waits := loopOf(l.entries[end-known.length:]); waits && loop == known {
				l.entries, l.folded = l.entries[:end-known.length], true
			}
		}
	}
}

// repeats reports whether the last span entries have that period.
func (k *Tracker) repeats(entries []entry, period, span int) bool {
	if len(entries) < span {
		return false
	}
	for i := len(entries) - 1; i >= len(entries)-span+period; i-- {
		a, b := &entries[i], &entries[i-period]
		if a.site != b.site || a.number != b.number || a.failed != b.failed || !k.same(&a.old, &b.old) || !k.same(&a.value, &b.value) {
			return false
		}
	}
	return true
}

// same compares bits, since == would panic on a slice.
func (k *Tracker) same(a, b *any) bool {
	if wordsOf(a)[0] != wordsOf(b)[0] || *a == nil {
		return wordsOf(a)[0] == wordsOf(b)[0]
	}
	x, l := k.unbox(a)
	y, _ := k.unbox(b)
	if stamped, ok := (*a).(sched.Stamped); ok {
		return stamped == *b
	}
	return bytes.Equal(unsafe.Slice((*byte)(x), l.size), unsafe.Slice((*byte)(y), l.size))
}

// Suspect returns the loop that a thread has been in for a long time, if it only waits there.
func (k *Tracker) Suspect(t *sched.Thread) (Loop, bool) {
	l := k.logOf(t)
	for period := 1; l != nil && len(l.entries) >= suspectEntries && period <= LongestLap; period++ {
		if k.repeats(l.entries, period, suspectEntries) {
			return loopOf(l.entries[len(l.entries)-period:])
		}
	}
	return Loop{}, false
}

// Logged counts the entries of a thread's log.
func (k *Tracker) Logged(t *sched.Thread) int { return len(k.logOf(t).entries) }

// Looping reports whether a live thread has gone round a known loop in its current call.
func (k *Tracker) Looping() bool {
	return k.Loops != nil && slices.ContainsFunc(k.run.Threads[1:len(k.logs)], func(t *sched.Thread) bool {
		return t.State == sched.Live && k.logOf(t).folded
	})
}
