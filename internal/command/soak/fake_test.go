package soak

import (
	"context"
	"errors"
	"fmt"
	"os"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/chaos/chaos/internal/engine/config"
	"github.com/chaos/chaos/internal/result"
	"github.com/chaos/chaos/oracle"
)

// roles are what this test binary can be started as.
var roles = map[string]func(){"worker": func() { Serve(fakeSearch) }}

func TestMain(m *testing.M) {
	if len(os.Args) > 1 && roles[os.Args[1]] != nil {
		roles[os.Args[1]]()
		return
	}
	m.Run()
}

// behaviours are what a fake search does before it answers, by the target's subject.
var behaviours = map[string]func(ctx context.Context, c *result.Case, seed uint64, alive func()) error{
	"passes": func(context.Context, *result.Case, uint64, func()) error { return nil },
	"has-two-bugs": func(_ context.Context, c *result.Case, seed uint64, _ func()) error {
		*c = failing(*c, fmt.Sprint("bug ", seed%2), 2+int(seed%5))
		return nil
	},
	"crashes-on-odd-seeds": func(_ context.Context, _ *result.Case, seed uint64, _ func()) error {
		if seed%2 == 1 {
			panic("out of luck")
		}
		return nil
	},
	"hangs-on-odd-seeds": func(_ context.Context, _ *result.Case, seed uint64, _ func()) error {
		if seed%2 == 1 {
			time.Sleep(time.Hour)
		}
		return nil
	},
	"errs": func(context.Context, *result.Case, uint64, func()) error { return errors.New("no such luck") },
	"never-ends": func(ctx context.Context, c *result.Case, _ uint64, alive func()) error {
		for ; ctx.Err() == nil; time.Sleep(time.Millisecond) {
			alive()
		}
		*c = doubtful(*c, result.Interrupted)
		return nil
	},
	"prints": func(_ context.Context, c *result.Case, _ uint64, _ func()) error {
		fmt.Println("not JSON")
		c.Notes = []string{"listener=" + os.Getenv("GO_FAILPOINTS_HTTP")}
		return nil
	},
}

func fakeSearch(ctx context.Context, t Target, seed uint64, alive func()) ([]result.Case, error) {
	c := passing(t.identity)
	err := behaviours[t.Subject](ctx, &c, seed, alive)
	return []result.Case{c}, err
}

func named(subject string) identity {
	return identity{Scenario: "fake", Name: subject, Subject: subject, Expect: oracle.Pass}
}

func passing(id identity) result.Case {
	c := id.blank()
	c.Verdict, c.Schedules, c.Steps, c.Digest = oracle.Pass, 10, 100, "00000000000000ab"
	return c
}

func doubtful(c result.Case, kind result.Kind) result.Case {
	c.Verdict, c.Kind, c.Reason = kind.Verdict(), kind, "because of "+string(kind)
	return c
}

func failing(c result.Case, cause string, ops int) result.Case {
	c = doubtful(c, result.NotLinearizable)
	c.Failure = &result.Failure{
		Scenario: c.Scenario, Case: c.Name, Subject: c.Subject, Verdict: c.Verdict, Kind: c.Kind, Reason: c.Reason,
		Cause: cause, Size: result.Size{Threads: 2, Ops: ops}, Plan: &result.Plan{Calls: make([][]config.Call, 3)},
	}
	return c
}

func fakeOptions(dir string, subjects ...string) Options {
	self, _ := os.Executable()
	o := Options{
		Seed: 1, Shard: Shard{Count: 1}, Dir: dir, Duration: time.Hour, Workers: 1, Patience: time.Minute,
		Command: []string{self, "worker"},
	}
	for _, subject := range subjects {
		o.Targets = append(o.Targets, Target{identity: named(subject)})
	}
	return o
}

// watcher stops a soak once it has seen enough.
type watcher struct {
	enough func(Status, []Discovery) bool
	stop   func()
	found  []Discovery
	check  func(Discovery)
}

func (w *watcher) Progress(s Status) {
	if w.enough != nil && w.enough(s, w.found) {
		w.stop()
	}
}

func (w *watcher) Found(d Discovery) {
	if w.found = append(w.found, d); w.check != nil {
		w.check(d)
	}
}

func searched(schedules int) *watcher {
	return &watcher{enough: func(s Status, _ []Discovery) bool { return s.Schedules >= schedules }}
}

func soakUntil(t *testing.T, o Options, w *watcher) *result.Result {
	t.Helper()
	s, err := Open(o)
	require.NoError(t, err)
	defer s.Close()
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	w.stop = stop
	res, err := s.Run(ctx, w)
	require.NoError(t, err)
	return res
}

// record leaves a folder as a soak would that was killed after these answers of its first target.
func record(t *testing.T, o Options, answers ...result.Case) {
	t.Helper()
	s, err := Open(o)
	require.NoError(t, err)
	defer s.Close()
	s.listener, s.ticked = new(watcher), time.Now()
	for _, c := range answers {
		round := s.journal.ledgers[0].Next
		require.NoError(t, s.record(job{round: round, request: request{Seed: o.Shard.seed(o.Seed, round)}}, []result.Case{c}))
		require.NoError(t, s.flush(false))
	}
}
