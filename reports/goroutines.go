package reports

import (
	"fmt"
	"path"
	"slices"
	"strings"
	"unicode"

	"github.com/chaos/chaos/internal/result"
	"github.com/chaos/chaos/oracle"
)

// The trace of an ordinary test is a list and not lanes. Its steps are calls and channel
// operations, which need the width, and each goes with its position and its source.

const (
	// widestPosition is the most room that the positions get in common. A longer one pushes its own row aside, or down.
	widestPosition = 40
	// widestText is the same for the steps.
	widestText = 48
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

func (p *printer) goroutineTrace(f *result.Failure) {
	t := f.Trace
	rows := make([]row, len(t.Events))
	for i, e := range t.Events {
		rows[i] = eventRow(t, e)
		rows[i].source = sourceOf(t, result.Position{File: e.File, Line: e.Line})
		// Their weights rank these rows, and nothing else.
		rows[i].vital, rows[i].first = !rows[i].gap, 0
	}
	rows = fit(withoutRepeats(rows), p.traceLines, unmarked)
	var labels, positions, texts int
	for _, r := range rows {
		if r.where != "" {
			positions, texts = max(positions, min(width(r.where), widestPosition)), max(texts, min(width(plain(r.text)), widestText))
		}
	}
	for _, label := range t.Threads {
		labels = max(labels, width(plain(label)))
	}
	var whole []string
	said := append([]string{f.Reason}, f.Details...)
	for _, r := range rows {
		label := ""
		if r.thread >= 0 && r.thread < len(t.Threads) {
			label = plain(t.Threads[r.thread])
		}
		said = append(said, label, r.text)
		lead := spaces(storyIndent) + padRight(label, labels) + "  " + padRight(r.where, positions) + "  "
		if width(r.where) > positions && width(lead+plain(r.text)) > columns {
			p.line(strings.TrimRight(lead, " "))
			lead = spaces(storyIndent + labels + positions + 4)
		}
		text, source := padRight(clip(plain(r.text), max(columns-width(lead), leastSource)), texts), ""
		if room := columns - width(lead+text) - 2; room >= leastSource {
			if source = "  " + clip(plain(r.source), room); width(plain(r.source)) <= room {
				whole = append(whole, r.where)
			}
		}
		p.line(lead + p.paint(r.style, text) + p.paint(faint, source))
	}
	p.blank()
	if f.Verdict == oracle.Safety {
		p.quote(f, whole)
	}
	p.cast(t, strings.FieldsFunc(strings.Join(said, " "), func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) }))
	p.blank()
}

// unmarked leaves the dropped rows out. Such a trace is a selection in any case.
func unmarked(rows []row, dropped []bool) (kept []row) {
	for i, r := range rows {
		if !dropped[i] {
			kept = append(kept, r)
		}
	}
	return kept
}

// cast says what each goroutine is that the words mention. Those of which the same is to be said share their lines.
func (p *printer) cast(t *result.Trace, words []string) {
	goroutines := t.Goroutines[:min(len(t.Goroutines), len(t.Threads))]
	told := make([]bool, len(goroutines))
	for i, g := range goroutines {
		var labels []string
		for j, other := range goroutines {
			if !told[j] && slices.Contains(words, t.Threads[j]) && about(other) == about(g) && slices.Equal(frames(other), frames(g)) {
				labels, told[j] = append(labels, plain(t.Threads[j])), true
			}
		}
		if labels != nil {
			text := about(g)
			if len(labels) > 1 {
				text = strings.Replace(text, ", has ended", ", have ended", 1)
			}
			p.labelled(bold, spaces(storyIndent)+clip(strings.Join(labels, ", "), widestPosition)+"  ", normal, text)
			p.phrases(storyIndent+width(plain(t.Threads[i]))+4, faint, frames(g))
		}
	}
}

func about(g result.Goroutine) string {
	text := g.Function
	if g.Started != nil {
		text += ", started at " + where(g.Started)
	}
	if g.Ended {
		text += ", has ended"
	}
	if len(g.Holds) > 0 {
		text += ", holds " + strings.Join(g.Holds, " and ")
	}
	if g.Waits != "" {
		text += ", " + g.Waits
	}
	if g.Waits != "" && len(g.Stack) == 1 {
		text += " at " + where(g.Stack[0].Position)
	}
	return text
}

// frames returns the stack with which a goroutine waits, races or panics, unless that is only its own function.
func frames(g result.Goroutine) (frames []string) {
	for _, f := range g.Stack {
		frames = append(frames, f.Function+" "+where(f.Position))
	}
	if len(frames) == 1 {
		return nil
	}
	return frames
}
