package session

import (
	"context"
	"errors"
	"fmt"

	"github.com/chaos/chaos/internal/command/scenario"
	"github.com/chaos/chaos/internal/command/store"
	"github.com/chaos/chaos/internal/engine/exit"
	"github.com/chaos/chaos/internal/guest/terms"
	"github.com/chaos/chaos/internal/result"
	"github.com/chaos/chaos/internal/search/explore"
	"github.com/chaos/chaos/oracle"
)

// Replayer runs a failure again.
type Replayer func(context.Context, *result.Failure) (result.Case, error)

// Replay runs a failure file again. One that comes from a user's package goes to foreign.
func Replay(ctx context.Context, path string, foreign Replayer) (*result.Result, error) {
	failure, err := store.ReadFailure(path)
	if err != nil {
		return nil, err
	}
	if failure.Native {
		return nil, exit.BadInputf("%s was found on real goroutines, so it cannot be replayed; "+
			"run its case without --native to look for a schedule that can", path)
	}
	replay := replayBuiltIn
	if failure.Origin != nil {
		replay = foreign
	}
	outcome, err := replay(ctx, failure)
	if wrong, ok := errors.AsType[*explore.SettingError](err); ok {
		err = exit.BadInput(scenario.Explain(wrong))
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	outcome.Expect = oracle.Pass
	if again := outcome.Failure; again != nil {
		// A failure that has changed is a new one, and is saved as such.
		again.File = ""
		if again.Digest == failure.Digest {
			again.File = path
		}
	}
	res := &result.Result{Seed: failure.Seed, Cases: []result.Case{outcome}, Interrupted: ctx.Err() != nil}
	if len(terms.Names()) > 0 {
		res.Notes = []string{"GO_FAILPOINTS played no part: a replay takes its faults from the file"}
	}
	return res, nil
}

func replayBuiltIn(ctx context.Context, failure *result.Failure) (result.Case, error) {
	entry, err := scenario.FindSubject(failure.Subject)
	switch {
	case err != nil:
		return result.Case{}, err
	case failure.Plan != nil:
		return explore.Replay(ctx, entry.Subject, failure)
	}
	// Schedule i depends only on the seed, the case and i, so the same search meets it again.
	c := explore.Case{
		Scenario: failure.Scenario, Name: failure.Case, Subject: entry.Subject,
		Settings: failure.Settings, Seed: failure.Seed, Expect: oracle.Pass, Workers: 1,
	}
	c.Settings.Schedules = max(c.Settings.Schedules, failure.Schedule)
	return explore.Run(ctx, c)
}
