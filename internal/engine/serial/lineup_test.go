package serial

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/chaos/chaos/faults"
	"github.com/chaos/chaos/internal/engine/sched"
	"github.com/chaos/chaos/internal/engine/workload"
	"github.com/chaos/chaos/oracle"
	"github.com/chaos/chaos/subject"
)

// gadget has one operation for each way in which a call can go.
type gadget struct{ n int }

const (
	next = iota
	await
	fuss
	roll
	twoStep
)

func gadgetRunner(t testing.TB) *Runner {
	do := func(name string, body func(*gadget, subject.Call) int) subject.Op[*gadget] {
		return subject.Op[*gadget]{Name: name, Do: func(g *gadget, c subject.Call) oracle.Result { return oracle.Value(body(g, c)) }}
	}
	s, err := workload.Bind(subject.Spec[*gadget]{New: func(subject.Env) *gadget { return new(gadget) }, Ops: []subject.Op[*gadget]{
		next: do("next", func(g *gadget, _ subject.Call) int { g.n++; sched.Current().Run.Disturb(); return g.n }),
		await: do("await", func(g *gadget, _ subject.Call) int {
			for g.n == 0 {
				faults.Yield("wait")
			}
			return 0
		}),
		fuss: do("fuss", func(g *gadget, _ subject.Call) int { return 1 / (1 - g.n) }),
		roll: do("roll", func(*gadget, subject.Call) int { return int(sched.Current().Random() % 2) }),
		twoStep: do("two-step", func(g *gadget, c subject.Call) int {
			seen := g.n
			c.Hand.CalledBack()
			g.n++
			return seen
		}),
	}})
	require.NoError(t, err)
	r := NewRunner(s)
	t.Cleanup(r.Close)
	return r
}

func call(thread, op, start, end, answer int) oracle.Record {
	return oracle.Record{Thread: thread, Op: op, Start: start, Hint: start, End: end, Result: oracle.Value(answer), Pending: end == 0}
}

func history(outcome Outcome, records ...oracle.Record) History {
	return History{Conditions: Conditions{Env: subject.Env{Threads: 4}}, Outcome: outcome, Records: records}
}

func TestHistoriesWithKnownAnswers(t *testing.T) {
	r := gadgetRunner(t)
	excused := call(1, next, 1, 4, 0)
	excused.Excused = true
	for name, c := range map[string]struct {
		History
		want Verdict
	}{
		"overlapping calls in either order": {history(Answered, call(1, next, 1, 4, 2), call(2, next, 2, 3, 1)), Reproduced},
		"the same, one after the other":     {history(Answered, call(1, next, 1, 2, 2), call(2, next, 3, 4, 1)), Unreproducible},
		"a lost update":                     {history(Answered, call(1, next, 1, 4, 1), call(2, next, 2, 3, 1)), Unreproducible},
		"a call that may be left out":       {history(Answered, excused, call(2, next, 2, 3, 1)), Reproduced},
		"a wait that another call ends":     {history(Answered, call(1, await, 1, 4, 0), call(2, next, 2, 3, 1)), Reproduced},
		"a wait that ended too soon":        {history(Answered, call(1, await, 1, 2, 0), call(2, next, 3, 4, 1)), Unreproducible},
		"a wait that nobody ends":           {history(Stuck, call(1, await, 1, 0, 0)), Reproduced},
		"a lost wake-up":                    {history(Stuck, call(1, await, 1, 0, 0), call(2, next, 2, 3, 1)), Unreproducible},
		"a slow constructor":                {history(Stuck), Unreproducible},
		"two calls around their callbacks":  {history(Answered, call(1, twoStep, 1, 4, 0), call(2, twoStep, 2, 3, 0)), Reproduced},
		"chance":                            {history(Answered, call(1, roll, 1, 2, 7)), Varies},
	} {
		got, _ := r.LineUp(c.History)
		assert.Equal(t, c.want, got, name)
	}
}

func TestOnlyTheSamePanicIsMisuse(t *testing.T) {
	r := gadgetRunner(t)
	end := r.Run(Conditions{}, func(s *Session) {
		s.Caller(0).Call(workload.Call{Op: next})
		s.Caller(0).Call(workload.Call{Op: fuss})
	})
	require.NotNil(t, end.Violation)
	h := history(Panicked, call(1, fuss, 1, 0, 0), call(2, next, 2, 0, 0))
	h.PanicAt = end.Violation.Position
	got, _ := r.LineUp(h)
	assert.Equal(t, Reproduced, got)

	h.PanicAt.Line++
	got, _ = r.LineUp(h)
	assert.Equal(t, Unreproducible, got)
}

func TestACounterAgreesWithItsModel(t *testing.T) {
	r, model := gadgetRunner(t), oracle.Counter()
	const incrementAndGet = 2
	require.Equal(t, "increment-and-get", model.Signatures()[incrementAndGet].Name)
	rapid.Check(t, func(t *rapid.T) {
		count := rapid.IntRange(1, 4).Draw(t, "calls")
		answers := rapid.Permutation([]int{1, 2, 3, 4}[:count]).Draw(t, "answers")
		var records, modelled []oracle.Record
		for i, answer := range answers {
			record := call(i+1, next, 10*i, 10*rapid.IntRange(i, count).Draw(t, "end")+i+1, answer)
			records = append(records, record)
			record.Op = incrementAndGet
			modelled = append(modelled, record)
		}
		got, _ := r.LineUp(history(Answered, records...))
		assert.Equal(t, model.NewChecker().Check(modelled) == oracle.Legal, got == Reproduced)
	})
}
