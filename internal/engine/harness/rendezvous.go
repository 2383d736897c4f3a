package harness

import (
	"github.com/chaos/chaos/internal/engine/rng"
	"github.com/chaos/chaos/internal/engine/sched"
	"github.com/chaos/chaos/internal/engine/workload"
	"github.com/chaos/chaos/internal/result"
	"github.com/chaos/chaos/oracle"
	"github.com/chaos/chaos/subject"
)

// A call that needs a partner may always time out, so no history shows that an object has
// stopped working. Once the program has ended, two threads therefore try until they meet.

// attemptShare is the part of the budget that their attempts get.
const attemptShare = 16

// rendezvousOp returns the operation whose calls succeed only in pairs, and may always fail, or -1.
func rendezvousOp(s *workload.Subject) int {
	for i, op := range s.Ops {
		if op.ModelOp < 0 || !op.Signature.Tries || !op.Signature.Value || op.Signature.Key || op.Signature.Fills {
			continue
		}
		traded := []oracle.Record{
			{Op: op.ModelOp, Args: oracle.Args{Value: 1}, Result: oracle.Pair(2, true), Start: 1, End: 3},
			{Op: op.ModelOp, Args: oracle.Args{Value: 2}, Result: oracle.Pair(1, true), Start: 2, End: 4},
		}
		if checker := s.Model.NewChecker(); checker.Check(traded) == oracle.Legal && checker.Check(traded[:1]) == oracle.Illegal {
			return i
		}
	}
	return -1
}

// meeting is the state of those attempts. As a gate, it opens once the partner has left.
type meeting struct {
	attempts  int
	met, left bool
}

func (m *meeting) Open() bool { return m.left }

func (d *driver) rendezvous(main *lane) {
	if d.pairedOp < 0 || d.disrupted || d.Mode == Scout || d.env.Threads == 0 || d.ops[d.pairedOp].level == unjudged ||
		!d.ProgressOnly && d.safety.checker.Check(d.safety.history) != oracle.Legal {
		return
	}
	op, m := &d.ops[d.pairedOp], new(meeting)
	try := func(t *sched.Thread, thread int) {
		for ; !m.met && m.attempts < d.Budget/attemptShare; m.attempts++ {
			t.Begin(d.aside)
			answer := op.Do(d.object, subject.Call{Thread: thread, Value: d.Program.Len() + 1 + thread})
			m.met = m.met || !answer.Failed()
			d.progress.account()
			d.progress.progressed()
		}
	}
	// No strategy picks here, as one that never lets them overlap would prove nothing.
	d.byChance, d.partners, d.dice = true, 1, rng.Source(d.Entropy)
	d.run.Spawn(main.Thread, func(t *sched.Thread) {
		try(t, 1)
		m.left = true
	})
	try(main.Thread, 0)
	main.Await("leave", sched.Wait, nil, m)
	if d.byChance = false; !m.met {
		d.fail(Finding{
			Kind: result.Livelock, Claim: oracle.Blocking, Budgeted: true, Ops: []int{op.index}, threads: []*sched.Thread{main.Thread},
			text: "has stopped working: every " + op.Name + " gives up, though all earlier calls have returned",
		})
		main.Pause()
	}
}
