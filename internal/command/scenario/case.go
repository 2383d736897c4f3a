package scenario

import (
	"cmp"
	"errors"
	"fmt"
	"strings"

	"github.com/chaos/chaos/faults"
	"github.com/chaos/chaos/internal/command/suggest"
	"github.com/chaos/chaos/internal/engine/config"
	"github.com/chaos/chaos/internal/search/explore"
	"github.com/chaos/chaos/oracle"
)

// Case is a case, and the places in its file that it came from.
type Case struct {
	explore.Case
	Source Source
	// Stem is the name before it was numbered to tell it from another.
	Stem string

	line int
	// own holds the keys that the case spells out, and keys also those it inherits.
	own, keys keyed
	faultKeys []keyed
}

func (c *Case) read() error {
	if err := c.checkKind(); err != nil {
		return err
	}
	// The subject goes first, because it defines the names that other keys use.
	if subject, ok := c.keys["subject"]; ok {
		if err := readSubject(c, subject.key, subject.value); err != nil {
			return err
		}
	}
	if err := caseKeys.read(c, c.keys); err != nil {
		return err
	}
	c.Name, c.Expect = cmp.Or(c.Name, c.SubjectName()), cmp.Or(c.Expect, oracle.Pass)
	c.Stem = c.Name
	if c.own.has("strategy") && !c.own.has("jitter") && !c.own.has("preemptions") {
		c.Settings.SetStrategy(c.Settings.Strategy)
	}
	if err := c.checkSweep(); err != nil {
		return err
	}
	return c.checkWorkload()
}

// checkSweep refuses the keys that the file's own choice of a sweep would ignore.
func (c *Case) checkSweep() error {
	for i, fault := range c.Settings.Faults {
		swept := c.Settings.Strategy == config.Sweep && (fault.Do == faults.Kill || fault.Do == faults.Stall)
		for _, key := range []string{"chance", "times"} {
			if swept && c.faultKeys[i].has(key) {
				return problemAt(c.faultKeys[i][key].line, "%s has no effect: a sweep tries one %s per schedule, at every moment in turn", key, fault.Do)
			}
		}
	}
	return nil
}

func (c *Case) checkWorkload() error {
	s := &c.Settings
	if c.keys.has("setup") && c.keys.has("prefill") {
		return problemAt(c.keys["prefill"].line, "prefill draws the calls that setup spells out; give one of the two")
	}
	if s.Program == nil {
		return nil
	}
	if s.Prefill != nil && *s.Prefill > 0 {
		return problemAt(c.keys["prefill"].line, "nothing is drawn for a program; spell the calls out under setup")
	}
	if s.Threads != 0 && s.Threads != len(s.Program) {
		return problemAt(c.keys["threads"].line, "threads is %d, but the program at line %d has %d",
			s.Threads, c.keys["program"].line, len(s.Program))
	}
	for _, calls := range s.Program {
		if s.Ops != 0 && s.Ops < len(calls) {
			return problemAt(c.keys["ops"].line, "ops is %d, but a thread of the program at line %d makes %d calls",
				s.Ops, c.keys["program"].line, len(calls))
		}
	}
	return nil
}

// Validate checks the case as it is once flags have changed it, and runs the
// subject briefly if a fault names failpoints. Its error is bad input.
func (c *Case) Validate() error {
	if err := c.validate(); err != nil {
		return c.Source.locate(err)
	}
	return nil
}

func (c *Case) validate() error {
	switch s := &c.Settings; {
	case s.Preemptions != nil && s.Strategy != config.Exhaustive:
		return problemAt(c.keys["preemptions"].line, "preemptions bounds an exhaustive search, but the strategy is %s",
			cmp.Or(s.Strategy, config.Portfolio))
	case s.Jitter != nil && !s.TakesJitter():
		return problemAt(c.keys["jitter"].line, "jitter tunes the lockstep strategy, but the strategy is %s", s.Strategy)
	case c.Origin != nil:
		return nil
	}
	for {
		err := explore.Validate(c.Case)
		wrong, ok := errors.AsType[*explore.SettingError](err)
		if !ok {
			return at(c.line, err)
		}
		if !c.respellGlob(wrong) {
			return at(c.lineOf(wrong), Explain(wrong))
		}
	}
}

// respellGlob retries a glob that matched nothing with hyphens, which is how
// built-in failpoints are spelt.
func (c *Case) respellGlob(wrong *explore.SettingError) bool {
	if wrong.Field != "at" {
		return false
	}
	glob := &c.Settings.Faults[wrong.Index].At
	given := *glob
	*glob = strings.NewReplacer("_", "-", " ", "-").Replace(given)
	return *glob != given
}

func (c *Case) lineOf(wrong *explore.SettingError) int {
	if wrong.Key == "faults" {
		fault := c.faultKeys[wrong.Index]
		return cmp.Or(fault[wrong.Field].line, fault["do"].line)
	}
	return cmp.Or(c.keys[wrong.Key].line, c.line)
}

// Explain adds the nearest valid name to a setting's error.
func Explain(wrong *explore.SettingError) error {
	if len(wrong.Valid) == 0 {
		return wrong
	}
	return fmt.Errorf("%s%s", wrong.Problem, suggest.Hint(wrong.Given, wrong.Valid))
}
