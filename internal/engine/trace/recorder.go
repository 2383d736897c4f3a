// Package trace watches one schedule and tells its story in words and stable names.
package trace

import (
	"fmt"
	"reflect"
	"unsafe"

	"github.com/chaos/chaos/internal/engine/memory"
	"github.com/chaos/chaos/internal/engine/sched"
	"github.com/chaos/chaos/internal/engine/syntax"
	"github.com/chaos/chaos/internal/result"
)

const (
	// exactEvents is how many events get their line from the stack. Later ones take
	// the line at which their failpoint was first reached.
	exactEvents = 4096
	// The structure is looked at after each entry, until that has been done
	// maxDrawings times or the pictures hold maxDrawnNodes together.
	maxDrawings, maxDrawnNodes = 1000, 2000
)

// Recorder is the observer of one schedule.
//
// It only takes notes while the schedule runs, and words them in Finish. By then
// it knows the names of objects that were used before they were published, and
// which few steps of a long schedule are worth the work.
type Recorder struct {
	run     *sched.Run
	atlas   *memory.Atlas
	history history
	window  window
	routine routine
	lanes   []*lane
	calls   []result.Call
	blamed  map[int]bool
	// sources holds the files read so far, and origins the go statement of each thread that has one.
	sources map[string]*syntax.File
	origins map[int]sched.Position

	// rooted says that the subject has been constructed, and built counts the events
	// that this took. Until then, values wait in unlearnt: they get better names afterwards.
	rooted   bool
	built    int
	unlearnt []any
	// refreshed is the event at which the atlas last looked at everything, and
	// edited that at which an adversary last changed memory.
	refreshed, edited int

	pictures []result.Picture
	// undrawn is the latest entry. Its effect can be seen only when the next one begins.
	undrawn              *entry
	drawings, drawnNodes int
}

var _ sched.Observer = (*Recorder)(nil)

// lane is what is known of one thread.
type lane struct {
	// call indexes the call that the thread is in, or is -1.
	call int
	// spans lists the thread's calls, and since is the event before the latest began.
	spans []callSpan
	since int
	// step is the thread's latest step or soft point, and fault its latest fault.
	step, fault *entry
	// sightings holds what the current call last saw at each address.
	sightings map[*cell]sighting
}

// callSpan says that a thread's events after the given one belong to a call, or to none.
type callSpan struct{ after, call int }

// NewRecorder returns a recorder for the next schedule of run.
func NewRecorder(run *sched.Run) *Recorder {
	return &Recorder{
		run: run, atlas: memory.NewAtlas(&run.Heap), blamed: map[int]bool{}, refreshed: -1,
		sources: map[string]*syntax.File{}, origins: map[int]sched.Position{},
	}
}

func (r *Recorder) lane(thread int) *lane {
	for len(r.lanes) <= thread {
		r.lanes = append(r.lanes, &lane{call: -1, sightings: map[*cell]sighting{}})
	}
	return r.lanes[thread]
}

// Root is told of the subject, once it has been constructed.
func (r *Recorder) Root(object any) {
	r.atlas.Root(object)
	r.rooted, r.built, r.undrawn = true, r.run.Events, nil
	r.window.restart()
	r.catchUp()
}

func (r *Recorder) catchUp() {
	for _, value := range r.unlearnt {
		r.atlas.Learn(nil, value)
	}
	r.unlearnt = nil
}

// Learn implements sched.Observer.
func (r *Recorder) Learn(pointer any) { r.learn(nil, pointer) }

func (r *Recorder) learn(at unsafe.Pointer, value any) {
	if r.rooted {
		r.atlas.Learn(at, value)
	} else if value != nil {
		r.unlearnt = append(r.unlearnt, value)
	}
}

// Call is told that t enters an operation. The trace shows it at its first step.
func (r *Recorder) Call(t *sched.Thread, text string, drain bool) {
	r.enter(t, len(r.calls))
	r.routine.enter(t.ID, &r.window)
	r.calls = append(r.calls, result.Call{Thread: t.ID, Text: text, Pending: true, Drain: drain})
}

// Return is told that t's call has returned.
func (r *Recorder) Return(t *sched.Thread, returned string) {
	if call := r.lane(t.ID).call; call >= 0 {
		r.calls[call].Result, r.calls[call].Pending = returned, false
		e := r.note(t, result.ReturnEvent)
		e.text = returned
		r.routine.fold(&r.window, e)
		r.enter(t, -1)
	}
}

func (r *Recorder) enter(t *sched.Thread, call int) {
	l := r.lane(t.ID)
	l.call, l.since = call, r.run.Events
	l.spans = append(l.spans, callSpan{l.since, call})
	clear(l.sightings)
}

// Step implements sched.Observer.
func (r *Recorder) Step(t *sched.Thread, soft bool) {
	position := t.Site.Position
	if r.run.Events-r.built <= exactEvents {
		position = positionOf(t)
	}
	e, l := r.note(t, result.StepEvent), r.lane(t.ID)
	e.point = r.history.add(point{t.ID, t.Site, t.Kind, t.Addr, soft, position}, r.rooted)
	if l.step = e; t.Kind == sched.Spawn {
		r.origins[len(r.run.Threads)] = position
	}
	if l.call >= 0 && !soft {
		call := &r.calls[l.call]
		if call.Last = e.step; call.First == 0 {
			call.First = e.step
		}
	}
}

// Outcome implements sched.Observer.
func (r *Recorder) Outcome(t *sched.Thread, o sched.Outcome) {
	l := r.lane(t.ID)
	e := l.step
	if e == nil {
		return
	}
	e.outcome = &o
	r.learn(e.point.addr, o.Old)
	r.learn(e.point.addr, o.New)
	if e.aba = r.history.settle(e, l.sightings); e.aba {
		r.window.pin(e)
	}
}

// Fault is told that a fault strikes t, which is stopped at its failpoint.
func (r *Recorder) Fault(t *sched.Thread, text string) { r.fault(t).text = text }

// Edit runs an adversary's edit at t's failpoint, and shows the text that it returns.
func (r *Recorder) Edit(t *sched.Thread, edit func() string) {
	e := r.fault(t)
	r.edited = e.event
	r.atlas.Edit(func() { e.text = "adversary: " + edit() })
}

func (r *Recorder) fault(t *sched.Thread) *entry {
	e := r.note(t, result.FaultEvent)
	e.point = stoppedAt(t)
	r.lane(t.ID).fault = e
	r.window.pin(e)
	return e
}

// stoppedAt returns the failpoint that t is about to pass.
func stoppedAt(t *sched.Thread) *sharedPoint {
	return &sharedPoint{point: point{thread: t.ID, site: t.Site, kind: t.Kind, addr: t.Addr, position: positionOf(t)}}
}

func positionOf(t *sched.Thread) sched.Position {
	if t.Site == nil || t.Kind == sched.Return {
		return sched.Position{}
	}
	if sched.Current() == t || sched.Observing() == t {
		if position := sched.Caller(); position.File != "" {
			return position
		}
	}
	return t.Site.Position
}

// note adds an entry for something that t does now.
func (r *Recorder) note(t *sched.Thread, typ result.EventType) *entry {
	r.draw()
	e := &entry{typ: typ, thread: t.ID, step: r.run.Steps, event: r.run.Events, call: r.lane(t.ID).call}
	r.window.add(e)
	r.undrawn = e
	return e
}

// draw gives the latest entry the picture of what it left behind.
func (r *Recorder) draw() {
	e, spent := r.undrawn, r.drawings >= maxDrawings || r.drawnNodes >= maxDrawnNodes || r.routine.long()
	if e == nil || !r.rooted || spent && !e.pinned {
		return
	}
	// Code that reports its plain reads reports its writes too.
	unchanged := e.typ == result.StepEvent && e.point.soft && e.point.kind == sched.Read
	if !unchanged || len(r.pictures) == 0 {
		r.drawings++
		r.takePicture()
	}
	e.picture = len(r.pictures)
}

func (r *Recorder) takePicture() {
	var inUse []unsafe.Pointer
	for _, l := range r.lanes {
		if l.call >= 0 && l.step != nil && l.step.call == l.call {
			inUse = append(inUse, l.step.point.addr)
		}
	}
	picture := r.atlas.Draw(inUse...)
	if last := len(r.pictures) - 1; last < 0 || !reflect.DeepEqual(picture, r.pictures[last]) {
		r.pictures = append(r.pictures, picture)
		r.drawnNodes += len(picture.Nodes)
	}
}

// Place names the variable at addr, such as "tail" or "n0.next".
func (r *Recorder) Place(addr unsafe.Pointer) string { return r.place(addr, nil) }

func (r *Recorder) place(addr unsafe.Pointer, like any) string {
	if addr == nil {
		return ""
	}
	r.discover(addr)
	return r.atlas.Place(addr, like)
}

func (r *Recorder) object(addr unsafe.Pointer) string {
	r.discover(addr)
	return r.atlas.Object(addr)
}

// discover gives the atlas its best chance of knowing addr.
func (r *Recorder) discover(addr unsafe.Pointer) {
	r.catchUp()
	if !r.atlas.Knows(addr) && r.refreshed != r.run.Events {
		r.refreshed = r.run.Events
		r.atlas.Refresh()
	}
}

// Describe words an event, numbered as Run.Events counts them, in a phrase such
// as "T1's write of items[0] at ring.go:24". The trace will blame that event.
func (r *Recorder) Describe(event int) string {
	e := r.recall(event)
	if e == nil {
		return "an earlier step"
	}
	r.blamed[event] = true
	return fmt.Sprintf("%s's %s%s", r.name(e.thread), r.noun(e), at(e.point.position))
}

func (r *Recorder) name(thread int) string { return memory.ThreadName(r.run.Threads[thread]) }

// recall returns the entry of an event. If the window has let go of it, it comes
// back without its values.
func (r *Recorder) recall(event int) *entry {
	if event < 1 || event > len(r.history.events) {
		return nil
	}
	if e := r.window.find(event); e != nil {
		return e
	}
	p := r.history.at(event)
	e := &entry{typ: result.StepEvent, thread: p.thread, step: r.history.step(event), event: event, call: -1, point: p}
	for _, span := range r.lane(p.thread).spans {
		if span.after < event {
			e.call = span.call
		}
	}
	return e
}
