package audit

import (
	"context"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/chaos/chaos/internal/engine/exit"
	"github.com/chaos/chaos/internal/guest/probe"
	"github.com/chaos/chaos/internal/guest/worker"
	"github.com/chaos/chaos/internal/result"
	"github.com/chaos/chaos/internal/usercode/instrument"
	"github.com/chaos/chaos/internal/usercode/testsuite"
)

// Replay runs a failure of an audit or a check again, on the code as it is now.
func Replay(ctx context.Context, failure *result.Failure) (result.Case, error) {
	origin := *failure.Origin
	dir, err := findOrigin(ctx, failure)
	if err != nil {
		return result.Case{}, err
	}
	if failure.Run != nil {
		return testsuite.Replay(ctx, dir, failure)
	}
	if origin.Test != "" {
		return replayCheck(ctx, dir, failure)
	}
	request := requestOf(origin.Flags)
	request.Seed, request.Settings = &failure.Seed, failure.Settings
	a, err := findAgain(ctx, dir, request, failure)
	if err != nil {
		return result.Case{}, err
	}
	if err := a.buildLess(ctx, buildTogether(ctx, []*auditor{a})); err != nil {
		return result.Case{}, err
	}
	if a.target.Problem != "" {
		return result.Case{}, exit.BadInputf("%s %s", failure.Subject, a.target.Problem)
	}
	report, _, err := a.run(ctx, failure)
	return report, err
}

// findAgain returns the auditor of the type that a failure is of.
func findAgain(ctx context.Context, dir string, r Request, failure *result.Failure) (*auditor, error) {
	program, err := load(ctx, place{dir, []string{failure.Origin.Package}}, r)
	if err != nil {
		return nil, err
	}
	if r.Type+r.New == "" {
		_, r.Type, _ = strings.Cut(failure.Subject, ".")
	}
	auditors, _, err := examine(ctx, program, program.Roots()[0], r)
	if err != nil {
		return nil, err
	}
	for _, a := range auditors {
		if a.target.Subject == failure.Subject && a.target.Problem == "" {
			a.origin.Flags = failure.Origin.Flags
			return a, nil
		}
	}
	return nil, exit.BadInputf("the failure is of %s, which can no longer be audited", failure.Subject)
}

// findOrigin looks for a failure's package: in the current module, so that another
// checkout can replay it, then beside the file, then where it was found.
func findOrigin(ctx context.Context, failure *result.Failure) (string, error) {
	origin := failure.Origin
	places := []string{"."}
	if failure.File != "" {
		places = append(places, filepath.Dir(failure.File))
	}
	if info, err := os.Stat(origin.Dir); err == nil && info.IsDir() {
		places = append(places, origin.Dir)
	}
	for _, dir := range places {
		if instrument.Provides(ctx, instrument.Request{Dir: dir, Tags: origin.Flags["tags"]}, origin.Package) {
			return dir, nil
		}
	}
	if last := places[len(places)-1]; last == origin.Dir {
		return last, nil // loading it says what is wrong
	}
	return "", exit.BadInputf("the package %s is not to be found from here, and the folder %q is gone; "+
		"run this inside a module that has it", origin.Package, origin.Dir)
}

func replayCheck(ctx context.Context, dir string, failure *result.Failure) (result.Case, error) {
	origin := failure.Origin
	suites, err := buildSuites(ctx, SuiteRequest{
		Dir: dir, Packages: []string{origin.Package}, BuildFlags: buildFlagsOf(origin.Flags),
	})
	if err != nil {
		return result.Case{}, err
	}
	test := suites[0]
	test.Name = origin.Test
	l, err := test.supervise(ctx, worker.Job{Replay: failure})
	if err != nil {
		return result.Case{}, err
	}
	if len(l.outcomes) == 0 {
		return result.Case{}, exit.BadInputf("%s no longer reaches its check of %s:\n%s", test.Name, failure.Subject, l.ending.Tail)
	}
	return verdictOf(l.outcomes[0])
}

// flags returns what a replay must know of a request, by the names of its flags.
func (r Request) flags() map[string]string {
	var methods []string
	for _, name := range slices.Sorted(maps.Keys(r.Methods)) {
		methods = append(methods, name+"="+r.Methods[name])
	}
	flags := map[string]string{
		"type": r.Type, "new": r.New, "model": r.Model, "roles": string(r.Roles), "capacity": strconv.Itoa(r.Capacity),
		"method": strings.Join(methods, ","), "skip": strings.Join(r.Skip, ","),
		"spurious": fmt.Sprint(r.Spurious), "tags": r.Tags,
	}
	maps.DeleteFunc(flags, func(_, value string) bool { return value == "" || value == "0" || value == "false" })
	return flags
}

func requestOf(flags map[string]string) Request {
	list := func(name string) []string {
		return strings.FieldsFunc(flags[name], func(r rune) bool { return r == ',' })
	}
	r := Request{Tags: flags["tags"]}
	r.Spurious = flags["spurious"] == "true"
	r.Type, r.New, r.Model = flags["type"], flags["new"], flags["model"]
	r.Roles, r.Skip = probe.Roles(flags["roles"]), list("skip")
	r.Capacity, _ = strconv.Atoi(flags["capacity"]) // it is 0 if absent
	r.Methods = map[string]string{}
	for _, mapping := range list("method") {
		name, op, _ := strings.Cut(mapping, "=")
		r.Methods[name] = op
	}
	return r
}
