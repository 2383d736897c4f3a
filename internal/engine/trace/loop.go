package trace

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"
	"unsafe"

	"github.com/chaos/chaos/internal/engine/sched"
	"github.com/chaos/chaos/internal/result"
)

// maxListed is how many places one sentence names.
const maxListed = 8

// loop is a thread that ends the schedule doing and seeing the same, lap after lap.
type loop struct {
	repetition
	thread *sched.Thread
	// touched lists one point for each address that a lap uses.
	touched []*sharedPoint
	// writing says, for each of those, whether a lap tries to write it.
	writing map[*cell]bool
}

// loops returns the loops by thread.
func (r *Recorder) loops() map[int]*loop {
	type likeness struct {
		site    *sched.Site
		addr    unsafe.Pointer
		outcome uint32
	}
	loops := map[int]*loop{}
	for _, t := range r.run.Threads {
		l := r.lane(t.ID)
		if t.State != sched.Live || t.Parked() || l.step == nil {
			continue
		}
		found, ok := repeats(r.history.backward(l.step.event, max(l.since, r.built, r.edited)), func(event int, p *sharedPoint) (likeness, bool) {
			return likeness{p.site, p.addr, r.history.events[event-1].outcome}, p.thread == t.ID
		})
		if ok {
			loops[t.ID] = r.newLoop(t, found)
		}
	}
	return loops
}

func (r *Recorder) newLoop(t *sched.Thread, found repetition) *loop {
	l := &loop{repetition: found, thread: t, writing: map[*cell]bool{}}
	for event := found.from(); event < found.afterLaps(1); event++ {
		if p := r.history.at(event); p.thread == t.ID && p.cell != nil {
			writing, seen := l.writing[p.cell]
			if l.writing[p.cell] = writing || writes(p.kind); !seen {
				l.touched = append(l.touched, p)
			}
		}
	}
	return l
}

func (r *Recorder) explain(l *loop, loops map[int]*loop) result.Loop {
	steps := "this step"
	if l.lap > 1 {
		steps = fmt.Sprintf("these %d steps", l.lap)
	}
	text := r.name(l.thread.ID) + " repeats " + steps
	if i := slices.IndexFunc(l.touched, l.disturbed); i >= 0 {
		text += fmt.Sprintf(" and sees the same each time, while others change %s.", r.Place(l.touched[i].addr))
	} else {
		text += " on unchanged memory."
	}
	text += cmp.Or(r.cause(l), r.route(l), r.deadEnd(l, loops))
	return result.Loop{Thread: l.thread.ID, From: r.history.step(l.from()), Length: l.lap, Laps: l.laps(), Text: text}
}

// disturbed reports whether another thread was still changing p's memory in the
// loop's second half.
func (l *loop) disturbed(p *sharedPoint) bool {
	return p.cell.writer != l.thread.ID && p.cell.changedAt > l.events[len(l.events)/2]
}

// cause says which stopped thread the loop waits for, or nothing.
func (r *Recorder) cause(l *loop) string {
	for _, t := range r.run.Threads {
		if _, awaited := l.writing[r.history.cells[t.Addr]]; awaited && writes(t.Kind) && r.stopped(t, l) {
			verb := "write"
			if t.Kind == sched.Unlock {
				verb = "unlock"
			}
			return fmt.Sprintf(" It waits on %s, which %s was about to %s.", r.Place(t.Addr), r.name(t.ID), verb)
		}
	}
	for _, p := range l.touched {
		writer := r.run.Threads[p.cell.writer]
		if p.cell.changedAt > r.lane(writer.ID).since && r.stopped(writer, l) {
			return fmt.Sprintf(" It waits on %s, which %s changed at step %d, before it %s.",
				r.Place(p.addr), r.name(writer.ID), r.history.step(p.cell.changedAt), fate(writer))
		}
	}
	return ""
}

// stopped reports whether t is dead, or has stood still in mid-call since the loop began.
func (r *Recorder) stopped(t *sched.Thread, l *loop) bool {
	latest := r.lane(t.ID).step
	if t == l.thread || t.State == sched.Done || latest == nil {
		return t.State == sched.Dead
	}
	return t.State == sched.Dead || r.busy(t) && !t.Parked() && (t.Held() || latest.event < l.afterLaps(1))
}

// busy reports whether t is in the code under test, rather than between calls.
func (r *Recorder) busy(t *sched.Thread) bool {
	l := r.lane(t.ID)
	return l.call >= 0 || t.ID != 0 && len(l.spans) == 0 && t.Op == r.run.Background() || !r.rooted
}

func fate(t *sched.Thread) string {
	if t.State == sched.Dead {
		return "died"
	}
	return "was stopped"
}

// route says which nodes a lap walks through, or nothing.
func (r *Recorder) route(l *loop) string {
	var sites []*sched.Site
	objects := map[*sched.Site][]string{}
	for _, p := range l.touched[:min(len(l.touched), 8*maxListed)] {
		if object := r.object(p.addr); !slices.Contains(objects[p.site], object) {
			if objects[p.site] = append(objects[p.site], object); len(objects[p.site]) == 2 {
				sites = append(sites, p.site)
			}
		}
	}
	switch len(sites) {
	case 0:
		return ""
	case 2:
		return fmt.Sprintf(" Each lap visits %s at %s, and %s at %s.",
			enumerate(objects[sites[0]], "and"), sites[0].Name(), enumerate(objects[sites[1]], "and"), sites[1].Name())
	}
	return " Each lap visits " + enumerate(objects[sites[0]], "and") + "."
}

// deadEnd says who else loops on a lap's memory, or else that nobody changes it.
func (r *Recorder) deadEnd(l *loop, loops map[int]*loop) string {
	var places, rivals []string
	for _, p := range l.touched[:min(len(l.touched), maxListed+1)] {
		places = append(places, r.Place(p.addr))
	}
	for _, thread := range slices.Sorted(maps.Keys(loops)) {
		other := loops[thread]
		if other != l && slices.ContainsFunc(l.touched, func(p *sharedPoint) bool { return other.writing[p.cell] }) {
			rivals = append(rivals, r.name(thread))
		}
	}
	switch {
	case len(rivals) > 0:
		return " It contends with " + enumerate(rivals, "and") + "."
	case len(places) > 0 && !slices.ContainsFunc(l.touched, l.disturbed):
		return " No other thread changes " + enumerate(places, "or") + "."
	}
	return ""
}

func enumerate(names []string, conjunction string) string {
	if len(names) > maxListed {
		names = append(names[:maxListed:maxListed], "more")
	}
	last := len(names) - 1
	if last == 0 {
		return names[0]
	}
	return strings.Join(names[:last], ", ") + " " + conjunction + " " + names[last]
}

// Folding a pattern pays only from this many laps and steps.
const minPatternLaps, minPatternSteps = 6, 40

// pattern finds steps of several threads that recur in one order, whatever their
// values, while some call gets nowhere. That is what livelock and starvation look like.
func (r *Recorder) pattern() (repetition, bool) {
	type likeness struct {
		site   *sched.Site
		thread int
	}
	found, ok := repeats(r.history.backward(len(r.history.events), r.built), func(_ int, p *sharedPoint) (likeness, bool) {
		return likeness{p.site, p.thread}, true
	})
	if !ok || found.laps() < minPatternLaps || len(found.events) < minPatternSteps {
		return found, false
	}
	return found, slices.ContainsFunc(r.lanes, func(l *lane) bool {
		return l.call >= 0 && l.since < found.afterLaps(1) && l.step != nil && l.step.event >= found.events[found.lap]
	})
}
