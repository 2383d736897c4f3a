package probe

import (
	"strings"

	"github.com/chaos/chaos/internal/engine/sched"
	"github.com/chaos/chaos/internal/engine/serial"
	"github.com/chaos/chaos/internal/engine/workload"
	"github.com/chaos/chaos/internal/result"
	"github.com/chaos/chaos/internal/search/explore"
	"github.com/chaos/chaos/oracle"
	"github.com/chaos/chaos/subject"
)

// trial is one shape of the type, made with one size.
type trial struct {
	*Shape
	// harness has one operation for each method, which returns all that the method does.
	harness *workload.Subject
	env     subject.Env
	pinned  bool
	// resting lets the type's goroutines come to rest between calls.
	resting bool
	// alive tells the watchdog that the code is not hung.
	alive func()

	// waits holds the methods that wait when empty or full, and leftOut those that cannot be used.
	waits   map[string]bool
	leftOut map[string]string
	// limit is the number of items at which insertion first went differently, or 0.
	limit int
	// depth is the most items that a script holds.
	depth int
	// overflow says how the structure fails at a size that is not checked, if it does.
	overflow string
}

// call is one call of a script.
type call struct {
	method string
	oracle.Args
}

// outcome is what a script did.
type outcome struct {
	// results has one entry for each call that returned.
	results []oracle.Result
	made    bool
	explore.Probed
}

// refused reports whether the last call panicked on purpose, as on a broken precondition.
func (o outcome) refused() bool {
	return o.Kind == result.Panic && !strings.Contains(o.Reason, "runtime error")
}

// run makes a fresh object, and makes the calls until one does not return.
func (t *trial) run(calls []call) (o outcome) {
	if t.alive(); t.resting {
		return t.runAtRest(calls)
	}
	probed := explore.Probe(func() {
		o = outcome{}
		object := t.harness.New(t.env)
		o.made = true
		thread := sched.Current()
		for _, c := range calls {
			t.alive()
			// Otherwise, calls that change nothing would look like one that spins.
			thread.Begin(thread.Op)
			do := t.harness.Ops[t.harness.OpIndex(c.method)].Do
			o.results = append(o.results, do(object, subject.Call{Key: c.Key, Value: c.Value}))
		}
	})
	o.Probed = probed
	return o
}

func (t *trial) runAtRest(calls []call) (o outcome) {
	r := serial.NewRunner(t.harness)
	defer r.Close()
	r.Alive = t.alive
	end := r.Run(serial.Conditions{Env: t.env, Entropy: uint64(len(calls))}, func(s *serial.Session) {
		caller := s.Caller(0)
		for _, c := range calls {
			if caller.Call(workload.Call{Op: t.harness.OpIndex(c.method), Args: c.Args}); !caller.Returned() {
				return
			}
			o.results = append(o.results, caller.Answer)
		}
	})
	o.made = end.Made
	return o
}
