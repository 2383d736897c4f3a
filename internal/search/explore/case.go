// Package explore searches the schedules of a case, shrinks what it finds, and
// measures progress classes.
//
// Schedule i of a case depends only on the seed, the case and i, so the result is
// the same for any number of workers.
package explore

import (
	"context"
	"maps"
	"time"

	"github.com/chaos/chaos/internal/engine/config"
	"github.com/chaos/chaos/internal/engine/workload"
	"github.com/chaos/chaos/internal/result"
	"github.com/chaos/chaos/oracle"
)

// Case is one subject under one set of settings.
type Case struct {
	Scenario, About, Name string
	Subject               *workload.Subject
	Settings              config.Settings
	// Generated says that no user wrote the settings' program, so that shrinking may drop its calls.
	Generated bool
	// Expect is only copied to the result. The search never reads it.
	Expect oracle.Verdict
	Seed   uint64
	// Workers is the number of schedules that run at once. The default is one per core.
	Workers int
	Origin  *result.Origin
	// Progress, if set, is told how many schedules are done. Total is 0 if unknown.
	Progress func(done, total int)
	// Announce, if set, is called before each execution of the subject, from any
	// worker, with the number of the schedule being searched or shrunk.
	Announce func(schedule int)
	// Raced, if set, is told of each data race as soon as it is shrunk, since what it leads to may end the process.
	Raced func(*result.Failure)
}

// Options returns the subject's options with the case's values.
func (c Case) Options() map[string]int {
	options := map[string]int{}
	maps.Copy(options, c.Subject.Options)
	maps.Copy(options, c.Settings.Options)
	return options
}

// Program returns the program that the case spells out, or nil.
func (c Case) Program() (*workload.Program, error) {
	if c.Settings.Program == nil {
		return nil, nil
	}
	program, err := c.Subject.Read(append([][]config.Call{c.Settings.Setup}, c.Settings.Program...))
	if err != nil {
		return nil, err
	}
	program.Keys = max(program.Keys, c.Settings.Keys)
	return program, nil
}

// claims returns the claim of each operation.
func (c Case) claims() []oracle.Claim {
	claims := make([]oracle.Claim, len(c.Subject.Ops))
	for i, op := range c.Subject.Ops {
		if claims[i] = c.Settings.Claim; claims[i] == "" {
			claims[i] = op.Claim
		}
	}
	return claims
}

// Run searches a case with the faults that it gives, and shrinks each cause that it finds.
// A cancelled context makes the verdict inconclusive, unless a violation stands.
func Run(ctx context.Context, c Case) (result.Case, error) {
	return conduct(ctx, c, func(e *exploration) result.Case {
		m := e.campaign(c.claims())
		failures, exhausted := e.causes(m)
		report := e.verdict(m.claims, failures)
		report.Exhausted = exhausted
		return report
	})
}

// conduct checks a case, and turns a fault of the engine's own into an error.
func conduct(ctx context.Context, c Case, body func(*exploration) result.Case) (report result.Case, err error) {
	if err := Validate(c); err != nil {
		return report, err
	}
	start := time.Now()
	e := newExploration(ctx, c)
	// The caller may be locked to its OS thread, which would tie the threads' goroutines to it.
	done := make(chan error)
	go func() {
		done <- guard(func() {
			report = body(e)
			e.close()
		})
	}()
	err = <-done
	report.Seconds = time.Since(start).Seconds()
	return report, err
}
