package testsearch

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/chaos/chaos/internal/result"
	"github.com/chaos/chaos/internal/usercode/goroot/wire"
)

// row is one line of a trace, before it is put into words.
type row struct {
	wire.Record
	// outcome is the step's Resulted record, and child the goroutine that it started, if any.
	outcome *wire.Record
	child   uint32
	// waits says that the goroutine blocked there, and forGood that it never went on.
	waits, forGood bool
	// overtaken says that others ran between the goroutine's step before and this one, though it could have gone on.
	overtaken bool
	blame     bool
	weight    int
}

// rows lists, in order, all that a trace could show.
func (n *narrator) rows() (rows []*row) {
	latest := map[uint32]*row{}
	add := func(r wire.Record) *row {
		rows = append(rows, &row{Record: r, child: wire.Nobody})
		return rows[len(rows)-1]
	}
	for i, r := range n.records {
		before := latest[r.Goroutine]
		switch inside := r.Flags&wire.Inside != 0; {
		case r.Kind == wire.Stepped && (r.Stack[0] == 0 || inside && before != nil && before.Stack == r.Stack && before == rows[len(rows)-1]):
		case r.Kind == wire.Stepped && r.Op == wire.Go && before != nil && before.Op == wire.GroupAdd && before.Stack == r.Stack:
			// WaitGroup.Go is one line.
			before.Op = wire.Go
		case r.Kind == wire.Stepped:
			overtaken := before != nil && !before.waits && rows[len(rows)-1].Goroutine != r.Goroutine
			latest[r.Goroutine] = add(r)
			latest[r.Goroutine].overtaken = overtaken
		case r.Kind == wire.Resulted && before != nil && before.outcome == nil:
			before.outcome = &n.records[i]
		case r.Kind == wire.Started && latest[r.Other] != nil && latest[r.Other].Op == wire.Go && latest[r.Other].child == wire.Nobody:
			latest[r.Other].child = r.Goroutine
		case r.Kind == wire.Blocked && before != nil && before.Stack[0] == r.Stack[0]:
			before.waits, before.forGood = true, true
		case r.Kind == wire.Woken && before != nil:
			before.forGood = false
		case r.Kind == wire.Fired && r.Stack[0] != 0, r.Kind == wire.Acted:
			add(r)
		}
	}
	return n.withBlame(rows)
}

// withBlame puts the finding's own records among the rows. What follows the last of them explains nothing.
func (n *narrator) withBlame(rows []*row) []*row {
	// One instance of a bug tells it all. A second shows by an object whose name is taken.
	n.blamed = slices.DeleteFunc(slices.Clone(n.blamed), func(r wire.Record) bool {
		return r.Kind == wire.Left && !slices.Contains(n.cast, r.Goroutine) && strings.Contains(n.object(r), "#")
	})
	var end *row
	for _, r := range n.blamed {
		if r.Kind == wire.Left {
			continue
		}
		at := len(rows)
		for at > 0 && rows[at-1].Step > r.Step {
			at--
		}
		blamed := &row{Record: r, child: wire.Nobody, blame: true}
		// A plain access at which goroutines may switch is a row already.
		if at > 0 && rows[at-1].Step == r.Step && rows[at-1].Op == r.Op && rows[at-1].Address == r.Address && r.Address != 0 {
			rows[at-1] = blamed
		} else {
			rows = slices.Insert(rows, at, blamed)
		}
		end = cmp.Or(end, blamed)
	}
	if end != nil {
		return rows[:slices.Index(rows, end)+1]
	}
	for _, r := range rows {
		r.blame = r.forGood && (slices.ContainsFunc(n.blamed, func(left wire.Record) bool { return left.Goroutine == r.Goroutine }) ||
			slices.Index(n.cast, r.Goroutine) > 0)
	}
	return rows
}

func (r *row) object() uint64 {
	if r.outcome != nil && r.outcome.Address != 0 {
		return r.outcome.Address
	}
	return r.Address
}

func (r *row) changes() bool {
	return r.Kind == wire.Stepped && !slices.Contains([]wire.Op{wire.Load, wire.MapRead, wire.Len, wire.Read, wire.RLock, wire.RUnlock}, r.Op)
}

// The weights of the reasons to keep a row.
const (
	forDependence = 1 << iota
	forNearness
	forObject
	forSwitch
	forInterference
	forBlame
)

// weigh works backwards from the finding. A step matters if its goroutine goes on to one that
// matters, or if it changes an object that such a step uses.
func (n *narrator) weigh(rows []*row) {
	const near = 3
	involved, used, core, seen := map[uint32]bool{}, map[uint64]bool{}, map[uint64]bool{}, map[uint32]int{}
	for _, id := range n.cast {
		involved[id] = n.kind != result.DataRace
		if left := n.goroutine(id).left; left != nil {
			used[left.Address], core[left.Address] = true, true
		}
	}
	for _, r := range n.blamed {
		involved[r.Goroutine] = true
	}
	overtaken, held := map[uint32]bool{}, n.of(wire.Holds)
	for _, r := range slices.Backward(rows) {
		object := r.object()
		taken := slices.IndexFunc(held, func(lock wire.Record) bool {
			return lock.Goroutine == r.Goroutine && lock.Address == r.Address && lock.Op == r.Op && core[r.Address]
		})
		switch {
		case r.blame:
			r.weight = forBlame
		case taken >= 0:
			r.weight, held = forBlame, slices.Delete(held, taken, taken+1)
		case r.Op == wire.Yield && n.Ending != wire.Spinning:
			continue
		case r.Kind == wire.Acted || r.Kind == wire.Fired && r.Flags&wire.ByLag != 0:
			r.weight = forInterference
			continue
		case r.Kind == wire.Fired:
			if len(seen) > 0 && !n.at(r.Stack[0]).inDependency() {
				r.weight = forDependence
			}
			continue
		case !involved[r.Goroutine] && !involved[r.child] && (object == 0 || !used[object] || !r.changes()):
			continue
		}
		seen[r.Goroutine]++
		r.weight |= forDependence
		if seen[r.Goroutine] <= near || involved[r.child] {
			r.weight |= forNearness
		}
		if object != 0 && core[object] {
			r.weight |= forObject
		}
		// The two steps between which a goroutine was overtaken are the window that the failure needs.
		if r.overtaken || overtaken[r.Goroutine] {
			r.weight, core[object] = r.weight|forSwitch, true
		}
		// A lock that made nobody wait explains little.
		if r.Op >= wire.Lock && r.Op <= wire.RUnlock && r.weight == forDependence && !r.waits {
			r.weight = 0
		}
		involved[r.Goroutine], used[object], overtaken[r.Goroutine] = true, true, r.overtaken
	}
}

// maxRows is how many rows a trace keeps, and maxRepeats how many of one goroutine at one site.
const maxRows, maxRepeats = 18, 3

// leastGap is the fewest steps whose absence is worth a row of its own.
const leastGap = 5

// cut keeps the heaviest rows, and of equals the latest.
func cut(rows []*row) map[*row]bool {
	ranked := slices.Clone(rows)
	slices.Reverse(ranked)
	slices.SortStableFunc(ranked, func(a, b *row) int { return b.weight - a.weight })
	type place struct {
		goroutine uint32
		site      wire.Site
		op        wire.Op
	}
	kept, repeats, goroutines := map[*row]bool{}, map[place]int{}, map[uint32]bool{}
	const maxGoroutines = 6
	for _, r := range ranked {
		at := place{r.Goroutine, r.Stack[0], r.Op}
		crowded := !goroutines[r.Goroutine] && len(goroutines) >= maxGoroutines && r.Goroutine != wire.Nobody
		if repeats[at]++; r.weight > 0 && len(kept) < maxRows && repeats[at] <= maxRepeats && !crowded {
			kept[r], goroutines[r.Goroutine] = true, true
		}
	}
	return kept
}

func (n *narrator) trace() *result.Trace {
	t := &result.Trace{Source: map[string]string{}}
	rows := n.rows()
	n.weigh(rows)
	kept, gap := cut(rows), 0
	for _, r := range rows {
		if !kept[r] {
			gap++
			continue
		}
		if gap >= leastGap {
			t.Events = append(t.Events, result.Event{Type: result.GapEvent, Thread: -1, Call: -1, Step: int(r.Step), Text: result.Plural(gap, "step")})
		}
		gap, t.Events = 0, append(t.Events, n.event(t, r))
	}
	n.describe(t)
	return t
}

func (n *narrator) event(t *result.Trace, r *row) result.Event {
	e := result.Event{Type: result.StepEvent, Thread: -1, Call: -1, Step: int(r.Step), Blame: r.blame}
	if r.Kind != wire.Fired && (r.Kind != wire.Acted || wire.Action(r.Other) == wire.Stall || wire.Action(r.Other) == wire.Kill || wire.Action(r.Other) == wire.Mark) {
		e.Thread = n.number(r.Goroutine)
	}
	f := n.at(r.Stack[0])
	// What happens inside a dependency stands at the user's call, unless it is the finding itself.
	if own := slices.DeleteFunc(n.stack(r.Stack), frame.inDependency); !r.blame && len(own) > 0 {
		f = own[0]
	}
	switch r.Kind {
	case wire.Fired:
		if e.Text = "timer fires after " + span(r.Value); r.Flags&wire.ByLag != 0 {
			e.Type = result.FaultEvent
		}
	case wire.Acted:
		e.Type, e.Text = result.FaultEvent, actionText(wire.Action(r.Other), r.Value)
		if e.Thread < 0 {
			return e
		}
	case wire.Raced, wire.Earlier:
		e.Type, e.Text = result.ViolationEvent, phrases[r.Op].step+": data race"
		e.Text = strings.Replace(e.Text, " $", "", 1)
	case wire.Stopped:
		e.Type, e.Text = result.ViolationEvent, map[bool]string{true: "panics", false: "exits"}[n.Ending == wire.Panicked]
	case wire.Complained:
		e.Type, e.Text = result.ViolationEvent, "fails the test"
	default:
		if e.Text = n.stepText(r); r.forGood && n.goroutine(r.Goroutine).left != nil {
			e.Type = result.ParkedEvent
		}
		if r.outcome != nil && r.outcome.Stack[0] != 0 && n.at(r.outcome.Stack[0]).file == f.file {
			f = n.at(r.outcome.Stack[0])
		}
	}
	if position := n.position(t, f); position != nil {
		e.File, e.Line = position.File, position.Line
	}
	return e
}

func actionText(action wire.Action, argument int64) string {
	if action == wire.Lag || action == wire.Expire {
		return span(argument) + " pass while goroutines could run"
	}
	return map[wire.Action]string{
		wire.Collect: "the garbage collector runs", wire.Stall: "is stalled", wire.Kill: "is killed",
		wire.Cancel: "a context of the test is cancelled", wire.Mark: "the marker fires",
	}[action]
}

func (n *narrator) stepText(r *row) string {
	if left := n.goroutine(r.Goroutine).left; r.forGood && left != nil {
		return n.state(*left)
	}
	if r.Flags&wire.Inside != 0 && r.Op < wire.File {
		return map[bool]string{true: "library call (waits)", false: "library call"}[r.waits]
	}
	text := n.fill(cmp.Or(phrases[r.Op].step, "wait"), r.Record)
	switch o := r.outcome; {
	case r.child != wire.Nobody:
		text += " " + n.startedText(r.child)
	case o == nil:
	case r.Op == wire.Sleep:
		return text + " " + span(o.Value)
	case r.Op == wire.CompareAndSwap:
		text += map[bool]string{true: ": ok", false: ": failed"}[o.Value == 1]
	case r.Op <= wire.LastAtomic:
		text += " = " + n.valueText(o.Value)
	case o.Value == 0:
		text += " takes default"
	default:
		taken := wire.Record{Op: wire.Select, Address: o.Address, Stack: wire.Stack{cmp.Or(o.Stack[0], r.Stack[0])}}
		text = "select takes " + cmp.Or(n.object(taken), "a case")
	}
	if r.waits {
		text += " (waits)"
	}
	return text
}

func (n *narrator) startedText(child uint32) string {
	if slices.Contains(n.cast, child) || n.goroutine(child).latest != nil || len(n.cast) < 4 {
		return n.label(child)
	}
	return ""
}

// valueText writes a number, or a name for what is surely an address.
func (n *narrator) valueText(value int64) string {
	const leastAddress, mostAddress = 1 << 38, 1 << 48
	if value < leastAddress || value > mostAddress {
		return fmt.Sprint(value)
	}
	if n.names[^uint64(value)] == "" {
		n.homonyms["&"]++
		n.names[^uint64(value)] = fmt.Sprint("p", n.homonyms["&"])
	}
	return n.names[^uint64(value)]
}

// position returns where a frame is, and keeps the lines around it for the trace. It returns nil for no frame.
func (n *narrator) position(t *result.Trace, f frame) *result.Position {
	if f.file == "" {
		return nil
	}
	file := f.file
	if relative, err := filepath.Rel(n.dir, file); err == nil && filepath.IsLocal(relative) {
		file = filepath.ToSlash(relative)
	}
	t.Quote(file, n.file(f).Excerpt(f.line))
	return &result.Position{File: file, Line: f.line}
}
