package reports

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/chaos/chaos/internal/result"
	"github.com/chaos/chaos/oracle"
)

// TextOptions adjust a text report.
type TextOptions struct {
	// Color allows a terminal's escape codes.
	Color bool
	// Trace shows the traces of expected violations and of witnesses too.
	Trace bool
	// Replay says that the cases ran saved failures again, so that a pass means
	// only that one schedule no longer fails.
	Replay bool
	// Verbose shows in full the cases of a command that found its own tests or types.
	Verbose bool
}

// Indents of what stands under a headline.
const (
	briefIndent = len(caught) + 1
	storyIndent = 2
)

// Text writes the result for a terminal. Nothing but a command, which must stay
// in one piece, is wider than 100 columns.
func Text(w io.Writer, r *Result, o TextOptions) error {
	p := printer{page: page{color: o.Color}, options: o}
	if r.Survey && !o.Verbose {
		p.survey(r)
	} else {
		for _, cases := range scenarios(r.Cases) {
			p.scenario(cases)
		}
	}
	p.problems(r.Problems)
	p.blank()
	p.notes(0, r.Notes)
	if !o.Replay {
		p.summary(r)
	}
	_, err := io.WriteString(w, strings.TrimRight(p.String(), "\n")+"\n")
	return err
}

// caseText returns all that there is to say about one case, with no escape codes.
func caseText(c *result.Case) string {
	p := printer{options: TextOptions{Trace: true}}
	p.report(c)
	return strings.TrimRight(p.String(), "\n") + "\n"
}

type printer struct {
	page
	options TextOptions
	// tabulated says that a table will show the garbage of this scenario's cases.
	tabulated bool
	// traceLines is how many lines the rows of a trace may take.
	traceLines int
}

func (p *printer) scenario(cases []result.Case) {
	p.blank()
	if about := strings.Join(strings.Fields(cases[0].About), " "); about != "" && !p.options.Replay {
		p.paragraph(0, faint, cases[0].Scenario+": "+about)
		p.blank()
	}
	p.tabulated = comparesGarbage(cases)
	for i := range cases {
		p.report(&cases[i])
	}
	if p.tabulated {
		p.comparison(garbageRows(cases))
	}
	if comparesSchedulers(cases) {
		p.comparison(stepRows(cases))
	}
}

func (p *printer) comparison(align string, rows [][]string) {
	p.blank()
	p.table(0, align, rows)
}

func (p *printer) summary(r *Result) {
	s := red
	if r.OK {
		s = green
	}
	label, phrases := outcome(r)+": ", summary(r)
	if whole := strings.Join(phrases, " · "); width(label+whole) <= columns {
		phrases = []string{whole}
	}
	p.labelled(s, label, normal, phrases[0])
	p.phrases(width(label), normal, phrases[1:])
}

func (p *printer) report(c *result.Case) {
	s := statusOf(c)
	traced := c.Failure != nil && (s != caught || p.options.Trace || p.options.Replay)
	switch {
	case p.options.Replay && (s == passed || s == missed):
		p.labelled(green, padRight("gone", briefIndent), normal,
			c.Subject+" no longer fails on the saved schedule. No other schedule was tried.")
	case traced:
		p.fitted(storyLines, func(p *printer) {
			p.headline(c, s, 0)
			p.story(c, c.Failure)
		})
		p.otherCauses(c)
		p.blank()
		if c.Progress != "" {
			p.paragraph(storyIndent, normal, "measured class: "+c.Progress)
		}
		p.class(storyIndent, c)
		p.notes(storyIndent, slices.Concat(c.Summary, c.Notes))
		p.blank()
		return
	default:
		p.headline(c, s, briefIndent)
		p.brief(c, s)
	}
	p.notes(briefIndent, slices.Concat(c.Summary, c.Notes))
}

func (p *printer) headline(c *result.Case, s status, indent int) {
	labelStyle, textStyle := green, normal
	if s == inconclusive {
		labelStyle = yellow
	} else if !s.good() {
		labelStyle, textStyle = red, bold
	}
	p.labelled(labelStyle, padRight(string(s)+" ", indent), textStyle, headline(c))
}

// brief adds the few lines that stand under a headline with no trace.
func (p *printer) brief(c *result.Case, s status) {
	if s == caught {
		if c.Failure != nil && c.Failure.Trace != nil {
			p.list(briefIndent, c.Failure, true)
		}
		p.command(briefIndent, c, c.Failure)
	} else {
		p.phrases(briefIndent, normal, costs(c))
		p.class(briefIndent, c)
		p.phrases(briefIndent, faint, coverage(c))
		if s != passed {
			p.command(briefIndent, c, nil)
		}
	}
	if !p.tabulated {
		p.phrases(briefIndent, faint, garbagePhrases(c.Garbage))
		p.phrases(briefIndent, faint, penaltyPhrases(penalties(c)))
	}
	if c.Native {
		p.paragraph(briefIndent, faint, nativeNote)
	}
}

// class adds the measured class of each operation, and what refuted the stronger ones.
func (p *printer) class(indent int, c *result.Case) {
	var classes []string
	for _, op := range c.Operations {
		if op.Progress == noClass {
			classes = append(classes, op.Name+" keeps no claim")
		} else if op.Progress != "" {
			classes = append(classes, op.Name+" is "+op.Progress)
		}
	}
	p.phrases(indent, normal, classes)
	p.witnesses(indent, c)
}

// witnesses adds each witness with its trace, or else a line for each sort and the way to one.
func (p *printer) witnesses(indent int, c *result.Case) {
	var example *result.Failure
	listed := witnesses(c)
	if !p.options.Trace {
		listed = alike(listed)
	}
	for _, w := range listed {
		p.labelled(normal, spaces(indent)+"- ", normal, witnessSentence(w))
		switch {
		case c.Failure != nil && w.Failure.Digest == c.Failure.Digest:
		case p.options.Trace:
			p.fitted(storyLines, func(p *printer) { p.story(c, w.Failure) })
			p.blank()
		default:
			example = w.Failure
		}
	}
	if example == nil {
		return
	}
	if example.File != "" && len(witnesses(c)) > 1 {
		p.paragraph(indent, faint, "Each witness is saved in the same folder as this one:")
	}
	p.command(indent, c, example)
}

// story adds a failure in full.
func (p *printer) story(c *result.Case, f *result.Failure) {
	p.blank()
	if t := f.Trace; t != nil && t.Goroutines != nil {
		p.goroutineTrace(f)
	} else if t != nil {
		p.trace(t)
		p.blank()
		if f.Origin != nil {
			p.quote(f, nil)
		}
		p.list(traceIndent, f, false)
		p.blank()
	}
	for _, detail := range f.Details {
		for line := range strings.Lines(detail) {
			p.paragraph(storyIndent, normal, strings.ReplaceAll(strings.TrimRight(line, "\r\n"), "\t", "    "))
		}
	}
	if f.Trace != nil {
		if f.Verdict == oracle.Leak {
			p.phrases(storyIndent, normal, unfreedPhrases(f.Trace))
		}
		p.phrases(storyIndent, normal, penaltyPhrases(f.Trace.Penalties))
	}
	p.blank()
	p.phrases(storyIndent, faint, provenance(c, f))
	if c.Native || f.Native {
		p.paragraph(storyIndent, normal, nativeNote)
	}
	p.command(storyIndent, c, f)
}

// quote adds the source of the lines to blame, but for those that have been shown whole.
func (p *printer) quote(f *result.Failure, shown []string) {
	const most = 3
	lines := blamedLines(f)
	for _, line := range lines[max(len(lines)-most, 0):] {
		if source := sourceOf(f.Trace, line); source != "" && !slices.Contains(shown, where(&line)) {
			shown = append(shown, where(&line))
			p.labelled(faint, spaces(storyIndent)+where(&line)+"  ", normal, clip(source, columns))
		}
	}
	p.blank()
}

func sourceOf(t *result.Trace, line result.Position) string {
	return strings.Join(strings.Fields(t.Source[fmt.Sprintf("%s:%d", line.File, line.Line)]), " ")
}

func (p *printer) command(indent int, c *result.Case, f *result.Failure) {
	for _, command := range commandsFor(c, f) {
		p.line(spaces(indent) + p.paint(faint, command.Label+":") + " " + p.paint(cyan, command.Line))
	}
}

func (p *printer) notes(indent int, notes []string) {
	for i, note := range notes {
		if !slices.Contains(notes[:i], note) {
			p.labelled(yellow, spaces(indent)+"note: ", normal, note)
		}
	}
}
