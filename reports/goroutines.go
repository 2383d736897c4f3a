package reports

import (
	"fmt"
	"path"
	"strings"

	"github.com/chaos/chaos/internal/result"
)

// The trace of an ordinary test is a list and not lanes. Its steps are calls and channel
// operations, which need the width, and each goes with its position and its source.

const (
	// widestPosition is the most room that the positions get in common. A longer one pushes its own row aside.
	widestPosition = 40
	// leastSource is the room below which a line of source is left out.
	leastSource = 16
)

func where(p *result.Position) string {
	if p == nil {
		return ""
	}
	// The source of a built-in algorithm is in the binary, where no editor could open it.
	if strings.HasPrefix(p.File, "algos/") {
		return plain(fmt.Sprintf("%s:%d", path.Base(p.File), p.Line))
	}
	return plain(fmt.Sprintf("%s:%d", p.File, p.Line))
}

func (p *printer) goroutineTrace(t *result.Trace) {
	var labels, positions, texts int
	rows := make([]row, len(t.Events))
	for i, e := range t.Events {
		if rows[i] = eventRow(t, e); e.File != "" {
			positions, texts = max(positions, min(width(rows[i].where), widestPosition)), max(texts, min(width(plain(rows[i].text)), widestPosition))
		}
	}
	for _, label := range t.Threads {
		labels = max(labels, width(plain(label)))
	}
	for i, r := range rows {
		label := ""
		if r.thread >= 0 && r.thread < len(t.Threads) {
			label = plain(t.Threads[r.thread])
		}
		lead := spaces(storyIndent) + padRight(label, labels) + "  " + padRight(r.where, positions) + "  "
		text := padRight(clip(plain(r.text), max(columns-width(lead), leastSource)), texts)
		source := strings.Join(strings.Fields(t.Source[fmt.Sprintf("%s:%d", t.Events[i].File, t.Events[i].Line)]), " ")
		if room := columns - width(lead+text) - 2; room >= leastSource {
			source = "  " + clip(plain(source), room)
		} else {
			source = ""
		}
		p.line(lead + p.paint(r.style, text) + p.paint(faint, source))
	}
	p.blank()
	for i, g := range t.Goroutines[:min(len(t.Goroutines), len(t.Threads))] {
		p.goroutine(padRight(plain(t.Threads[i]), labels), g)
	}
	p.blank()
}

// goroutine says what one is, and with what stack it waits, races or panics.
func (p *printer) goroutine(label string, g result.Goroutine) {
	about := g.Function
	if g.Started != nil {
		about += ", started at " + where(g.Started)
	}
	if g.Ended {
		about += ", has ended"
	}
	if len(g.Holds) > 0 {
		about += ", holds " + strings.Join(g.Holds, " and ")
	}
	if g.Waits != "" {
		about += ", " + g.Waits
	}
	p.labelled(bold, spaces(storyIndent)+label+"  ", normal, about)
	var frames []string
	for _, f := range g.Stack {
		frames = append(frames, f.Function+" "+where(f.Position))
	}
	if len(frames) > 1 || g.Waits != "" {
		p.phrases(storyIndent+width(label)+4, faint, frames)
	}
}
