package sched

import (
	"reflect"
	"unsafe"

	"github.com/chaos/chaos/internal/engine/rng"
)

// loopStride is how many iterations of a loop that touches no primitive make one step.
const loopStride = 64

const maxTrail = 1 << 20

// Step passes a failpoint. It returns when the calling thread has been picked to do
// kind to the memory at addr, which it must do before its next failpoint. It returns
// that thread, or nil at once if the caller is none.
//
// The step counts as a read of addr. Report anything more with Changed or
// ChangedBits, and set Global if it involves other memory.
func Step(label string, kind Kind, addr unsafe.Pointer) *Thread {
	return StepLoading(label, kind, addr, nil)
}

// StepLoading is Step. If the step loads a pointer, variable is addr with its type, and
// the caller has nothing to report.
func StepLoading(label string, kind Kind, addr unsafe.Pointer, variable any) *Thread {
	// This is Reach, arrive and handOff, in line. A call costs a tenth of a step, and after
	// a switch the processor mispredicts the return from each frame above it.
	role, labels := role()
	if role != &scheduled {
		return Reach(label)
	}
	t := (*Thread)(labels)
	r := t.Run
	if site := *t.Op.slot(label); site.is(label) && !r.over && !r.Armed {
		t.stopAt(site, kind, addr)
	} else if t.coasts(kind) {
		return nil
	} else {
		t.arrive(label, kind, addr)
	}
	var next *Thread
	if r.Steps >= r.cruise.until || r.stale {
		next = r.next()
	} else if next = r.cruise.picker.Pick(r.ready); next == nil || next.Unopened {
		next = r.announce(next)
	} else {
		r.Last = next
	}
	if next != t {
		if s := enter(t, next); s.yielding {
			s.next()
		} else {
			s.yield(struct{}{})
		}
	}
	if r.over {
		if t.coasts(kind) {
			return nil
		}
		t.unwind()
	}
	site := t.Site
	t.Steps++
	// A literal would be built on the stack, and copying it waits for its stores.
	t.Footprint = Footprint{}
	t.Passed, t.Touched, t.Called = site, addr, t.Steps == 1
	r.Steps++
	t.Latest, t.iterations = r.Steps, 0
	site.Hits += r.Weight
	r.Note(site.hash + uint64(t.ID))
	if len(r.Trail) < maxTrail {
		r.Trail = append(r.Trail, uint32(r.Digest>>32))
	}
	r.clock.now += r.Tick
	if t.Steps > unsuspected {
		t.suspect()
	}
	if r.Events++; r.watched {
		t.inspect(false)
	}
	if t.Checked() && variable != nil {
		t.loads(variable)
	}
	return t
}

func (t *Thread) loads(variable any) {
	if t.Saw(*(*unsafe.Pointer)(t.Addr)); t.Tracing() {
		t.Show(Outcome{New: reflect.ValueOf(variable).Elem().Interface()})
	}
	t.Atomic(unsafe.Sizeof(t.Addr))
}

// suspect looks for a spin in the steps of a long operation.
func (t *Thread) suspect() {
	r := t.Run
	if t.follow(t.Site, t.Touched, r.Memory); t.Laps > 0 {
		r.CruiseUntil(0)
	}
	if t.Laps >= patientLaps {
		r.clock.hurry(r.Tick, t.Laps)
	}
}

// Step is the function Step, for a caller that knows it is this thread.
func (t *Thread) Step(label string, kind Kind, addr unsafe.Pointer) { Step(label, kind, addr) }

// Await is Step for a thread that cannot be picked until the gate is open.
func (t *Thread) Await(label string, kind Kind, addr unsafe.Pointer, gate Gate) {
	t.Gate = gate
	t.Run.stale = true
	t.Step(label, kind, addr)
	t.Gate = nil
}

// Point passes a soft failpoint, such as a plain access. Faults can strike there,
// but it counts as no step, and threads switch there only in a Fine schedule:
// the race detector covers what the other schedules leave out.
func (t *Thread) Point(label string, kind Kind, addr unsafe.Pointer) {
	r := t.Run
	t.arrive(label, kind, addr)
	if (r.Fine || t.State != Live || t.held || r.over) && !t.interrupt() {
		t.unwind()
	}
	t.Site.Hits += r.Weight
	if r.Events++; r.watched {
		t.inspect(true)
	}
}

// Loop marks one iteration of a loop, so that a loop which touches no primitive
// still takes steps.
func (t *Thread) Loop(label string) {
	if t.iterations++; t.iterations >= loopStride {
		t.Step(label, Loop, nil)
	}
}

func (t *Thread) arrive(label string, kind Kind, addr unsafe.Pointer) {
	r := t.Run
	if r.over {
		t.unwind()
	}
	site := t.Op.slot(label)
	if !(*site).is(label) {
		*site = t.Op.find(label, kind)
	}
	if t.stopAt(*site, kind, addr); r.Armed {
		r.director.Arrive(t)
	}
}

func (t *Thread) stopAt(site *Site, kind Kind, addr unsafe.Pointer) {
	t.Site, t.Kind, t.Addr = site, kind, addr
	t.Points++
}

func (t *Thread) inspect(soft bool) {
	r := t.Run
	if r.Observer != nil {
		r.Observer.Step(t, soft)
	}
	if len(r.Heap.Nodes) > 0 && t.Addr != nil {
		r.Heap.access(t)
	}
	if r.Finalizables != nil {
		t.use(t.Addr)
	}
}

// Changed reports that the step wrote, and left memory different or as it was.
func (t *Thread) Changed(different bool) {
	t.Wrote = true
	if different {
		t.Effect = t.Latest
		t.Run.Disturb()
	}
}

// ChangedBits is Changed for a number, such as the state of a lock. Writing the
// old number back restores Run.Memory, so that polling under a lock is seen to spin.
func (t *Thread) ChangedBits(before, after uint64) {
	t.Wrote = true
	if before != after {
		t.Effect = t.Latest
		t.Run.Memory += (after - before) * (rng.Mix(0, uint64(uintptr(t.Addr))) | 1)
	}
}

// Lost reports that a CAS or a TryLock failed.
func (t *Thread) Lost() {
	t.Failed = true
	t.Site.Lost += t.Run.Weight
	t.Run.Note(1)
}

// FailsSpuriously reports, once, whether a fault makes this weak CAS fail.
func (t *Thread) FailsSpuriously() bool {
	spurious := t.Spurious
	t.Spurious = false
	return spurious
}

// Checked reports whether Saw, Show or Atomic would have any effect.
func (t *Thread) Checked() bool { return t.Run.watched || t.Run.Races }

// Saw reports a pointer that the step loaded or replaced.
func (t *Thread) Saw(pointer unsafe.Pointer) {
	if len(t.Run.Heap.Nodes) > 0 {
		t.remember(pointer)
	}
	t.use(pointer)
}

// Outcome is what a step did, for a trace.
type Outcome struct {
	// Old and New are the values before and after. A load or read has only New.
	// For a CAS, Old is the expected value.
	Old, New any
	Failed   bool
	// Token is what else the step gave its thread, such as a reservation. No trace shows it.
	Token any
	// Case is the one that a select took of so many Cases, counted from 1.
	Case, Cases int
	// Text is shown in place of the values.
	Text string
}

// Stamped is a pointer with a mark or a tag, as a value in an Outcome.
type Stamped struct{ Pointer, Stamp any }

// Tracing reports whether Show would be heard.
func (t *Thread) Tracing() bool { return t.Run.Observer != nil }

// Show tells the trace what the step did. Call it only if Tracing.
func (t *Thread) Show(o Outcome) { t.Run.Observer.Outcome(t, o) }
