package native

import (
	"fmt"
	"slices"

	"github.com/chaos/chaos/internal/engine/rng"
	"github.com/chaos/chaos/internal/result"
	"github.com/chaos/chaos/oracle"
)

// maxListed is the length up to which a failure shows its whole history.
const maxListed = 40

// violation is what a run did wrong.
type violation struct {
	kind result.Kind
	// place tells causes of one kind apart.
	place, reason string
	// conflict indexes the calls that cannot be ordered.
	conflict []int
}

// judge adds a run that has ended to the case's result. Lost goroutines never left it.
func (s *search) judge(r *run, lost int) {
	s.out.Steps += r.stepsAtEnd
	s.unverified = s.unverified || r.unverified
	if r.stuck {
		s.stuck++
	}
	var history []oracle.Record
	var modelled []int
	for i, c := range r.calls {
		if c.Thread != 0 && !c.Pending {
			s.completed++
		}
		if c.Op >= 0 {
			history, modelled = append(history, c.Record), append(modelled, i)
		}
		s.digest = rng.Mix(s.digest, rng.Mix(uint64(c.Thread), rng.Hash(c.Result.String())))
	}
	s.out.Digest = fmt.Sprintf("%016x", s.digest)
	answer := oracle.Legal
	if s.checker != nil && r.violation == nil {
		answer = s.checker.Check(history)
	}
	switch {
	case r.violation != nil:
		s.fail(r, *r.violation)
	case answer == oracle.Illegal:
		v := violation{kind: result.NotLinearizable, reason: "is not linearizable: no order of its calls explains their results"}
		for _, i := range s.checker.Conflict(history) {
			v.conflict = append(v.conflict, modelled[i])
		}
		s.fail(r, v)
	case answer == oracle.Unknown:
		s.out.Kind, s.out.Reason = result.CheckBudget, "a history is too hard to check; use fewer threads or operations"
	case lost > 0:
		// Each further run would strand more of them.
		s.out.Kind = result.Hang
		s.out.Reason = fmt.Sprintf("run %d stranded %s, blocked or looping away from any failpoint; run without --native to judge progress",
			s.out.Schedules, result.Plural(lost, "goroutine"))
	}
}

func (s *search) fail(r *run, v violation) {
	size := result.Size{Threads: r.program.Threads(), Ops: r.program.Len()}
	s.out.Fail(&result.Failure{
		Format: result.Format, Scenario: s.Scenario, Case: s.out.Name, Subject: s.Subject.Name, Origin: s.Origin,
		Seed: s.Seed, Schedule: s.out.Schedules, Native: true, Settings: s.Settings,
		Verdict: oracle.Safety, Kind: v.kind, Reason: v.reason, Details: s.listing(r, v.conflict),
		Cause: fmt.Sprint(s.Subject.Name, " ", v.kind, v.place), Digest: s.out.Digest, Size: size, Original: size,
	})
}

// listing stands in for a trace: the calls in the order in which they began.
func (s *search) listing(r *run, conflict []int) (lines []string) {
	for i, c := range r.calls {
		blamed := slices.Contains(conflict, i)
		if !blamed && len(r.calls) > maxListed {
			continue
		}
		line := fmt.Sprintf("T%d %s", c.Thread, s.Subject.Text(c.spelled))
		if answer := c.Result.String(); answer != "" {
			line += " = " + answer
		}
		if line += fmt.Sprintf(", from moment %d", c.Start); c.Pending {
			line += ", never returned"
		} else {
			line += fmt.Sprintf(" to %d", c.End)
		}
		if blamed {
			line += " (cannot be ordered)"
		}
		lines = append(lines, line)
	}
	return lines
}
