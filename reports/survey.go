package reports

import (
	"cmp"
	"fmt"
	"maps"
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
	for _, group := range byCause(r.Cases) {
		p.cause(group)
	}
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

func kinds(c *result.Case) (names []string) {
	for _, f := range c.Violations() {
		if !slices.Contains(names, string(f.Kind)) {
			names = append(names, string(f.Kind))
		}
	}
	return names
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
	p.blank()
	p.headline(&shown, failed, 0)
	p.story(&shown, shown.Failure)
	if group[0].failure.Cause == group[0].Failure.Cause {
		p.notes(storyIndent, slices.Concat(shown.Summary, shown.Notes))
	}
	if len(group) > 1 {
		p.paragraph(storyIndent, normal, "The same cause fails "+namesOf(group[1:])+".")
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
		p.blank()
		p.labelled(red, "also ", bold, cmp.Or(c.Name, c.Subject)+" "+f.Reason)
		p.story(c, f)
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
