package trace

import (
	"reflect"
	"unsafe"

	"github.com/chaos/chaos/internal/engine/rng"
	"github.com/chaos/chaos/internal/engine/sched"
)

// point is an event without its values.
type point struct {
	thread   int
	site     *sched.Site
	kind     sched.Kind
	addr     unsafe.Pointer
	soft     bool
	position sched.Position
}

// sharedPoint is the one copy of a point, however often it recurs.
type sharedPoint struct {
	point
	// cell is nil if the point touches no memory.
	cell *cell
}

// cell is what has happened at one address since the subject was constructed.
type cell struct {
	// first is the first thread to touch it, and shared says that another did too.
	first           int
	touched, shared bool
	// changes counts the writes that changed it. The latest was writer's, at event changedAt.
	changes, writer, changedAt int
}

// sighting is a value that a call saw in a cell, and the cell's changes by then.
type sighting struct {
	value   uint64
	changes int
}

// history remembers every event of a schedule, in eight bytes each.
type history struct {
	events  []packed
	points  []*sharedPoint
	numbers map[point]uint32
	cells   map[unsafe.Pointer]*cell
}

// packed is the number of an event's point, and a hash of its outcome.
type packed struct{ point, outcome uint32 }

// add records the next event. Counted says that it is not the constructor's.
func (h *history) add(p point, counted bool) *sharedPoint {
	number, known := h.numbers[p]
	if !known {
		number = h.intern(p)
	}
	h.events = append(h.events, packed{point: number})
	shared := h.points[number]
	if c := shared.cell; c != nil && counted {
		if !c.touched {
			c.touched, c.first = true, p.thread
		}
		c.shared = c.shared || c.first != p.thread
		// These report no outcome that would tell whether they changed anything.
		if p.kind == sched.Write || p.kind == sched.Lock || p.kind == sched.Unlock {
			c.change(p.thread, len(h.events))
		}
	}
	return shared
}

func (h *history) intern(p point) uint32 {
	if h.numbers == nil {
		h.numbers, h.cells = map[point]uint32{}, map[unsafe.Pointer]*cell{}
	}
	c := h.cells[p.addr]
	if c == nil && p.addr != nil {
		c = new(cell)
		h.cells[p.addr] = c
	}
	number := uint32(len(h.points))
	h.numbers[p] = number
	h.points = append(h.points, &sharedPoint{p, c})
	return number
}

func (c *cell) change(thread, event int) {
	c.changes++
	c.writer, c.changedAt = thread, event
}

// settle records the outcome of an entry. It reports whether that is a CAS which
// succeeded although the value had changed, and changed back, since the call saw it.
func (h *history) settle(e *entry, sightings map[*cell]sighting) (aba bool) {
	p, o := e.point, e.outcome
	old, value := fingerprint(o.Old), fingerprint(o.New)
	if o.Failed {
		// A retry often brings a fresh node, and is a repetition all the same.
		h.events[e.event-1].outcome = uint32(rng.Mix(old, 1))
		return false
	}
	h.events[e.event-1].outcome = uint32(rng.Mix(old, value) + rng.Hash(o.Text))
	c := p.cell
	if c == nil || p.soft {
		return false
	}
	if before, saw := sightings[c]; saw && (p.kind == sched.CAS || p.kind == sched.WeakCAS) {
		aba = before.value == old && c.changes >= before.changes+2
	}
	if p.kind == sched.TryLock || writes(p.kind) && p.kind != sched.Write && old != value {
		c.change(p.thread, e.event)
	}
	if sightings[c] = (sighting{value, c.changes}); p.kind == sched.Store {
		// Letting go of a spin lock is no look at it.
		delete(sightings, c)
	}
	return aba
}

func writes(kind sched.Kind) bool {
	switch kind {
	case sched.Store, sched.Swap, sched.Add, sched.CAS, sched.WeakCAS, sched.Write, sched.Unlock,
		sched.Signal, sched.Send, sched.Close:
		return true
	default:
		return false
	}
}

// fingerprint hashes a value. It is never shown, so it may depend on addresses.
func fingerprint(value any) uint64 {
	if stamped, ok := value.(sched.Stamped); ok {
		return rng.Mix(fingerprint(stamped.Pointer), fingerprint(stamped.Stamp))
	}
	return hash(reflect.ValueOf(value))
}

func hash(v reflect.Value) (sum uint64) {
	switch kind := v.Kind(); {
	case v.CanInt():
		return uint64(v.Int())
	case v.CanUint():
		return v.Uint()
	case kind == reflect.Pointer || kind == reflect.UnsafePointer:
		return uint64(v.Pointer())
	case kind == reflect.Bool && v.Bool():
		return 1
	case kind == reflect.String:
		return rng.Hash(v.String())
	case kind == reflect.Struct:
		for i := range v.NumField() {
			sum = rng.Mix(sum, hash(v.Field(i)))
		}
	}
	return sum
}

// at returns the point of an event, counted from 1.
func (h *history) at(event int) *sharedPoint { return h.points[h.events[event-1].point] }

// step returns the number of the latest step at an event.
func (h *history) step(event int) int {
	return h.count(0, event, func(int, *sharedPoint) bool { return true })
}

// count counts the matching steps among the events after one, up to another.
func (h *history) count(after, last int, matches func(event int, p *sharedPoint) bool) (steps int) {
	for event := after + 1; event <= last; event++ {
		if p := h.at(event); !p.soft && matches(event, p) {
			steps++
		}
	}
	return steps
}
