package trace

import (
	"slices"

	"github.com/chaos/chaos/internal/engine/sched"
	"github.com/chaos/chaos/internal/result"
)

const (
	// windowSize is how many entries are kept from the start of a schedule, and from its end.
	windowSize = 1 << 14
	// maxPinned is how many faults and ABAs are kept wherever they happen. Each
	// thread's last fault is kept besides.
	maxPinned = 4
)

// entry is an event that has not been worded yet.
type entry struct {
	typ    result.EventType
	thread int
	// step and event are the run's counts, serial is the entry's own number, and
	// call and picture are as in result.Event.
	step, event, serial int
	call, picture       int
	// point is nil for a return, and outcome for a step that showed nothing.
	point   *sharedPoint
	outcome *sched.Outcome
	text    string

	aba, lap, pinned, key bool
	// folded marks a return that stands for its whole call.
	folded bool
}

// window keeps the entries at both ends of a schedule, and a few from its middle.
type window struct {
	head, pinned []*entry
	// tail is a ring.
	tail   []*entry
	next   int
	latest *entry
	// While holding is set, entries wait in held, from where they can still be taken back.
	held    []*entry
	holding bool
}

// restart forgets both ends, so that the start is counted from here.
func (w *window) restart() { w.head, w.tail, w.next = nil, nil, 0 }

func (w *window) add(e *entry) {
	if w.latest != nil {
		e.serial = w.latest.serial + 1
	}
	if w.latest, w.held = e, append(w.held, e); !w.holding || len(w.held) > windowSize {
		w.settle()
	}
}

// settle ends the holding, and keeps what was held.
func (w *window) settle() {
	for _, e := range w.held {
		w.keep(e)
	}
	w.held, w.holding = w.held[:0], false
}

func (w *window) keep(e *entry) {
	switch {
	case len(w.head) < windowSize:
		w.head = append(w.head, e)
	case len(w.tail) < windowSize:
		w.tail = append(w.tail, e)
	default:
		w.tail[w.next] = e
		w.next = (w.next + 1) % windowSize
	}
}

func (w *window) pin(e *entry) {
	if len(w.pinned) < maxPinned {
		e.pinned = true
		w.pinned = append(w.pinned, e)
	}
}

// all returns the entries in no order, some of them twice.
func (w *window) all() []*entry { return slices.Concat(w.head, w.pinned, w.tail, w.held) }

func (w *window) find(event int) *entry {
	for _, e := range w.all() {
		if e.event == event && e.typ == result.StepEvent {
			return e
		}
	}
	return nil
}
