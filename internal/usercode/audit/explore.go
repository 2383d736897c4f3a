package audit

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/chaos/chaos/internal/guest/relay"
	"github.com/chaos/chaos/internal/guest/worker"
	"github.com/chaos/chaos/internal/usercode/testsuite"
)

// explore answers a test that has reached chaos.Explore.
func (c checker) explore(ctx context.Context, r relay.Request) (reply relay.Reply, err error) {
	if c.Test, _, err = testOf(r); err != nil {
		return reply, err
	}
	short := slices.ContainsFunc(r.Args, func(arg string) bool { return arg == "-test.short" || arg == "-test.short=true" })
	request := testsuite.Request{Search: *r.Explore, Selection: testsuite.Selection{
		Dir: r.Dir, Packages: []string{"."}, Run: testsuite.Pattern(r.Test), Tags: c.Flags["tags"], Short: short,
	}}
	request.Seed = cmp.Or(c.Seed, request.Seed)
	request.Settings.Override(c.Settings, 0)
	res, err := testsuite.Explore(ctx, request)
	switch {
	case err != nil:
		return reply, err
	case len(res.Cases) == 0:
		return reply, cmp.Or(ctx.Err(), errors.New(strings.Join(res.Problems, "\n")))
	}
	report := res.Cases[0]
	if report.Expect = r.Expect; res.Untested {
		return reply, errors.New("no fault ever fired in " + r.Test + ", so that was not tested")
	}
	return relay.Reply{Outcomes: []relay.Outcome{c.tell(worker.Outcome{Case: report, Seed: res.Seed})}}, nil
}
