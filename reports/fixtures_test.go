package reports_test

import (
	"fmt"
	"strings"

	"github.com/chaos/chaos/internal/result"
	"github.com/chaos/chaos/oracle"
	"github.com/chaos/chaos/reports"
)

// script builds a trace by hand.
type script struct {
	result.Trace
	steps int
	open  map[int]int
}

func newScript(threads int) *script {
	s := &script{open: map[int]int{}}
	for thread := range threads + 1 {
		s.Threads = append(s.Threads, fmt.Sprint("T", thread))
	}
	return s
}

func (s *script) add(typ result.EventType, thread int, text string, line int) *result.Event {
	e := result.Event{Type: typ, Thread: thread, Step: s.steps, Call: s.open[thread], Text: text, Picture: len(s.Pictures)}
	if line > 0 {
		e.File, e.Line = "algos/demo/demo.go", line
	}
	s.Events = append(s.Events, e)
	return &s.Events[len(s.Events)-1]
}

func (s *script) call(thread int, text string) {
	s.open[thread] = len(s.Calls)
	s.Calls = append(s.Calls, result.Call{Thread: thread, Text: text, Pending: true, Drain: thread == 0 && s.steps > 2, First: s.steps + 1})
	s.add(result.CallEvent, thread, text, 0)
}

func (s *script) step(thread int, text string, line int) *result.Event {
	s.steps++
	s.Calls[s.open[thread]].Last = s.steps
	return s.add(result.StepEvent, thread, text, line)
}

func (s *script) returns(thread int, text string) {
	call := &s.Calls[s.open[thread]]
	call.Result, call.Pending = text, false
	s.add(result.ReturnEvent, thread, text, 0)
}

// whole adds a call of two steps that nobody interrupts.
func (s *script) whole(thread int, call, returned string) {
	s.call(thread, call)
	s.step(thread, "load top = n0", 10)
	s.step(thread, "CAS top n0→n1  ok", 12)
	s.returns(thread, returned)
}

// violation returns a case that failed unexpectedly.
func violation(subject string, kind result.Kind, reason string, s *script) result.Case {
	return result.Case{
		Scenario: "demo", Name: subject, Subject: subject, Expect: oracle.Pass, Verdict: kind.Verdict(), Kind: kind, Schedules: 3,
		Rerun: []string{"chaos", "run", "demo", "--case", subject, "--seed", "1", "--trace"},
		Failure: &result.Failure{
			Seed: 1, Schedule: 3, Verdict: kind.Verdict(), Kind: kind, Reason: reason, Digest: "51ab", Trace: &s.Trace,
			Size: result.Size{Threads: 2, Ops: 2}, Original: result.Size{Threads: 3, Ops: 12},
		},
	}
}

func livelock() result.Case {
	s := newScript(2)
	s.call(1, "enqueue(1)")
	s.step(1, "CAS n0.next nil→n1  ok", 31)
	s.add(result.FaultEvent, 1, "killed before enqueue.swing-tail", 32)
	s.call(2, "enqueue(2)")
	s.step(2, "load tail = n0", 30).Lap = true
	s.step(2, "CAS n0.next nil→n2  failed", 31).Lap = true
	s.Loops = []result.Loop{{Thread: 2, Text: "T2 repeats these 2 steps on unchanged memory. It waits on tail, which T1 was about to write."}}
	c := violation("queue/no-helping", result.Livelock, "is not lock-free: T2 spins forever after T1 dies", s)
	c.Failure.File = "chaos-out/helping-no-helping.json"
	return c
}

func aba() result.Case {
	s := newScript(2)
	s.whole(0, "push(1)", "")
	s.call(1, "pop()")
	s.step(1, "load top = n0", 20)
	s.whole(2, "pop()", "1, true")
	s.whole(2, "push(2)", "")
	s.step(1, "CAS top n0→nil  ok", 23).ABA = true
	s.returns(1, "1, true")
	s.whole(0, "pop()", "2, true")
	s.whole(0, "pop()", "0, false")
	s.Conflict = []int{1, 2}
	return violation("stack/aba", result.NotLinearizable, "is not linearizable: no order of the calls explains T1's pop() = 1, true", s)
}

// listPicture draws nodes that each link to the node of the number given, or nowhere for -1.
func listPicture(next []int, edited, tortoise, hare int) result.Picture {
	name := func(i int) string { return strings.TrimSuffix(fmt.Sprint("n", i), "n-1") }
	p := result.Picture{Roots: []result.Link{
		{Name: "head", To: "n0"}, {Name: "walks[1].tortoise", To: name(tortoise)}, {Name: "walks[1].hare", To: name(hare)},
	}}
	for i, to := range next {
		p.Nodes = append(p.Nodes, result.Node{Name: name(i), Type: "Node", Links: []result.Link{{Name: "next", To: name(to), Edited: i == edited}}})
	}
	return p
}

func spliced(last result.Picture) result.Case {
	s := newScript(1)
	s.Pictures = append(s.Pictures, listPicture([]int{1, 2, 3, 4, 5, 6, 4}, -1, 0, 1))
	s.Source = map[string]string{"algos/demo/demo.go:40": "next := hare.next.Load()"}
	s.call(1, "walk()")
	s.step(1, "load n0.next = n1", 40).Failpoint = "walk.hare"
	s.Pictures = append(s.Pictures, last)
	s.add(result.FaultEvent, 1, "turns n2.next from n3 back to n0", 41)
	for i := range 12 {
		s.step(1, fmt.Sprintf("load n%d.next = n%d", 4+i%3, 4+(i+1)%3), 40).Lap = true
		s.Events[len(s.Events)-1].Failpoint = "walk.load@demo.go:40"
	}
	c := violation("cycle/floyd", result.Livelock, "is not obstruction-free: T1 spins forever after splice", s)
	c.Expect, c.About = oracle.Progress, "One edit can trap\na cycle detector."
	return c
}

func floyd() result.Case { return spliced(listPicture([]int{1, 2, 0, 4, 5, 6, 4}, 2, 1, 5)) }

// crowd returns a deadlock among many threads.
func crowd(threads int) result.Case {
	s := newScript(threads)
	for thread := 1; thread <= threads; thread++ {
		s.call(thread, "transfer(1)")
		s.step(thread, fmt.Sprintf("lock accounts[%d].mu", thread), 7)
	}
	s.add(result.GapEvent, 0, "1,000 steps left out", 0).Call = -1
	for thread := 1; thread <= threads; thread++ {
		next := thread%threads + 1
		s.add(result.ParkedEvent, thread, fmt.Sprintf("waits for accounts[%d].mu, held by T%d", next, next), 8)
	}
	return violation("bank", result.Deadlock, "deadlocks: every thread waits forever", s)
}

func pass(name string) result.Case {
	return result.Case{
		Scenario: "demo", Name: name, Subject: name, Claim: oracle.LockFree, Strategy: "random",
		Expect: oracle.Pass, Verdict: oracle.Pass, Schedules: 2000, Steps: 91_000, Seconds: 0.02,
		Operations: []result.Operation{
			{Name: "push", Calls: 4000, Steps: 10_000, Longest: 9, Worst: 9, Bound: 16, Histogram: []int64{0, 0, 3000, 990, 10}},
			{Name: "pop", Calls: 1000, Steps: 3500, Longest: 12, Worst: 11},
		},
		Failpoints: []result.Failpoint{
			{Name: name + "/push.link", Kind: "CAS", Hits: 5000, Won: 4000, Lost: 1000, Kills: 7},
			{Name: name + "/pop.take", Kind: "CAS", Hits: 900, Won: 900}, {Name: name + "/pop.help", Kind: "load"},
		},
		Counters: []result.Count{{Name: "eliminations", Count: 1234}},
	}
}

func garbage() []result.Case {
	hazard, epoch := pass("register/hazard"), violation("register/epoch", result.Unbounded, "piles up garbage", newScript(1))
	hazard.Garbage = &result.Garbage{Peak: 3, Left: 2, Bound: 20, Series: []result.Sample{{Step: 5, Nodes: 3}, {Step: 9, Nodes: 2}}}
	hazard.Penalties = []result.Penalty{{Thread: 1, At: "read.value", Records: 1, Pinned: 1}, {Thread: 2, At: "read.value", Records: 1, Pinned: 1}}
	epoch.Expect, epoch.Garbage = oracle.Leak, &result.Garbage{Peak: 1200, Left: 1200, Bound: 20}
	epoch.Penalties = []result.Penalty{{Thread: 1, At: "read.value", Records: 1, Pinned: 1200}}
	return []result.Case{hazard, epoch}
}

// pinned returns a leak whose trace has a record that pins a retired node.
func pinned() result.Case {
	c, s := garbage()[1], newScript(1)
	s.Pictures = []result.Picture{{Roots: []result.Link{{Name: "head", To: "n1"}}, Nodes: []result.Node{
		{Name: "n0", State: result.Retired}, {Name: "n1", Links: []result.Link{{Name: "next", To: "n2", Marked: true}}},
		{Name: "n2", State: result.Freed}, {Name: "r0", Links: []result.Link{{Name: "hazards[0]", To: "n0"}, {Name: "next", To: "r9"}}},
	}}}
	s.Garbage, s.Penalties = []result.Sample{{Step: 1, Nodes: 1}, {Step: 2, Nodes: 30}}, c.Penalties
	for value := range 6 {
		s.whole(1, fmt.Sprintf("write(%d)", value), "")
	}
	s.add(result.StepEvent, 0, "load r0.hazards[0] = n0", 50).Call = -1
	s.add(result.StepEvent, 0, "free n2", 51).Call = -1
	c.Failure.Trace = &s.Trace
	return c
}

func schedulers() []result.Case {
	random, lockstep := pass("counter/cas"), pass("counter/cas")
	lockstep.Name, lockstep.Strategy, lockstep.Exhausted = "in lockstep", "lockstep", true
	return []result.Case{random, lockstep}
}

func classified() result.Case {
	c, witness := pass("set/lazy"), livelock().Failure
	c.Progress, c.Operations[0].Progress, c.Operations[1].Progress = "blocking", "blocking", "wait-free"
	witness.Claim = oracle.LockFree
	for _, claim := range []oracle.Claim{oracle.WaitFree, oracle.LockFree} {
		c.Witnesses = append(c.Witnesses, result.Witness{Claim: claim, Operations: []string{"push"}, Failure: witness})
	}
	return c
}

// oddities returns the cases that are neither a plain pass nor a traced violation.
func oddities() []result.Case {
	missed, unsure, native, other := pass("stack/aba"), pass("stack/treiber"), aba(), livelock()
	missed.Expect = oracle.Safety
	unsure.Verdict, unsure.Kind, unsure.Reason = oracle.Inconclusive, result.FaultNeverFired, "its fault kill at pop.help never fired"
	unsure.Rerun = []string{"chaos", "test", "-run", "^TestStack$"}
	other.Rerun = unsure.Rerun
	unsure.Notes = []string{"2 goroutines were left running."}
	native.Native, native.Failure.Trace, native.Failure.Details = true, nil, []string{"first line\n\tsecond line"}
	other.Expect, other.Failure.Trace = oracle.Safety, nil
	return []result.Case{missed, unsure, native, other}
}

// hostile puts text into every place that a user or the code under test can fill.
func hostile(text string) *reports.Result {
	s := newScript(2)
	s.Threads[1] = text
	s.Pictures = []result.Picture{{
		Roots: []result.Link{{Name: text, To: text}, {Name: "hare", To: text}}, Fields: []string{text},
		Nodes: []result.Node{{Name: text, Type: text, State: text, Fields: []string{text}, Links: []result.Link{{Name: text, To: text, Tag: text}}}},
	}}
	s.call(1, text)
	s.whole(2, text, text)
	s.whole(0, text, text)
	step := s.step(1, text, 1)
	step.File, step.Failpoint = text, text
	s.Source, s.Loops, s.Conflict = map[string]string{text + ":1": text}, []result.Loop{{Text: text}}, []int{0, 1}
	failed, passed := violation(text, result.Livelock, text, s), pass(text)
	failed.Scenario, failed.About, failed.Notes, failed.Failure.Details, failed.Failure.Digest = text, text, []string{text}, []string{text}, text
	passed.Scenario, passed.Operations[0].Name, passed.Counters[0].Name = text, text, text
	leaks := garbage()
	leaks[0].Name, leaks[0].Penalties[0].At = text, text
	r := resultOf(append(leaks, failed, passed)...)
	r.Notes = []string{text}
	return r
}

const attack = "</script><script>pwned=1</script><img src=//x.invalid onerror=pwned=1>'\"`$(false) ../%s\\ " +
	"\x1b[2J\a\r\n\u202e\u2028\x9b]]>|```\n# {{data}} [a](b) @x"

func resultOf(cases ...result.Case) *reports.Result {
	r := &reports.Result{Format: result.Format, OK: true, Seed: 1, Cases: cases}
	for _, c := range cases {
		r.OK = r.OK && c.Verdict == c.Expect
	}
	return r
}
