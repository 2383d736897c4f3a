package session

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"path"
	"regexp"
	"slices"
	"strings"

	"github.com/chaos/chaos/internal/command/store"
	"github.com/chaos/chaos/internal/command/textfile"
	"github.com/chaos/chaos/internal/engine/exit"
	"github.com/chaos/chaos/internal/result"
	"github.com/chaos/chaos/oracle"
)

// knownFormat is the version of the file of known findings.
const knownFormat = 1

// Known is a project's record of the findings that it has not fixed yet.
type Known struct {
	// Path is empty if there is no record. Update makes it hold what is found now.
	Path   string
	Update bool
	file   knownFile
}

type knownFile struct {
	Format   int            `json:"format"`
	Findings []knownFinding `json:"findings"`
}

type knownFinding struct {
	Subject string `json:"subject"`
	Cause   string `json:"cause"`
	// Cases names those that showed it, and Reason is for the reader.
	Cases  []string `json:"cases"`
	Reason string   `json:"reason"`
}

func (k *Known) read() error {
	const maxSize = 16 << 20
	if k.Path == "" && k.Update {
		return exit.BadInputf("--update-known needs --known, to name the file")
	} else if k.Path == "" {
		return nil
	}
	text, err := textfile.Read(k.Path, maxSize)
	switch {
	case errors.Is(err, fs.ErrNotExist) && k.Update:
		return nil
	case errors.Is(err, fs.ErrNotExist):
		return exit.BadInputf("--known: there is no file %s; --update-known writes it", k.Path)
	case err != nil:
		return exit.BadInput(err)
	}
	if err := json.Unmarshal(text.Bytes, &k.file); err != nil {
		return exit.BadInputf("%s is no file of known findings: %w", k.Path, err)
	}
	if k.file.Format != knownFormat {
		return exit.BadInputf("%s has format %d, and this chaos reads format %d", k.Path, k.file.Format, knownFormat)
	}
	return nil
}

func (k *Known) write() error {
	if !k.Update {
		return nil
	}
	slices.SortFunc(k.file.Findings, func(a, b knownFinding) int {
		return cmp.Or(cmp.Compare(a.Subject, b.Subject), cmp.Compare(a.Cause, b.Cause))
	})
	text, err := json.MarshalIndent(knownFile{knownFormat, append([]knownFinding{}, k.file.Findings...)}, "", "  ")
	if err != nil {
		return err
	}
	return store.WriteFile(k.Path, append(text, '\n'))
}

// Has reports whether a cause is on record.
func (k *Known) Has(subject, cause string) bool { return k.find(subject, cause) >= 0 }

func (k *Known) find(subject, cause string) int {
	return slices.IndexFunc(k.file.Findings, func(f knownFinding) bool { return f.Subject == subject && f.Cause == cause })
}

var position = regexp.MustCompile(`[^\s:]+\.go:\d+`)

// lastingCause writes a failure's cause with the text of each line in place of its number.
func lastingCause(f *result.Failure) string {
	if f.Run != nil {
		return f.Cause
	}
	var lines []string
	rest := position.ReplaceAllStringFunc(f.Cause, func(at string) string {
		name, _, _ := strings.Cut(at, ":")
		for file, text := range cmp.Or(f.Trace, new(result.Trace)).Source {
			if path.Base(file) == at {
				name += " `" + strings.Join(strings.Fields(text), " ") + "`"
				break
			}
		}
		lines = append(lines, name)
		return ""
	})
	slices.Sort(lines)
	return strings.Join(append(strings.Fields(rest), lines...), " ")
}

// excuse makes a case expect its verdict if all of its violations are on record, and notes the records that are gone.
func (k *Known) excuse(res *result.Result) {
	if k.Path == "" {
		return
	}
	seen := map[int]bool{}
	for i := range res.Cases {
		c := &res.Cases[i]
		if cmp.Or(c.Expect, oracle.Pass) != oracle.Pass {
			continue
		}
		var fresh, old []*result.Failure
		for _, f := range c.Violations() {
			if at := k.note(c, f); at >= 0 {
				seen[at], old = true, append(old, f)
			} else {
				fresh = append(fresh, f)
			}
		}
		if c.Known = old != nil && fresh == nil; c.Known {
			c.Expect = c.Verdict
		} else if old != nil {
			c.Causes, c.Summary = nil, append(c.Summary, "It also has "+result.Plural(len(old), "known finding")+".")
			for _, f := range fresh {
				c.Add(f)
			}
		}
	}
	k.forgetGone(res, seen)
}

// note returns the place of a violation's record, or -1. An update adds what is missing.
func (k *Known) note(c *result.Case, f *result.Failure) int {
	at := k.find(c.Subject, lastingCause(f))
	if at < 0 && k.Update {
		at, k.file.Findings = len(k.file.Findings), append(k.file.Findings, knownFinding{Subject: c.Subject, Cause: lastingCause(f), Reason: f.Reason})
	}
	if at >= 0 && k.Update && !slices.Contains(k.file.Findings[at].Cases, c.Name) {
		k.file.Findings[at].Cases = append(k.file.Findings[at].Cases, c.Name)
	}
	return at
}

// forgetGone deals with the records whose cases have all been judged without showing them.
func (k *Known) forgetGone(res *result.Result, seen map[int]bool) {
	var kept []knownFinding
	for at, record := range k.file.Findings {
		unjudged := slices.ContainsFunc(record.Cases, func(name string) bool {
			return !slices.ContainsFunc(res.Cases, func(c result.Case) bool {
				return c.Subject == record.Subject && c.Name == name && c.Verdict != oracle.Inconclusive
			})
		})
		switch {
		case seen[at] || unjudged || len(record.Cases) == 0:
			kept = append(kept, record)
		case !k.Update:
			res.Notes = append(res.Notes, fmt.Sprintf("A known finding is gone: %s no longer shows %s. --update-known drops it.",
				strings.Join(record.Cases, ", "), record.Cause))
		}
	}
	k.file.Findings = kept
}
