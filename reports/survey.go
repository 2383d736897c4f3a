package reports

import (
	"cmp"
	"fmt"
	"maps"
	"path"
	"slices"
	"strings"

	"github.com/chaos/chaos/internal/result"
	"github.com/chaos/chaos/oracle"
)

// notExplored labels an inconclusive case of a survey, which fails nothing by itself.
const notExplored = "skip"

// survey gives each case a line or a few, and then each cause of a violation in full, once.
func (p *printer) survey(r *Result) {
	for _, cases := range scenarios(r.Cases) {
		p.blank()
		p.paragraph(0, faint, cases[0].Scenario)
		for i := range cases {
			if !result.Violates(cases[i].Verdict) {
				p.oneLine(&cases[i])
			}
		}
		for i := range cases {
			if c := &cases[i]; result.Violates(c.Verdict) {
				label, ink := string(failed), red
				if c.Known {
					label, ink = "known", yellow
				}
				p.labelled(ink, label+" ", normal, fmt.Sprintf("%s: %s", c.Name, strings.Join(kinds(c), ", ")))
			}
		}
	}
	raced := map[result.Position]bool{}
	for _, group := range byCause(r.Cases) {
		if racesAgain(group[0].failure, raced) {
			p.briefCause(group)
		} else {
			p.fitted(surveyedLines, func(p *printer) { p.cause(group) })
		}
	}
}

// racesAgain reports whether a failure is a data race on a line that has raced before, and notes its lines.
func racesAgain(f *result.Failure, raced map[result.Position]bool) bool {
	if f.Kind != result.DataRace {
		return false
	}
	lines := blamedLines(f)
	again := slices.ContainsFunc(lines, func(line result.Position) bool { return raced[line] })
	for _, line := range lines {
		raced[line] = true
	}
	return again
}

// blamedLines returns the lines at which a trace shows its finding, in the order of their steps.
func blamedLines(f *result.Failure) (lines []result.Position) {
	if f.Trace == nil {
		return nil
	}
	for _, e := range f.Trace.Events {
		if e.File != "" && (e.Blame || e.Type == result.ViolationEvent || e.Type == result.ParkedEvent) {
			lines = append(lines, result.Position{File: e.File, Line: e.Line})
		}
	}
	return lines
}

func (p *printer) oneLine(c *result.Case) {
	const indent = len(passed) + 1
	if c.Verdict == oracle.Inconclusive {
		p.labelled(yellow, notExplored+" ", normal, headline(c))
	} else {
		p.labelled(green, string(passed)+" ", normal, strings.Replace(headline(c), " passes in ", ": ", 1))
	}
	for _, f := range c.Findings() {
		if f != c.Failure {
			p.paragraph(indent, normal, "It also "+f.Reason)
		}
		if f.File != "" {
			p.line(spaces(indent) + p.paint(faint, ReplayCommand(f.File)))
		}
	}
	for _, note := range c.Summary {
		p.paragraph(indent, faint, note)
	}
}

// kinds names each kind of violation that a case has, with the line of the first.
func kinds(c *result.Case) (names []string) {
	seen := map[result.Kind]bool{}
	for _, f := range c.Violations() {
		name := string(f.Kind)
		if lines := blamedLines(f); lines != nil {
			name += " at " + where(foremost(lines, f.Reason))
		}
		if !seen[f.Kind] {
			seen[f.Kind], names = true, append(names, name)
		}
	}
	return names
}

// foremost returns the line that a sentence names first, or else the last.
func foremost(lines []result.Position, sentence string) *result.Position {
	best, first := len(lines)-1, len(sentence)
	for i, line := range lines {
		if at := strings.Index(sentence, fmt.Sprintf(" %s:%d", path.Base(line.File), line.Line)); at >= 0 && at < first {
			best, first = i, at
		}
	}
	return &lines[best]
}

// sighting is a violation and the case that has it.
type sighting struct {
	*result.Case
	failure *result.Failure
}

// byCause groups the violations that are probably one bug, the shortest schedule of each first.
func byCause(cases []result.Case) (groups [][]sighting) {
	index := map[[2]string]int{}
	for i := range cases {
		for _, f := range cases[i].Violations() {
			if cases[i].Known {
				break
			}
			key := [2]string{f.Subject, f.Cause}
			if _, known := index[key]; !known {
				index[key], groups = len(groups), append(groups, nil)
			}
			groups[index[key]] = append(groups[index[key]], sighting{&cases[i], f})
		}
	}
	for _, group := range groups {
		slices.SortStableFunc(group, func(a, b sighting) int { return cmp.Compare(a.failure.Ops, b.failure.Ops) })
	}
	return groups
}

func (p *printer) cause(group []sighting) {
	shown := *group[0].Case
	shown.Fail(group[0].failure)
	p.headline(&shown, failed, 0)
	p.story(&shown, shown.Failure)
	if group[0].failure.Cause == group[0].Failure.Cause {
		p.notes(storyIndent, foremostNotes(&shown))
	}
	p.sharers(group[1:])
}

// foremostNotes keeps the notes from crowding out the trace. Those of an audit begin with how the type
// was made and read, which is what a false alarm would turn on.
func foremostNotes(c *result.Case) (notes []string) {
	const first = 3
	if c.Test {
		return slices.Concat(c.Summary, c.Notes)
	}
	for i, note := range c.Notes {
		if i < first || slices.Contains(c.Summary, note) {
			notes = append(notes, note)
		}
	}
	if more := len(c.Notes) - len(notes); more > 0 {
		notes = append(notes, fmt.Sprintf("--verbose shows %d more", more))
	}
	return notes
}

// briefCause leaves the trace to a replay.
func (p *printer) briefCause(group []sighting) {
	shown := *group[0].Case
	shown.Fail(group[0].failure)
	p.blank()
	p.headline(&shown, failed, 0)
	p.paragraph(storyIndent, faint, "It shares a line with a race above. A replay shows its trace.")
	p.command(storyIndent, &shown, shown.Failure)
	p.sharers(group[1:])
}

func (p *printer) sharers(others []sighting) {
	const most = 8
	switch more := len(others) - most; {
	case more > 0:
		p.paragraph(storyIndent, normal, fmt.Sprintf("The same cause fails %s, and %d more.", namesOf(others[:most]), more))
	case len(others) > 0:
		p.paragraph(storyIndent, normal, "The same cause fails "+namesOf(others)+".")
	}
}

func namesOf(group []sighting) string {
	var names []string
	for _, s := range group {
		names = append(names, s.Name)
	}
	return strings.Join(names, ", ")
}

// otherCauses adds the findings of a case after its first.
func (p *printer) otherCauses(c *result.Case) {
	for _, f := range c.Findings()[1:] {
		p.fitted(storyLines, func(p *printer) {
			p.labelled(red, "also ", bold, cmp.Or(c.Name, c.Subject)+" "+f.Reason)
			p.story(c, f)
		})
	}
}

func (p *printer) problems(problems []string) {
	for _, problem := range problems {
		p.blank()
		label := "ERROR "
		for line := range strings.Lines(problem) {
			// A compiler's line starts with a position, which must stay in one piece.
			p.line(p.paint(red, label) + plain(strings.ReplaceAll(strings.TrimRight(line, "\r\n"), "\t", "    ")))
			label = spaces(len(label))
		}
	}
}

// tally counts the tests of an exploration.
func tally(r *Result) (parts []string) {
	var failures, known, explored, once, left int
	reasons := map[result.Kind]int{}
	for _, c := range r.Cases {
		switch {
		case c.Known:
			known++
		case result.Violates(c.Verdict):
			failures++
		case c.Verdict == oracle.Inconclusive:
			left, reasons[c.Kind] = left+1, reasons[c.Kind]+1
		case c.Exhausted:
			once++
		default:
			explored++
		}
	}
	var why []string
	for _, kind := range slices.Sorted(maps.Keys(reasons)) {
		why = append(why, fmt.Sprintf("%s %s", result.Number(reasons[kind]), kind))
	}
	for _, part := range []struct {
		count int
		text  string
	}{{failures, "failed"}, {known, "known"}, {explored, "explored"}, {once, "run once"}, {left, "not explored (" + strings.Join(why, ", ") + ")"}} {
		if part.count > 0 {
			parts = append(parts, result.Number(part.count)+" "+part.text)
		}
	}
	return parts
}
