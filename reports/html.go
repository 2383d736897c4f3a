package reports

import (
	"crypto/sha256"
	"embed"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"html"
	"io"
	"io/fs"
	"slices"
	"strings"

	"github.com/chaos/chaos/internal/result"
)

//go:embed page
var pageFiles embed.FS

// HTML writes the result as one page that needs no other file and makes no request.
func HTML(w io.Writer, r *Result) error {
	// The encoder escapes <, > and &, so no text can end the element that holds it.
	data, err := json.Marshal(viewOf(r))
	if err != nil {
		return err
	}
	var text strings.Builder
	if err := Text(&text, r, TextOptions{}); err != nil {
		return err
	}
	css, script := asset("page/*.css"), asset("page/*.js")
	_, err = strings.NewReplacer(
		"{{policy}}", fmt.Sprintf("default-src 'none'; img-src data:; style-src %s; script-src %s", digest(css), digest(script)),
		"{{title}}", "chaos: "+outcome(r),
		"{{css}}", css,
		"{{text}}", html.EscapeString(text.String()),
		"{{data}}", string(data),
		"{{script}}", script,
	).WriteString(w, asset("page/page.html"))
	return err
}

// asset joins the embedded files that match a pattern, in order of name.
func asset(pattern string) string {
	var b strings.Builder
	// Neither call can fail: the patterns are constants, and the files are in memory.
	names, _ := fs.Glob(pageFiles, pattern)
	for _, name := range names {
		text, _ := pageFiles.ReadFile(name)
		b.Write(text)
	}
	// A browser hashes text with its line ends normalised, whatever the checkout had.
	return strings.ReplaceAll(b.String(), "\r\n", "\n")
}

func digest(text string) string {
	sum := sha256.Sum256([]byte(text))
	return "'sha256-" + base64.StdEncoding.EncodeToString(sum[:]) + "'"
}

// view is what the page's script draws: the result, with the wording that the
// other formats use.
type view struct {
	Outcome string   `json:"outcome"`
	OK      bool     `json:"ok"`
	Summary []string `json:"summary"`
	Notes   []string `json:"notes"`
	// Problems holds what did not build.
	Problems []string   `json:"problems"`
	Cases    []caseView `json:"cases"`
}

type caseView struct {
	result.Case
	Status   status      `json:"status"`
	Good     bool        `json:"good"`
	Headline string      `json:"headline"`
	Finding  string      `json:"finding"`
	Coverage []string    `json:"coverage"`
	Stories  []storyView `json:"stories"`
}

// storyView is a case's failure, or one of its witnesses.
type storyView struct {
	Title      string        `json:"title"`
	Details    []string      `json:"details"`
	Provenance []string      `json:"provenance"`
	Commands   []command     `json:"commands"`
	Trace      *result.Trace `json:"trace"`
}

func viewOf(r *Result) view {
	v := view{Outcome: outcome(r), OK: r.OK, Summary: summary(r), Notes: r.Notes, Problems: r.Problems, Cases: []caseView{}}
	for i := range r.Cases {
		c := caseViewOf(&r.Cases[i])
		if c.Known {
			c.Status = "known"
		} else if r.Survey && c.Status == inconclusive {
			c.Status, c.Good = notExplored, true
		}
		v.Cases = append(v.Cases, c)
	}
	for _, group := range byCause(r.Cases) {
		for i := range r.Cases {
			if r.Survey && len(group) > 1 && slices.ContainsFunc(group, func(s sighting) bool { return s.Case == &r.Cases[i] }) {
				v.Cases[i].Notes = append(slices.Clip(v.Cases[i].Notes), "The same cause fails "+namesOf(group)+".")
			}
		}
	}
	return v
}

func caseViewOf(c *result.Case) caseView {
	v := caseView{
		Case: *c, Status: statusOf(c), Good: statusOf(c).good(),
		Headline: headline(c), Finding: finding(c), Coverage: coverage(c), Stories: []storyView{},
	}
	v.Failure, v.Witnesses, v.Causes = nil, nil, nil
	if c.Native {
		v.Notes = append([]string{nativeNote}, c.Notes...)
	}
	add := func(title string, f *result.Failure) {
		v.Stories = append(v.Stories, storyView{title, f.Details, provenance(c, f), commandsFor(c, f), f.Trace})
	}
	for i, f := range c.Findings() {
		if i == 0 {
			add("", f)
		} else {
			add("It also "+f.Reason, f)
		}
	}
	for _, w := range witnesses(c) {
		add(witnessSentence(w), w.Failure)
	}
	return v
}
