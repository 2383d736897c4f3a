package explore

import (
	"cmp"
	"context"
	"slices"

	"github.com/chaos/chaos/internal/result"
	"github.com/chaos/chaos/oracle"
)

// NoClass is the measured class of what refutes every claim.
const NoClass = "none"

// classSchedules is the length of each search for a witness.
const classSchedules = 2000

// Classify measures the strongest claim that a subject and each of its operations
// survive. It reads neither the subject's claims nor its bounds. It expects
// nothing, so a safety violation is reported as an expected verdict.
func Classify(ctx context.Context, c Case) (result.Case, error) {
	return conduct(ctx, c, func(e *exploration) result.Case {
		k := newClassifier(e)
		m := k.campaignFor("", nil)
		k.failures, _ = e.causes(m)
		k.progressOnly = true
		k.measure()
		report := k.report(make([]oracle.Claim, len(c.Subject.Ops)))
		if report.Claim = ""; report.Verdict != oracle.Inconclusive {
			report.Expect = report.Verdict
		}
		return report
	})
}

// Audit checks safety and the case's claim, by default blocking, with the kills,
// solo runs and rivals that the claim calls for. It measures the class too,
// unless the subject is unsafe.
func Audit(ctx context.Context, c Case) (result.Case, error) {
	c.Settings.Claim = cmp.Or(c.Settings.Claim, oracle.Blocking)
	return conduct(ctx, c, func(e *exploration) result.Case {
		k, claim := newClassifier(e), c.Settings.Claim
		m := k.campaignFor(claim, k.all)
		m.schedules = cmp.Or(c.Settings.Schedules, e.scaled(defaultSchedules))
		failures, exhausted := e.causes(m)
		for _, failure := range failures {
			k.take(m, failure)
		}
		k.measure()
		for _, w := range k.witnesses {
			// A failure of blocking or obstruction-free also refutes the claims above both.
			if w.Claim == claim || includes(claim, w.Claim) {
				k.failures = append(k.failures, w.Failure)
				break
			}
		}
		report := k.report(m.claims)
		report.Exhausted = exhausted
		return report
	})
}

// includes reports whether one claim is strictly stronger than another.
func includes(strong, weak oracle.Claim) bool {
	return strong != weak && weak != oracle.WaitFree && (strong == oracle.WaitFree || strong == oracle.LockFree)
}

type classifier struct {
	*exploration
	// all indexes every operation.
	all          []int
	progressOnly bool
	// refuted lists the operations that refute each claim.
	refuted   map[oracle.Claim][]int
	witnesses []result.Witness
	// failures are the violations to report, and halted says that one of them ended the measuring.
	failures []*result.Failure
	halted   bool
}

func newClassifier(e *exploration) *classifier {
	k := &classifier{exploration: e, refuted: map[oracle.Claim][]int{}}
	for op := range e.Subject.Ops {
		k.all = append(k.all, op)
	}
	return k
}

// campaignFor holds some operations to a claim, and leaves the others unjudged.
func (k *classifier) campaignFor(claim oracle.Claim, ops []int) *campaign {
	claims := make([]oracle.Claim, len(k.all))
	for _, op := range ops {
		claims[op] = claim
	}
	m := k.campaign(claims)
	m.unbounded, m.progressOnly = true, k.progressOnly
	m.schedules = cmp.Or(k.Settings.Schedules, k.scaled(classSchedules))
	if claim == "" {
		return m
	}
	m.add(0.2, k.own.editOnce...)
	if claim != oracle.Blocking {
		m.add(0.3, k.own.kill)
	}
	if claim == oracle.WaitFree || claim == oracle.LockFree {
		// Only a solo run stops the goroutines that the subject has started.
		m.add(0.15, k.own.stall, k.own.solo)
		m.add(0.1, k.own.editAlways...)
	}
	if m.rivals > 0 {
		m.rivals = 0.75
	}
	return m
}

func (k *classifier) measure() {
	// What the witnesses' adversaries make a call cost says nothing of its usual cost.
	defer func(usual []result.Operation) { k.Operations = usual }(cloneOperations(k.Operations))
	k.test(oracle.LockFree, k.all)
	k.test(oracle.WaitFree, k.all)
	// An operation that is lock-free needs no test of the weaker claims.
	k.test(oracle.ObstructionFree, k.refuted[oracle.LockFree])
	if len(k.refuted[oracle.ObstructionFree]) > 0 {
		k.test(oracle.Blocking, k.refuted[oracle.LockFree])
	}
}

func cloneOperations(ops []result.Operation) []result.Operation {
	ops = slices.Clone(ops)
	for i := range ops {
		ops[i].Histogram = slices.Clone(ops[i].Histogram)
	}
	return ops
}

// test searches until the operations that are left all survive the claim.
func (k *classifier) test(claim oracle.Claim, ops []int) {
	for !k.halted && k.ctx.Err() == nil {
		left := slices.DeleteFunc(slices.Clone(ops), func(op int) bool { return slices.Contains(k.refuted[claim], op) })
		if len(left) == 0 {
			return
		}
		m := k.campaignFor(claim, left)
		found := k.search(m).failure
		if found == nil {
			return
		}
		k.take(m, k.failure(m, found))
	}
}

// take notes what a failure refutes.
func (k *classifier) take(m *campaign, failure *result.Failure) {
	if failure.Verdict != oracle.Progress {
		k.failures, k.halted = append(k.failures, failure), true
		return
	}
	// The witness is the shrunk schedule, so it vouches only for the operations that are stuck in it.
	ops := slices.DeleteFunc(slices.Clone(k.all), func(op int) bool {
		return m.claims[op] == "" || !slices.Contains(failure.Stuck, k.Subject.Ops[op].Name)
	})
	if len(ops) == 0 {
		// The constructor, the prefill or the drain never ends.
		ops = slices.DeleteFunc(slices.Clone(k.all), func(op int) bool { return m.claims[op] == "" })
	}
	for _, claim := range oracle.Claims() {
		if claim == failure.Claim || includes(claim, failure.Claim) || claim == m.claims[ops[0]] {
			k.refute(claim, ops, failure)
		}
	}
}

func (k *classifier) refute(claim oracle.Claim, ops []int, failure *result.Failure) {
	witness := result.Witness{Claim: claim, Failure: failure}
	for _, op := range ops {
		if !slices.Contains(k.refuted[claim], op) {
			k.refuted[claim] = append(k.refuted[claim], op)
			witness.Operations = append(witness.Operations, k.Subject.Ops[op].Name)
		}
	}
	if witness.Operations != nil {
		k.witnesses = append(k.witnesses, witness)
	}
}

// class is the first claim that none of the operations refutes.
func (k *classifier) class(ops ...int) string {
	for _, claim := range oracle.Claims() {
		if !slices.ContainsFunc(ops, func(op int) bool { return slices.Contains(k.refuted[claim], op) }) {
			return string(claim)
		}
	}
	return NoClass
}

func (k *classifier) report(claims []oracle.Claim) result.Case {
	report := k.verdict(claims, k.failures)
	if k.halted || k.ctx.Err() != nil || report.Kind == result.NoFailpoint {
		return report
	}
	report.Progress, report.Witnesses = k.class(k.all...), k.witnesses
	slices.SortStableFunc(report.Witnesses, func(a, b result.Witness) int {
		return slices.Index(oracle.Claims(), a.Claim) - slices.Index(oracle.Claims(), b.Claim)
	})
	for op := range report.Operations {
		report.Operations[op].Progress = k.class(op)
	}
	return report
}
