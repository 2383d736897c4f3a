package reports

import (
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode"

	"github.com/chaos/chaos/internal/result"
)

// maxMarkdownDetails keeps a summary under the megabyte that GitHub accepts.
const maxMarkdownDetails = 512 << 10

// Markdown writes a summary for a CI job's page: what went wrong in full, then a
// table of all cases.
func Markdown(w io.Writer, r *Result) error {
	var b strings.Builder
	fmt.Fprintf(&b, "## chaos: %s\n\n%s\n", outcome(r), strings.Join(summary(r), " · "))
	for _, note := range r.Notes {
		fmt.Fprintf(&b, "\n> Note: %s\n", markdownText(note))
	}
	omitted := 0
	for i := range r.Cases {
		switch c := &r.Cases[i]; {
		case statusOf(c).good():
		case b.Len() > maxMarkdownDetails:
			omitted++
		default:
			fmt.Fprintf(&b, "\n### %s %s\n\n%s", statusOf(c), markdownText(c.Name), fenced(caseText(c)))
		}
	}
	if omitted > 0 {
		fmt.Fprintf(&b, "\nThe HTML report has the details of %s.\n", result.Plural(omitted, "more case"))
	}
	markdownTable(&b, r.Cases)
	_, err := io.WriteString(w, b.String())
	return err
}

func markdownTable(b *strings.Builder, cases []result.Case) {
	if len(cases) == 0 {
		return
	}
	b.WriteString("\n| Result | Scenario | Case | Schedules | Finding |\n|---|---|---|--:|---|\n")
	for i := range cases {
		c := &cases[i]
		label := string(statusOf(c))
		if !statusOf(c).good() {
			label = "**" + label + "**"
		}
		fmt.Fprintf(b, "| %s | %s | %s | %s | %s |\n",
			label, markdownText(c.Scenario), markdownText(c.Name), result.Number(c.Schedules), markdownText(finding(c)))
	}
}

// markdownText escapes all that could be markup, a link or a mention.
func markdownText(text string) string {
	var b strings.Builder
	for _, r := range plain(text) {
		switch {
		case slices.Contains([]rune("<>&|"), r):
			fmt.Fprintf(&b, "&#%d;", r)
		case r <= unicode.MaxASCII && (unicode.IsPunct(r) || unicode.IsSymbol(r)) && !strings.ContainsRune(",-/'", r):
			b.WriteString(`\` + string(r))
		default:
			b.WriteRune(r)
		}
	}
	return b.String()
}

// fenced returns a code block whose fence nothing in text can close.
func fenced(text string) string {
	fence := "```"
	for strings.Contains(text, fence) {
		fence += fence
	}
	return fence + "text\n" + text + fence + "\n"
}
