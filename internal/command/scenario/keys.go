package scenario

import (
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/chaos/chaos/faults"
	"github.com/chaos/chaos/internal/command/suggest"
	"github.com/chaos/chaos/internal/engine/config"
	"github.com/chaos/chaos/internal/engine/harness"
	"github.com/chaos/chaos/internal/search/strategy"
	"github.com/chaos/chaos/oracle"
)

// MaxFaults is the most faults in a case.
const MaxFaults = 1000

// readers maps each key of a mapping to the function that stores its value in a T.
type readers[T any] map[string]func(into *T, key string, value *node) error

// field makes a reader from the place of a value and the way to read it.
func field[T, V any](place func(*T) *V, read func(n *node, what string) (V, error)) func(*T, string, *node) error {
	return func(into *T, key string, value *node) (err error) {
		*place(into), err = read(value, key)
		return err
	}
}

func fromOneTo(high int) func(*node, string) (int, error) {
	return func(n *node, what string) (int, error) { return n.integer(what, 1, high) }
}

// fromZeroTo reads a number for which zero differs from absence.
func fromZeroTo(high int) func(*node, string) (*int, error) {
	return func(n *node, what string) (*int, error) {
		value, err := n.integer(what, 0, high)
		return &value, err
	}
}

func among[T ~string](valid ...T) func(*node, string) (T, error) {
	return func(n *node, what string) (T, error) { return choice(n, what, valid) }
}

var caseKeys = readers[Case]{
	"package": readPackage,
	"test":    readTest,
	"type":    flag((*node).word), "new": flag((*node).word), "model": flag((*node).word), "roles": flag((*node).word), "tags": flag((*node).word),
	"capacity": flag(func(n *node, what string) (int, error) { return n.integer(what, 1, config.MaxOps) }),
	"method":   flag((*node).words), "skip": flag((*node).words),
	"spurious": flag(among("true", "false")), "short": flag(among("true", "false")),
	"lag":     field(func(c *Case) **time.Duration { return &c.Settings.Lag }, (*node).duration),
	"name":    field(func(c *Case) *string { return &c.Name }, (*node).word),
	"subject": readSubject,
	"expect": field(func(c *Case) *oracle.Verdict { return &c.Expect },
		among(oracle.Pass, oracle.Safety, oracle.Progress, oracle.Leak)),
	"claim": field(func(c *Case) *oracle.Claim { return &c.Settings.Claim }, among(oracle.Claims()...)),
	"garbage": field(func(c *Case) *oracle.Garbage { return &c.Settings.Garbage },
		among(oracle.GarbageNone, oracle.GarbageBounded)),
	"options": readOptions,

	"threads": field(func(c *Case) *int { return &c.Settings.Threads }, fromOneTo(config.MaxThreads)),
	"ops":     field(func(c *Case) *int { return &c.Settings.Ops }, fromOneTo(config.MaxOps)),
	"keys":    field(func(c *Case) *int { return &c.Settings.Keys }, fromOneTo(config.MaxKeys)),
	"prefill": field(func(c *Case) **int { return &c.Settings.Prefill }, fromZeroTo(config.MaxOps)),
	"setup":   readSetup,
	"program": readProgram,

	"schedules":   field(func(c *Case) *int { return &c.Settings.Schedules }, fromOneTo(Unlimited)),
	"strategy":    field(func(c *Case) *string { return &c.Settings.Strategy }, among(strategy.Names()...)),
	"jitter":      field(func(c *Case) **int { return &c.Settings.Jitter }, fromZeroTo(config.MaxSteps)),
	"preemptions": field(func(c *Case) **int { return &c.Settings.Preemptions }, fromZeroTo(config.MaxSteps)),
	"steps":       field(func(c *Case) *int { return &c.Settings.Steps }, fromOneTo(config.MaxSteps)),
	"faults":      readFaults,
}

func (n *node) action(key string) (faults.Action, error) {
	if err := n.need(key, scalar); err != nil {
		return "", err
	}
	return choice(n, "fault", append(harness.Faults(), faults.Cancel, faults.Marker))
}

var faultKeys = readers[faults.Fault]{
	"do":     field(func(f *faults.Fault) *faults.Action { return &f.Do }, (*node).action),
	"at":     field(func(f *faults.Fault) *string { return &f.At }, (*node).word),
	"thread": field(func(f *faults.Fault) *int { return &f.Thread }, fromOneTo(config.MaxThreads)),
	"hit":    field(func(f *faults.Fault) *int { return &f.Hit }, fromOneTo(config.MaxSteps)),
	"chance": field(func(f *faults.Fault) *float64 { return &f.Chance }, (*node).probability),
	"times":  field(func(f *faults.Fault) *int { return &f.Times }, fromOneTo(config.MaxOps)),
	"for":    field(func(f *faults.Fault) *int { return &f.For }, fromOneTo(config.MaxSteps)),
	"with":   field(func(f *faults.Fault) *string { return &f.With }, (*node).word),
}

// fileKeys stand at the top of a file only.
var fileKeys = []string{"$schema", "format", "about", "cases"}

func (r readers[T]) names() []string { return slices.Sorted(maps.Keys(r)) }

// read stores each entry that it has a reader for, in the order of the file.
func (r readers[T]) read(into *T, from keyed) error {
	for _, e := range from.inOrder() {
		if reader := r[e.key]; reader != nil {
			if err := reader(into, e.key, e.value); err != nil {
				return at(e.line, err)
			}
		}
	}
	return nil
}

// keyed holds the entries of a mapping under their proper keys.
type keyed map[string]entry

func (k keyed) inOrder() []entry {
	return slices.SortedFunc(maps.Values(k), func(a, b entry) int {
		if a.line != b.line {
			return a.line - b.line
		}
		return strings.Compare(a.key, b.key)
	})
}

func (k keyed) has(key string) bool {
	_, ok := k[key]
	return ok
}

// keyed checks that n is a mapping with only the valid keys.
func (n *node) keyed(what string, valid []string) (keyed, error) {
	if err := n.need(what, mapping); err != nil {
		return nil, err
	}
	entries := keyed{}
	for _, e := range n.entries {
		key, ok := suggest.Match(e.key, valid)
		if !ok {
			return nil, at(e.line, unknownKey(e.key, what, valid))
		}
		e.key = key
		entries[key] = e
	}
	return entries, nil
}

var missingSpace = regexp.MustCompile(`^\w+[:=]\S`)

func unknownKey(key, where string, valid []string) error {
	home := func(keys ...string) bool {
		_, ok := suggest.Match(key, keys)
		return ok
	}
	hint := suggest.Hint(key, valid)
	switch {
	case missingSpace.MatchString(key):
		hint = "; a colon and a space go between key and value"
	case home("seed", "workers"):
		hint = "; give it as the flag --" + suggest.Fold(key)
	case home("version"):
		hint = `; did you mean "format"?`
	case home(fileKeys...):
		hint = "; it belongs at the top of the file"
	case home(faultKeys.names()...):
		hint += " " + suggest.Quote(key) + " belongs to a fault"
	}
	return fmt.Errorf("unknown key %s in %s%s", suggest.Quote(key), where, hint)
}
