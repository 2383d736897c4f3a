package main

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/chaos/chaos/internal/result"
	"github.com/chaos/chaos/oracle"
)

// patience ends a run that hangs. A hang is an error and never counts as a catch.
const patience = 5 * time.Minute

// lab builds chaos with the mutants in it, and runs it in a scratch folder.
type lab struct {
	scratch string
	seed    uint64
	// passing lists the cases that pass with no mutant. Only they can catch one.
	passing []result.Case
}

// newLab runs every scenario with no mutant switched on, and fails unless all is as expected.
func newLab(ctx context.Context, scratch string, seed uint64, mutants []mutant) (*lab, error) {
	l := &lab{scratch: scratch, seed: seed}
	if err := l.build(ctx, weave(mutants)); err != nil {
		return nil, err
	}
	cases, err := l.run(ctx, "", "scenarios")
	if err != nil {
		return nil, err
	}
	for _, c := range cases {
		if c.Verdict != c.Expect {
			return nil, fmt.Errorf("with no mutant, %s, but %s is expected", describe(c), c.Expect)
		}
		if c.Verdict == oracle.Pass {
			l.passing = append(l.passing, c)
		}
	}
	return l, nil
}

// try is a trial. Only a violation is a catch: an inconclusive case is none.
func (l *lab) try(ctx context.Context, m mutant) (string, error) {
	for _, subject := range m.Subjects {
		if !slices.ContainsFunc(l.passing, func(c result.Case) bool { return c.Subject == subject }) {
			return "", fmt.Errorf("no scenario expects %s to pass", subject)
		}
	}
	for _, c := range l.passing {
		if !slices.Contains(m.Subjects, c.Subject) {
			continue
		}
		cases, err := l.run(ctx, m.Name, "scenarios/"+c.Scenario, "--case", c.Name)
		if err != nil {
			return "", err
		}
		for _, got := range cases {
			if got.Name == c.Name && got.Verdict != oracle.Pass && got.Verdict != oracle.Inconclusive {
				return describe(got), nil
			}
		}
	}
	return "", nil
}

func describe(c result.Case) string {
	return fmt.Sprintf("%s, case %q gives %s (%s) at schedule %d", c.Scenario, c.Name, c.Verdict, c.Kind, c.Schedules)
}

// overlay writes the files, and one more that tells go build to use them.
func (l *lab) overlay(files map[string]string) (string, error) {
	replace := map[string]string{}
	for name, text := range files {
		replace[name] = filepath.Join(l.scratch, strings.ReplaceAll(name, "/", "-"))
		if err := os.WriteFile(replace[name], []byte(text), 0o600); err != nil {
			return "", err
		}
	}
	text, err := json.Marshal(struct{ Replace map[string]string }{replace})
	if err != nil {
		return "", err
	}
	overlay := filepath.Join(l.scratch, "overlay.json")
	return overlay, os.WriteFile(overlay, text, 0o600)
}

// binary has the suffix that Windows needs and other systems ignore.
func (l *lab) binary() string { return filepath.Join(l.scratch, "chaos.exe") }

func (l *lab) build(ctx context.Context, files map[string]string) error {
	overlay, err := l.overlay(files)
	if err != nil {
		return err
	}
	command := exec.CommandContext(ctx, "go", "build", "-buildvcs=false", "-overlay", overlay, "-o", l.binary(), "./cmd/chaos")
	if output, err := command.CombinedOutput(); err != nil {
		return fmt.Errorf("go build: %w\n%s", err, output)
	}
	return nil
}

// run runs embedded scenarios with the named mutant switched on.
func (l *lab) run(ctx context.Context, mutant string, args ...string) ([]result.Case, error) {
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	args = append([]string{"run", "--json", "--seed", strconv.FormatUint(l.seed, 10)}, args...)
	var diagnostics strings.Builder
	command := exec.CommandContext(ctx, l.binary(), args...)
	command.Dir, command.Stderr = l.scratch, &diagnostics
	// An armed failpoint would take the credit for a catch.
	command.Env = append(os.Environ(), "GO_FAILPOINTS=", switchVariable+"="+mutant)
	// A violation exits 1, so the exit status matters only when there is no result.
	output, exit := command.Output()
	var r result.Result
	if err := json.Unmarshal(output, &r); err != nil {
		return nil, fmt.Errorf("chaos %s gave no result: %w\n%s", strings.Join(args, " "), cmp.Or(exit, err), &diagnostics)
	}
	return r.Cases, nil
}
