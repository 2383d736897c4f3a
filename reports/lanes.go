package reports

import (
	"cmp"
	"slices"
	"strconv"

	"github.com/chaos/chaos/internal/result"
)

const (
	// traceIndent is where the first lane starts, unless step numbers are long.
	traceIndent = 8
	// A lane is as wide as the room allows, up to maxLane. Below minLane, all
	// threads share one lane, and each row names its thread.
	minLane, maxLane = 12, 34
	// lastLane is the room that the last lane is sure to get, if it needs it.
	lastLane = 48
	maxName  = 12
	// maxLoops is how many stuck threads are explained one by one.
	maxLoops = 4
)

// lanes says where the parts of a trace's rows go.
type lanes struct {
	trace *result.Trace
	// threads lists those that have rows. Their lanes start at left, pitch apart.
	threads     []int
	left, pitch int
	// names is the width of the threads' names if they share a lane, and where
	// that of the source positions.
	names, where int
}

func layLanes(t *result.Trace, rows []row) lanes {
	l := lanes{trace: t, left: traceIndent}
	for _, r := range rows {
		if r.thread != noLane && !slices.Contains(l.threads, r.thread) {
			l.threads = append(l.threads, r.thread)
			l.names = max(l.names, width(l.name(r.thread))+2)
		}
		l.left = max(l.left, len(r.steps())+3)
		l.where = max(l.where, min(width(r.where), widestPosition))
	}
	slices.Sort(l.threads)
	if len(l.threads) <= 1 {
		l.names = 0
		return l
	}
	widest := 0
	for _, r := range rows {
		if r.thread == l.threads[len(l.threads)-1] {
			widest = max(widest, width(plain(r.text))+2)
		}
	}
	if pitch := min((l.right()-l.left-min(widest, lastLane))/(len(l.threads)-1), maxLane); pitch >= minLane {
		l.pitch, l.names = pitch, 0
	}
	return l
}

// right is where the lanes end.
func (l lanes) right() int { return columns - l.where - 2 }

func (l lanes) name(thread int) string {
	if thread >= 0 && thread < len(l.trace.Threads) {
		return clip(plain(l.trace.Threads[thread]), maxName-1)
	}
	return "T" + strconv.Itoa(thread)
}

func (p *printer) trace(t *result.Trace) {
	rows := rowsOf(t, p.traceLines)
	if len(rows) == 0 {
		return
	}
	l := layLanes(t, rows)
	heading := padLeft("step", l.left-2) + "  "
	if l.names == 0 {
		for _, thread := range l.threads {
			heading += padRight(l.name(thread), l.pitch)
		}
	}
	if len(l.threads) > 0 {
		p.line(p.paint(faint, heading))
	}
	for _, r := range rows {
		p.row(l, r)
	}
	for _, thread := range l.threads {
		if g, ok := t.Started[thread]; ok {
			p.paragraph(l.left, faint, l.name(thread)+" is "+cmp.Or(g.Function, "a goroutine")+", started at "+where(g.Started)+".")
		}
	}
	for _, loop := range t.Loops[:min(len(t.Loops), maxLoops)] {
		p.paragraph(l.left, normal, loop.Text)
	}
	if more := len(t.Loops) - maxLoops; more > 0 {
		p.paragraph(l.left, normal, "The same goes for "+result.Plural(more, "more thread")+".")
	}
	if len(t.Conflict) == 1 {
		p.paragraph(l.left, normal, "No order of the calls gives the result marked"+conflictMark+".")
	} else if len(t.Conflict) > 1 {
		p.paragraph(l.left, normal, "The calls marked"+conflictMark+" cannot be ordered so as to give their results.")
	}
}

// margin fills the room after a row's text. With a single thread there is enough
// of it to name the failpoint.
func (l lanes) margin(r row, room int) string {
	if label := plain(r.failpoint); len(l.threads) == 1 && r.where != "" && width(label)+2 <= room {
		return padLeft(label, room)
	}
	return spaces(room)
}

func (p *printer) row(l lanes, r row) {
	lead, right := padLeft(r.steps(), l.left-2)+"  ", l.right()
	if r.thread != noLane {
		lead += spaces(l.pitch * slices.Index(l.threads, r.thread))
		if l.names > 0 {
			lead += padRight(l.name(r.thread), l.names)
		}
	}
	if r.nested {
		lead += "  "
	}
	if r.where == "" {
		right = columns
	}
	where, start := r.where, width(lead)
	// A position is never cut, so a long one gets a line of its own.
	if width(where) > l.where {
		where = ""
		defer p.line(p.paint(faint, padLeft(r.where, columns)))
	}
	for i, line := range wrap(clip(plain(r.text), 4*columns), right-start) {
		if i > 0 {
			lead, where = spaces(start), ""
		}
		p.line(p.paint(faint, lead) + p.paint(r.style, line) + p.paint(faint, l.margin(r, right-start-width(line))+"  "+where))
	}
}
