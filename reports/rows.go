package reports

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/chaos/chaos/internal/result"
)

// Limits on the rows of a trace in text. The HTML report shows them all.
const (
	// maxLap is the most rows of one lap.
	maxLap = 8
	// maxCalls is the most whole calls in a row from one thread, unless their results are the story.
	maxCalls = 2
	// maxSpared is the most faults that are shown within a stretch that is left out.
	maxSpared = 8
)

// noLane is the thread of a row that spans all lanes.
const noLane = -1

// row is one line of a trace in text.
type row struct {
	thread int
	// first and last are the row's steps. Label stands in their place if it is set.
	first, last int
	label       string
	text        string
	// where is the position, source the line there, and failpoint the label that it gives.
	where, source, failpoint string
	style                    style
	// nested marks what happens within a call.
	nested bool
	// whole marks a call that takes one row, and lap a step of a loop.
	whole bool
	lap   bool
	// vital marks a row that is the last to be left out, key a key step, and gap a row that stands for others.
	vital, key, gap bool
	// weight ranks the rows that are otherwise alike.
	weight int
	// calls holds those of a row of the setup or the drain.
	calls []string
}

func (r row) steps() string {
	switch {
	case r.label != "" || r.first == 0:
		return r.label
	case r.last > r.first:
		return strconv.Itoa(r.first) + "-" + strconv.Itoa(r.last)
	}
	return strconv.Itoa(r.first)
}

// rowsOf lays a trace out, a row for each event that is worth one.
func rowsOf(t *result.Trace, budget int) (rows []row) {
	for events := t.Events; len(events) > 0; {
		if n := uninterrupted(t, events); n > 0 {
			rows, events = appendCall(rows, t, events[:n]), events[n:]
		} else if flush(t, events) {
			rows, events = append(rows, flushRow(events)), nil
		} else {
			rows, events = append(rows, eventRow(t, events[0])), events[1:]
		}
	}
	rows = withoutRepeats(abridgeRoutines(rows))
	if len(t.Conflict) == 0 {
		rows = shorten(rows, maxCalls, func(a, b row) bool { return a.whole && b.whole && a.thread == b.thread })
	}
	rows = shorten(rows, maxLap, func(a, b row) bool { return a.lap && b.lap && a.thread == b.thread })
	return fit(rows, budget, withEllipses)
}

// uninterrupted returns the length of the whole call that events start with, if
// nothing of note happens before it returns, or else 0.
func uninterrupted(t *result.Trace, events []result.Event) int {
	call := events[0]
	if call.Type != result.CallEvent || call.Call < 0 || call.Call >= len(t.Calls) {
		return 0
	}
	for i, e := range events[1:] {
		switch {
		case e.Call != call.Call:
			return 0
		case e.Type == result.ReturnEvent:
			return i + 2
		case e.Type != result.StepEvent || e.Blame || e.ABA:
			return 0
		}
	}
	return 0
}

// appendCall adds a whole call as one row. Thread 0's calls share a row.
func appendCall(rows []row, t *result.Trace, events []result.Event) []row {
	call := t.Calls[events[0].Call]
	r := row{thread: call.Thread, first: call.First, last: call.Last, text: callText(call), style: bold, whole: true}
	if r.vital = slices.Contains(t.Conflict, events[0].Call); r.vital {
		r.text, r.style = r.text+conflictMark, red
	}
	if call.Thread != 0 {
		return append(rows, r)
	}
	if r.thread, r.label, r.style = noLane, "setup", normal; call.Drain {
		r.label = "drain"
	}
	r.calls = []string{r.text}
	return append(rows, r)
}

// flush reports whether the events that are left are thread 0 reclaiming memory
// after all calls, with nothing of note among them.
func flush(t *result.Trace, events []result.Event) bool {
	return len(t.Calls) > 0 && !slices.ContainsFunc(events, func(e result.Event) bool {
		return e.Type != result.StepEvent || e.Thread != 0 || e.Call >= 0 || e.Blame || e.Lap
	})
}

func flushRow(events []result.Event) row {
	var freed []string
	for _, e := range events {
		if node, ok := strings.CutPrefix(e.Text, "free "); ok {
			freed = append(freed, node)
		}
	}
	return row{thread: noLane, label: "flush", text: "frees " + cmp.Or(strings.Join(freed, ", "), "nothing")}
}

const conflictMark = " ◀"

func callText(call result.Call) string {
	if call.Result == "" {
		return call.Text
	}
	return call.Text + " = " + call.Result
}

func eventRow(t *result.Trace, e result.Event) row {
	r := row{thread: e.Thread, text: e.Text, nested: e.Call >= 0, vital: true, key: e.Key, weight: e.Weight, gap: e.Type == result.GapEvent}
	if e.File != "" {
		r.where = where(&result.Position{File: e.File, Line: e.Line})
	}
	switch e.Type {
	case result.CallEvent:
		r.nested, r.style = false, bold
		r.vital = e.Call >= 0 && e.Call < len(t.Calls) && t.Calls[e.Call].Pending
	case result.ReturnEvent:
		r.text, r.style = strings.TrimSpace("returns "+e.Text), bold
		if r.vital = slices.Contains(t.Conflict, e.Call); r.vital {
			r.text, r.style = r.text+conflictMark, red
		}
	case result.FaultEvent:
		r.text, r.style = "✖ "+e.Text, yellow
	case result.ViolationEvent:
		r.text, r.style = "✖ "+e.Text, red
	case result.ParkedEvent:
		r.text, r.style = "‖ "+e.Text, red
	case result.GapEvent:
		r.thread, r.text, r.style = noLane, "⋮ "+e.Text, faint
	case result.StepEvent:
		return stepRow(r, e)
	}
	return r
}

func stepRow(r row, e result.Event) row {
	if r.lap, r.vital = e.Lap, e.Blame || e.ABA || e.Lap; !e.Soft {
		r.first = e.Step
	}
	// The label of instrumented code only repeats the step's kind and position.
	if !strings.Contains(e.Failpoint, "@") {
		_, r.failpoint, _ = strings.Cut(e.Failpoint, ".")
	}
	if e.Lap {
		r.text, r.style = "↻ "+r.text, cyan
	}
	if e.ABA {
		r.text, r.style = r.text+"  ABA", yellow
	}
	if e.Blame {
		r.text, r.style = r.text+conflictMark, red
	}
	return r
}

// shorten cuts the middle out of each run of rows that belong together and are too many.
func shorten(rows []row, limit int, together func(a, b row) bool) (kept []row) {
	for len(rows) > 0 {
		n := 1
		for n < len(rows) && together(rows[n-1], rows[n]) {
			n++
		}
		if n <= limit+2 {
			kept = append(kept, rows[:n]...)
		} else {
			kept = slices.Concat(kept, rows[:limit/2], elide(rows[limit/2:n-limit/2]), rows[n-limit/2:n])
		}
		rows = rows[n:]
	}
	return kept
}

// elide replaces rows by a line that counts them, but keeps some of the vital ones.
func elide(rows []row) (kept []row) {
	for spare := maxSpared; len(rows) > 0; {
		n := slices.IndexFunc(rows, func(r row) bool { return r.vital && !r.lap && (spare > 0 || r.style == red) })
		if n < 0 {
			n = len(rows)
		}
		if n <= 1 {
			kept, rows, spare = append(kept, rows[0]), rows[1:], spare-1
			continue
		}
		kept, rows = append(kept, ellipsis(rows[:n])), rows[n:]
	}
	return kept
}

func ellipsis(rows []row) row {
	noun := "more call"
	if slices.ContainsFunc(rows, func(other row) bool { return !other.whole }) {
		noun = "more line"
	}
	r := row{thread: rows[0].thread, text: "⋮ " + result.Plural(len(rows), noun), style: faint, nested: rows[0].nested, gap: true}
	if slices.ContainsFunc(rows, func(other row) bool { return other.gap || other.label != "" }) {
		r.text = "⋮"
	}
	if slices.ContainsFunc(rows, func(other row) bool { return other.thread != r.thread }) {
		r.thread, r.nested = noLane, false
	}
	return r
}
