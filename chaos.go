package chaos

import (
	"cmp"
	"os"
	"path"
	"reflect"
	"strings"
	"sync"
	"testing"

	"github.com/chaos/chaos/faults"
	"github.com/chaos/chaos/internal/engine/config"
	"github.com/chaos/chaos/internal/engine/workload"
	"github.com/chaos/chaos/internal/guest/relay"
	"github.com/chaos/chaos/internal/guest/terms"
	"github.com/chaos/chaos/internal/guest/worker"
	"github.com/chaos/chaos/internal/search/explore"
	"github.com/chaos/chaos/oracle"
	"github.com/chaos/chaos/subject"
)

type (
	// Spec describes a concurrent object of type S. New and Ops are required.
	Spec[S any] = subject.Spec[S]
	// Op is one operation that threads may call.
	Op[S any] = subject.Op[S]
	// Adversary edits shared memory between two steps, when a Mutate fault names it.
	Adversary[S any] = subject.Adversary[S]
	// Env is what a constructor may depend on.
	Env = subject.Env
	// Call holds the thread and the arguments of one call.
	Call = subject.Call
	// Hand is what a thread carries from call to call.
	Hand = subject.Hand
	// Role confines a kind of thread to some operations.
	Role = subject.Role
	// Victim is the thread at whose failpoint an adversary acts.
	Victim = subject.Victim
	// Fault says what to inject, and where.
	Fault = faults.Fault
)

// What a Fault can do.
const (
	// Stall holds a thread while the others go on.
	Stall = faults.Stall
	// Kill stops a thread for good, without running its deferred calls.
	Kill = faults.Kill
	// Mutate lets an Adversary edit shared memory.
	Mutate = faults.Mutate
	// Cancel cancels a context that an explored test has made.
	Cancel = faults.Cancel
	// Marker runs the body of a pingcap/failpoint marker that an explored test reaches.
	Marker = faults.Marker
)

// When an Op is called, if not by the threads.
const (
	// First is before they start.
	First = subject.First
	// Last is after they have ended.
	Last = subject.Last
)

// Check searches the schedules of a subject, and fails the test unless all of
// them pass. It fails it too if the search is inconclusive.
//
// The spec's functions run in another process: see the package comment.
func Check[S any](t testing.TB, spec Spec[S], options ...Option) {
	t.Helper()
	if explored {
		t.Skip("it calls chaos.Check, which chaos test runs")
	}
	if worker.Current != nil {
		watchTest(t, &spec)
		spec.Name = cmp.Or(spec.Name, typeName(reflect.TypeFor[S]()))
		bound, err := workload.Bind(spec)
		c := explore.Case{Subject: bound, Seed: config.DefaultSeed, Expect: oracle.Pass}
		if err == nil {
			err = configure(&c, options)
		}
		worker.Current.Check(t.Name(), spec.Name, c, err)
	} else {
		tell(t, nextOutcome(t, relay.Request{}))
	}
}

func tell(t testing.TB, outcome relay.Outcome) {
	if t.Helper(); outcome.Failed {
		t.Errorf("\n%s", outcome.Text)
	} else if outcome.Text != "" {
		t.Logf("\n%s", outcome.Text)
	}
}

func configure(c *explore.Case, options []Option) (err error) {
	// A test's closures may share variables, which schedules side by side would race on.
	c.Subject.Traits, c.Workers = workload.UsersCode(), 1
	for _, option := range options {
		if option.apply != nil {
			err = cmp.Or(err, option.apply(c))
		}
	}
	if err == nil {
		c.Settings.Armed, err = terms.Under(c.Subject.Name, nil)
	}
	return err
}

// typeName returns a name such as "queue.Queue", with no star and no type arguments.
func typeName(t reflect.Type) string {
	for t.Kind() == reflect.Pointer && t.Name() == "" {
		t = t.Elem()
	}
	if name, _, _ := strings.Cut(t.String(), "["); t.Name() != "" {
		return path.Base(name)
	}
	return "subject"
}

// startDir is the package's folder, which a test may leave.
var startDir, _ = os.Getwd()

// replies holds, by the name of a running test, the outcomes that it has not taken yet.
var replies sync.Map

type replyKey struct {
	test     string
	explores bool
}

type pendingReply struct {
	sync.Mutex
	*relay.Reply
}

// nextOutcome runs all of a test's checks when it reaches the first, so that the
// test's own code runs once more and not once for each.
func nextOutcome(t testing.TB, r relay.Request) relay.Outcome {
	key := replyKey{t.Name(), r.Explore != nil}
	entry, _ := replies.LoadOrStore(key, new(pendingReply))
	pending := entry.(*pendingReply)
	pending.Lock()
	defer pending.Unlock()
	if pending.Reply == nil {
		t.Cleanup(func() { replies.Delete(key) })
		binary, err := os.Executable()
		if err != nil {
			return relay.Outcome{Failed: true, Text: err.Error()}
		}
		r.Test, r.Binary, r.Dir, r.Args, r.Covered = t.Name(), binary, startDir, os.Args[1:], testing.CoverMode() != ""
		pending.Reply = new(runChecks(r))
	}
	if len(pending.Outcomes) == 0 {
		return relay.Outcome{Failed: pending.Shortfall != "", Text: pending.Shortfall}
	}
	next := pending.Outcomes[0]
	pending.Outcomes = pending.Outcomes[1:]
	return next
}
