package explore

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/chaos/chaos/faults"
	"github.com/chaos/chaos/internal/engine/config"
	"github.com/chaos/chaos/internal/engine/harness"
	"github.com/chaos/chaos/internal/engine/workload"
	"github.com/chaos/chaos/internal/search/strategy"
	"github.com/chaos/chaos/oracle"
)

// SettingError is a setting that does not suit the subject.
type SettingError struct {
	// Key is the setting's name, and Field the part of a fault that is wrong.
	Key, Field string
	// Index is the place of the fault, the setup call or the program's thread, from 0.
	// Call is the place of the call within that thread.
	Index, Call int
	Problem     string
	// Given is a name that is not among Valid, if that is the problem.
	Given string
	Valid []string
}

func (e *SettingError) Error() string { return e.Key + ": " + e.Problem }

// Validate reports the first setting of a case that is wrong, as a *SettingError.
func Validate(c Case) error {
	for _, check := range []func() *SettingError{c.checkSizes, c.checkNames, c.checkOptions, c.checkProgram, c.checkFaults} {
		if err := check(); err != nil {
			return err
		}
	}
	return nil
}

func (c Case) checkSizes() *SettingError {
	s := c.Settings
	shape := c.Subject.Shape(s)
	for _, size := range []struct {
		key         string
		value, most int
	}{
		{"threads", max(s.Threads, shape.Threads), config.MaxThreads}, {"threads", s.Threads, config.MaxThreads},
		{"program", len(s.Program), config.MaxThreads}, {"ops", s.Ops, config.MaxOps}, {"keys", s.Keys, config.MaxKeys},
		{"prefill", shape.Prefill, config.MaxOps}, {"steps", s.Steps, config.MaxSteps},
		{"workers", c.Workers, config.MaxWorkers}, {"schedules", s.Schedules, max(s.Schedules, 0)},
	} {
		if size.value < 0 {
			return &SettingError{Key: size.key, Problem: fmt.Sprintf("%d is negative", size.value)}
		}
		if size.value > size.most {
			return &SettingError{Key: size.key, Problem: fmt.Sprintf("%d is above the limit of %d", size.value, size.most)}
		}
	}
	if calls := shape.Threads * shape.Ops; calls > config.MaxCalls {
		return &SettingError{Key: "ops", Problem: fmt.Sprintf("%d calls in all is above the limit of %d", calls, config.MaxCalls)}
	}
	if most := c.Subject.MaxThreads(); s.Threads > most {
		return &SettingError{Key: "threads", Problem: fmt.Sprintf("the roles of %s allow at most %d", c.Subject.Name, most)}
	}
	return nil
}

func unknown[T ~string](key, what string, given T, valid []T) *SettingError {
	if given == "" || slices.Contains(valid, given) {
		return nil
	}
	err := &SettingError{Key: key, Given: string(given), Problem: fmt.Sprintf("unknown %s %q", what, given)}
	for _, name := range valid {
		err.Valid = append(err.Valid, string(name))
	}
	return err
}

func (c Case) checkNames() *SettingError {
	s := c.Settings
	if err := unknown("strategy", "strategy", s.Strategy, strategy.Names()); err != nil {
		return err
	}
	if err := unknown("claim", "claim", s.Claim, oracle.Claims()); err != nil {
		return err
	}
	return unknown("garbage", "garbage setting", s.Garbage, []oracle.Garbage{oracle.GarbageNone, oracle.GarbageBounded})
}

func (c Case) checkOptions() *SettingError {
	for _, name := range slices.Sorted(maps.Keys(c.Settings.Options)) {
		if err := unknown("options", "option", name, slices.Sorted(maps.Keys(c.Subject.Options))); err != nil {
			err.Problem = fmt.Sprintf("%s has no option %q", c.Subject.Name, name)
			return err
		}
	}
	if check := c.Subject.CheckOptions; check != nil {
		if err := check(c.Options()); err != nil {
			return &SettingError{Key: "options", Problem: err.Error()}
		}
	}
	return nil
}

func (c Case) setupProgram() (*workload.Program, error) {
	return c.Subject.Read([][]config.Call{c.Settings.Setup})
}

func (c Case) checkProgram() *SettingError {
	program, err := c.Program()
	if c.Settings.Program == nil {
		_, err = c.setupProgram()
	}
	if bad, ok := errors.AsType[*workload.CallError](err); ok {
		e := &SettingError{Key: "program", Index: bad.Thread - 1, Call: bad.Index, Problem: bad.Problem}
		if bad.Thread == 0 {
			e.Key, e.Index = "setup", bad.Index
		}
		if bad.Unknown != "" {
			e.Given, e.Valid = bad.Unknown, c.Subject.OpNames()
		}
		return e
	}
	if program != nil && program.Len() == len(program.Calls[0]) {
		return &SettingError{Key: "program", Problem: "no thread makes a call"}
	}
	return nil
}

func (c Case) checkFaults() *SettingError {
	for i, fault := range c.Settings.Faults {
		if err := c.checkFault(fault); err != nil {
			err.Key, err.Field, err.Index = "faults", err.Key, i
			return err
		}
	}
	return nil
}

// checkFault puts the fault's field in Key.
func (c Case) checkFault(f faults.Fault) *SettingError {
	threads := c.Subject.Shape(c.Settings).Threads
	if c.Settings.Program != nil {
		threads = len(c.Settings.Program)
	}
	switch {
	case f.Do == "":
		return &SettingError{Key: "do", Problem: "a fault must say what to do"}
	case f.Thread < 0 || f.Thread > threads:
		return &SettingError{Key: "thread", Problem: fmt.Sprintf("there is no thread %d: they run from 1 to %d", f.Thread, threads)}
	case !(f.Chance >= 0 && f.Chance <= 1):
		return &SettingError{Key: "chance", Problem: fmt.Sprintf("the chance %v is not from 0 to 1", f.Chance)}
	case min(f.Hit, f.Times, f.For) < 0:
		return &SettingError{Key: "do", Problem: "hit, times and for cannot be negative"}
	case f.Times > config.MaxOps:
		return &SettingError{Key: "times", Problem: fmt.Sprintf("%d is above the limit of %d", f.Times, config.MaxOps)}
	case (f.Do == faults.Mutate) != (f.With != ""):
		return &SettingError{Key: "with", Problem: "a mutate fault, and no other, names its adversary in with"}
	}
	if err := unknown("do", "fault", f.Do, harness.Faults()); err != nil {
		return err
	}
	if err := unknown("with", "adversary", f.With, c.Subject.AdversaryNames()); err != nil {
		err.Problem = fmt.Sprintf("%s has no adversary %q", c.Subject.Name, f.With)
		return err
	}
	return c.checkGlob(harness.NewRule(f))
}

// checkGlob refuses a glob that fits no failpoint. In users' code, where the search
// for failpoints may miss some, a fault that never fires is inconclusive instead.
func (c Case) checkGlob(rule harness.Rule) *SettingError {
	if rule.At == "*" || c.Subject.SizedPaths {
		return nil
	}
	fits := func(name string) bool { return rule.Matches(c.Subject.Name, name) }
	names := failpointNames(c, fits)
	if slices.ContainsFunc(names, fits) {
		return nil
	}
	err := &SettingError{Key: "at", Given: rule.At, Valid: names}
	err.Problem = fmt.Sprintf("%s has no failpoint that matches %q", c.Subject.Name, rule.At)
	for i := 0; i < len(names) && strings.Contains(rule.At, "/"); i++ {
		names[i] = c.Subject.Name + "/" + names[i]
	}
	return err
}
