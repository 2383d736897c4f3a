package trace_test

import (
	"fmt"
	"slices"
	"strings"

	"github.com/chaos/chaos/internal/engine/sched"
	"github.com/chaos/chaos/internal/engine/trace"
	"github.com/chaos/chaos/internal/result"
)

// stage runs one scripted schedule under a recorder.
type stage struct {
	*trace.Recorder
	run *sched.Run
	// turns lists who takes each step. After them, the lowest thread goes first.
	turns []int
	// kill names the failpoint at which T1 dies.
	kill string
	// limit ends the schedule after that many steps.
	limit int
	races bool
	// construct runs before the recorder is told of the subject, and after before Finish.
	construct, after func()
}

func (s *stage) Arrive(t *sched.Thread) {
	if t.ID == 1 && t.Site.Label == s.kill {
		s.Fault(t, "killed")
		t.Kill()
	}
}

func (s *stage) Pick(ready []*sched.Thread) *sched.Thread {
	// A thread's start is no step, so it takes no turn.
	if i := slices.IndexFunc(ready, func(t *sched.Thread) bool { return t.Site == nil }); i >= 0 {
		return ready[i]
	}
	if s.limit > 0 && s.run.Steps == s.limit {
		s.run.Stop()
		return nil
	}
	if len(s.turns) == 0 {
		return ready[0]
	}
	next := s.run.Threads[s.turns[0]]
	s.turns = s.turns[1:]
	return next
}

func (s *stage) Picked(*sched.Thread)                   {}
func (s *stage) Idle()                                  { s.run.Stop() }
func (s *stage) Choose(*sched.Thread, int) int          { return 0 }
func (s *stage) Used(*sched.Thread, *sched.Finalizable) {}

// play gives each body a thread, on which it is the one call.
func (s *stage) play(subject any, bodies ...func()) *result.Trace {
	s.run = sched.NewRun(s)
	defer s.run.Close()
	s.Recorder = trace.NewRecorder(s.run)
	s.run.Execute(sched.Settings{Armed: true, Races: s.races, Observer: s.Recorder}, func(main *sched.Thread) {
		if s.construct != nil {
			s.construct()
		}
		s.Root(subject)
		for _, body := range bodies {
			s.run.Spawn(main, func(t *sched.Thread) { s.call(t, body) })
		}
	})
	defer s.run.Unwind()
	if s.after != nil {
		s.after()
	}
	return s.Finish(nil)
}

func (s *stage) call(t *sched.Thread, body func()) {
	t.Begin(sched.NewOp("op"))
	s.Call(t, "op()", false)
	body()
	s.Return(t, "done")
}

// lines writes a trace as one line for each event.
func lines(t *result.Trace) (lines []string) {
	for _, e := range t.Events {
		line := fmt.Sprintf("%s %s", t.Threads[e.Thread], e.Text)
		for i, set := range []bool{e.Lap, e.ABA, e.Blame} {
			if set {
				line += " [" + []string{"lap", "aba", "blame"}[i] + "]"
			}
		}
		if e.Type == result.GapEvent {
			line = strings.ToUpper(e.Text)
		}
		lines = append(lines, line)
	}
	return lines
}
