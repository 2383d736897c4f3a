package reports_test

import (
	"encoding/json"
	"encoding/xml"
	"errors"
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/chaos/chaos/internal/result"
	"github.com/chaos/chaos/reports"
)

type format func(io.Writer, *reports.Result) error

func render(t *testing.T, write format, r *reports.Result) string {
	t.Helper()
	var b strings.Builder
	require.NoError(t, write(&b, r))
	return b.String()
}

func TestJSONRoundTrips(t *testing.T) {
	r := resultOf(floyd(), classified())
	var decoded reports.Result
	require.NoError(t, json.Unmarshal([]byte(render(t, reports.JSON, r)), &decoded))
	assert.Equal(t, r, &decoded)
	assert.Contains(t, render(t, reports.JSON, resultOf()), `"cases": []`)
}

type junit struct {
	Tests    int `xml:"tests,attr"`
	Failures int `xml:"failures,attr"`
	Errors   int `xml:"errors,attr"`
	Cases    []struct {
		Name    string `xml:"name,attr"`
		Failure string `xml:"failure"`
	} `xml:"testsuite>testcase"`
}

func parseJUnit(t *testing.T, r *reports.Result) (parsed junit) {
	t.Helper()
	require.NoError(t, xml.Unmarshal([]byte(render(t, reports.JUnit, r)), &parsed))
	return parsed
}

func TestJUnitCounts(t *testing.T) {
	interrupted, incomplete := resultOf(pass("a")), resultOf(pass("a"))
	interrupted.Interrupted, incomplete.OK = true, false
	for name, c := range map[string]struct {
		r    *reports.Result
		want [3]int
	}{
		"as expected": {resultOf(pass("a"), floyd()), [3]int{2, 0, 0}},
		"unexpected":  {resultOf(oddities()...), [3]int{4, 3, 1}},
		"interrupted": {interrupted, [3]int{2, 0, 1}},
		"incomplete":  {incomplete, [3]int{2, 0, 1}},
	} {
		got := parseJUnit(t, c.r)
		assert.Equal(t, c.want, [3]int{got.Tests, got.Failures, got.Errors}, name)
	}
	assert.Contains(t, parseJUnit(t, resultOf(livelock())).Cases[0].Failure, "✖ killed before enqueue.swing-tail")
}

func TestJUnitKeepsTextAsText(t *testing.T) {
	got := parseJUnit(t, hostile(attack))
	require.Len(t, got.Cases, 5)
	assert.Contains(t, got.Cases[2].Name, `</script><script>pwned=1`)
	assert.Contains(t, got.Cases[2].Name, `\x1b[2J\a\r\n\u202e`)
}

func TestMarkdown(t *testing.T) {
	golden(t, "summary.md", render(t, reports.Markdown, resultOf(pass("stack/treiber"), floyd(), livelock())))
}

func TestMarkdownKeepsTextAsText(t *testing.T) {
	fence := ""
	for line := range strings.Lines(render(t, reports.Markdown, hostile(attack))) {
		switch {
		case fence != "":
			if strings.HasPrefix(strings.TrimSpace(line), fence) {
				assert.Equal(t, fence+"\n", line)
				fence = ""
			}
		case strings.HasPrefix(line, "```"):
			fence = strings.TrimSuffix(line, "text\n")
		default:
			assert.NotRegexp(t, "<|\x1b|[^\\\\][`@\\[]", line)
			assert.Contains(t, []int{0, 6}, strings.Count(line, "|"), line)
		}
	}
	assert.Empty(t, fence)
}

func TestMarkdownFitsAJobsPage(t *testing.T) {
	got := render(t, reports.Markdown, resultOf(slices.Repeat([]result.Case{crowd(9)}, 600)...))
	assert.Less(t, len(got), 1<<20)
	assert.Contains(t, got, "The HTML report has the details of")
}

type fullDisk struct{}

var errFull = errors.New("no space left")

func (fullDisk) Write([]byte) (int, error) { return 0, errFull }

func TestEveryFormatReportsAFailedWrite(t *testing.T) {
	plain := func(w io.Writer, r *reports.Result) error { return reports.Text(w, r, reports.TextOptions{}) }
	for _, write := range []format{plain, reports.JSON, reports.JUnit, reports.Markdown, reports.HTML} {
		assert.ErrorIs(t, write(fullDisk{}, resultOf(aba())), errFull)
	}
}
