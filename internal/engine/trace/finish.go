package trace

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/chaos/chaos/internal/engine/sched"
	"github.com/chaos/chaos/internal/result"
)

// maxShown is how many entries a trace shows from the start, and from the end.
const maxShown = 300

// Finish returns the trace, given the calls that cannot be ordered. Call it once the
// schedule has ended, before its threads unwind and after every call of Describe.
func (r *Recorder) Finish(conflict []int) *result.Trace {
	r.catchUp()
	if r.takePicture(); r.undrawn != nil {
		r.undrawn.picture = len(r.pictures)
	}

	s := story{
		Recorder: r, loops: r.loops(), numbers: map[int]int{}, begun: map[int]bool{},
		trace: &result.Trace{Calls: r.calls, Conflict: conflict, Garbage: Garbage(r.run), Source: map[string]string{}},
	}
	for _, t := range r.run.Threads {
		s.trace.Threads = append(s.trace.Threads, r.name(t.ID))
	}
	entries, end := s.choose(), len(r.history.events)
	if main := r.lane(0); len(conflict) > 0 && main.call >= 0 && r.calls[main.call].Drain {
		// A drain that can only wait for items ends by waiting, which explains no conflict.
		entries, end = slices.DeleteFunc(entries, func(e *entry) bool { return e.call == main.call || e.event > main.since }), main.since
		delete(s.loops, 0)
	}
	s.tell(entries, end)
	s.picture(len(r.pictures))
	s.introduce()
	for _, thread := range slices.Sorted(maps.Keys(s.loops)) {
		s.trace.Loops = append(s.trace.Loops, r.explain(s.loops[thread], s.loops))
	}
	return s.trace
}

// violated returns the entry of what a thread did wrong, which is not always the
// schedule's last: a type-stable node survives a double free.
func (r *Recorder) violated(v *sched.Violation) *entry {
	for _, event := range v.Events {
		r.blamed[event] = true
	}
	if len(v.Events) > 0 {
		r.blamed[v.Event] = true
	}
	e := r.ending(v.Thread, result.ViolationEvent, &sharedPoint{point: point{position: v.Position}}, r.violation(v))
	if culprit := r.recall(v.Event); v.Event < r.run.Events && culprit != nil {
		e.step, e.event, e.serial, e.call, e.picture = culprit.step, v.Event, culprit.serial+1, culprit.call, culprit.picture
	}
	return e
}

// endings returns the entries that say how things stand: who did wrong, and who is parked.
func (r *Recorder) endings() (entries []*entry) {
	if v := r.run.Violation; v != nil {
		if entries = append(entries, r.violated(v)); v.Event == r.run.Events {
			return entries
		}
	}
	for _, t := range r.run.Threads {
		if t.State == sched.Live && t.Parked() && r.busy(t) {
			entries = append(entries, r.ending(t, result.ParkedEvent, stoppedAt(t), r.waiting(t)))
		}
	}
	return entries
}

func (r *Recorder) ending(t *sched.Thread, typ result.EventType, p *sharedPoint, text string) *entry {
	return &entry{
		typ: typ, thread: t.ID, step: r.run.Steps, event: r.run.Events, serial: math.MaxInt, call: r.lane(t.ID).call,
		picture: len(r.pictures), point: p, text: text, pinned: true,
	}
}

// story is a trace in the making.
type story struct {
	*Recorder
	trace *result.Trace
	loops map[int]*loop
	// folded is the pattern whose middle laps are left out, if there is one.
	folded repetition
	// numbers renumbers the pictures that are used, and begun marks the calls shown so far.
	numbers map[int]int
	begun   map[int]bool
}

// choose returns the entries that are worth showing, in order.
func (s *story) choose() []*entry {
	entries := slices.Concat(s.endings(), s.window.all(), s.routine.shown(s.trace.Conflict))
	for _, l := range s.lanes {
		if l.fault != nil {
			l.fault.pinned = true
			entries = append(entries, l.fault)
		}
	}
	for event := range s.blamed {
		if e := s.recall(event); e != nil {
			e.pinned = true
			entries = append(entries, e)
		}
	}
	slices.SortStableFunc(entries, func(a, b *entry) int { return cmp.Or(a.event-b.event, a.serial-b.serial) })
	entries = slices.CompactFunc(slices.DeleteFunc(slices.Compact(entries), noise), reread)
	if len(s.loops) > 0 {
		entries = s.foldLoops(entries)
	} else if pattern, ok := s.pattern(); ok {
		s.folded = pattern
		entries = leaveOut(entries, pattern.afterLaps(2), pattern.events[pattern.lap-1])
	}
	markKeys(entries)
	return shorten(entries)
}

// shorten cuts the middle out of a long trace: its plain accesses, and if need be its steps too.
func shorten(entries []*entry) []*entry {
	if len(entries) > 2*maxShown {
		from, until := entries[maxShown/2].event, entries[len(entries)-maxShown/2].event
		entries = slices.DeleteFunc(entries, func(e *entry) bool { return e.plain() && !e.key && from <= e.event && e.event < until })
	}
	if len(entries) > 2*maxShown {
		from, until := entries[maxShown].event, entries[len(entries)-maxShown].event
		entries = slices.DeleteFunc(entries, func(e *entry) bool { return !e.pinned && !e.key && from <= e.event && e.event < until })
	}
	return entries
}

// plain reports whether e is a soft point that nothing blames.
func (e *entry) plain() bool { return e.typ == result.StepEvent && e.point.soft && !e.pinned }

// noise reports whether e is a soft point that no other thread can have noticed.
func noise(e *entry) bool {
	if !e.plain() {
		return false
	}
	c := e.point.cell
	return c == nil || !c.shared || c.changes == 0
}

// reread reports whether two neighbours are plain reads of one variable on one line.
func reread(a, b *entry) bool {
	read := func(e *entry) bool { return e.plain() && e.point.kind == sched.Read }
	return read(a) && read(b) && a.thread == b.thread && a.point.addr == b.point.addr && a.point.position == b.point.position
}

// leaveOut drops the entries from one event until another, but for the pinned ones.
func leaveOut(entries []*entry, from, until int) []*entry {
	return slices.DeleteFunc(entries, func(e *entry) bool { return !e.pinned && from <= e.event && e.event < until })
}

// foldLoops keeps one lap of each loop.
func (s *story) foldLoops(entries []*entry) []*entry {
	steps := map[int]int{}
	return slices.DeleteFunc(entries, func(e *entry) bool {
		if e.typ != result.StepEvent || !s.looping(e.event, e.point) {
			return false
		}
		// The plain accesses after the last step would repeat those before the first.
		e.lap = steps[e.thread] < s.loops[e.thread].lap
		if !e.point.soft {
			steps[e.thread]++
		}
		return !e.lap && !e.pinned
	})
}

func (s *story) looping(event int, p *sharedPoint) bool {
	l := s.loops[p.thread]
	return l != nil && event >= l.from()
}

// tell words the entries, adding the calls that they belong to and the gaps, up to the end event.
func (s *story) tell(entries []*entry, end int) {
	told := s.built
	for _, e := range entries {
		before := e.event
		if e.typ == result.StepEvent {
			before--
		}
		if e.folded {
			s.skipCalls(e)
		} else {
			s.gap(told, before)
		}
		told = max(told, e.event)
		if e.call >= 0 && !s.begun[e.call] {
			s.begun[e.call] = true
			s.call(e)
		}
		s.event(e)
	}
	s.gap(told, end)
}

// gap stands for the steps after one event, up to another, that no loop explains.
func (s *story) gap(after, last int) {
	steps := s.history.count(after, last, func(event int, p *sharedPoint) bool { return !s.looping(event, p) })
	if steps == 0 {
		return
	}
	text := result.Plural(steps, "step") + " left out"
	if lap := s.folded.lap; lap > 0 && steps > 2*lap && after >= s.folded.afterLaps(2)-1 {
		text += ": the same " + strings.TrimPrefix(result.Plural(lap, "step"), "1 ") + " over and over"
	}
	s.skip(text)
}

func (s *story) skip(text string) {
	s.trace.Events = append(s.trace.Events, result.Event{Type: result.GapEvent, Step: s.latest().Step, Call: -1, Text: text})
}

func (s *story) latest() result.Event {
	if n := len(s.trace.Events); n > 0 {
		return s.trace.Events[n-1]
	}
	return result.Event{}
}

// call shows the call that e is the first entry of.
func (s *story) call(e *entry) {
	step := e.step
	if e.typ == result.StepEvent && !e.point.soft {
		step--
	}
	s.trace.Events = append(s.trace.Events, result.Event{
		Type: result.CallEvent, Thread: e.thread, Step: step, Call: e.call, Text: s.calls[e.call].Text,
		Picture: s.latest().Picture,
	})
}

func (s *story) event(e *entry) {
	event := result.Event{
		Type: e.typ, Thread: e.thread, Step: e.step, Call: e.call, Text: e.text,
		ABA: e.aba, Lap: e.lap, Key: e.key, Picture: s.picture(e.picture), Blame: e.typ == result.ViolationEvent,
	}
	if e.typ == result.StepEvent {
		event.Text, event.Soft, event.Blame = s.sentence(e), e.point.soft, s.blamed[e.event]
	}
	if e.point != nil {
		if e.point.site != nil {
			event.Failpoint = e.point.site.Name()
			// The label of instrumented code only repeats the step's kind and position.
			if e.typ == result.FaultEvent && strings.Contains(event.Failpoint, "@") {
				event.Text = strings.Replace(event.Text, event.Failpoint, "this "+e.point.site.Kind.String(), 1)
			}
		}
		s.locate(&event, e.point.position)
	}
	s.trace.Events = append(s.trace.Events, event)
}

// picture adds one of the recorder's pictures to the trace, and returns its number there.
func (s *story) picture(number int) int {
	if number == 0 || s.numbers[number] > 0 {
		return s.numbers[number]
	}
	p := s.pictures[number-1]
	if len(p.Roots)+len(p.Fields)+len(p.Nodes) > 0 {
		s.trace.Pictures = append(s.trace.Pictures, p)
		s.numbers[number] = len(s.trace.Pictures)
	}
	return s.numbers[number]
}
