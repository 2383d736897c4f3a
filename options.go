package chaos

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/chaos/chaos/internal/engine/config"
	"github.com/chaos/chaos/internal/search/explore"
	"github.com/chaos/chaos/oracle"
)

// Option adjusts a [Check].
type Option struct{ apply func(*explore.Case) error }

func setting(set func(*explore.Case)) Option {
	return Option{func(c *explore.Case) error {
		set(c)
		return nil
	}}
}

// Seed sets the seed that every choice comes from. The default is 1.
func Seed(seed uint64) Option { return setting(func(c *explore.Case) { c.Seed = seed }) }

// Schedules sets how many schedules are tried. The default is 10,000, or fewer
// for a large workload.
func Schedules(n int) Option { return setting(func(c *explore.Case) { c.Settings.Schedules = n }) }

// Strategy picks the search: "portfolio" (the default), "random", "pct", "pos",
// "lockstep", "starve", "sweep" or "exhaustive".
func Strategy(name string) Option {
	return setting(func(c *explore.Case) { c.Settings.Strategy = name })
}

// Threads sets the most threads in a schedule. The default is 3.
func Threads(n int) Option { return setting(func(c *explore.Case) { c.Settings.Threads = n }) }

// Ops sets the most calls that a thread makes. The default is 4.
func Ops(n int) Option { return setting(func(c *explore.Case) { c.Settings.Ops = n }) }

// Program spells out each thread's calls, in place of drawing them from the seed:
//
//	chaos.Program("enqueue 1, dequeue", "dequeue")
func Program(threads ...string) Option {
	return Option{func(c *explore.Case) error {
		c.Settings.Program = make([][]config.Call, len(threads))
		for i, calls := range threads {
			for text := range strings.SplitSeq(calls, ",") {
				call, ok := config.ParseCall(text)
				if !ok {
					return fmt.Errorf("program: cannot read %q in thread %d; write an operation and its numbers, as in %q",
						text, i+1, "store 1 2")
				}
				c.Settings.Program[i] = append(c.Settings.Program[i], call)
			}
		}
		return nil
	}}
}

// Faults injects faults. A check has none unless it is given them: a claim of
// lock-freedom is only put to the test with a [Kill] or a [Stall].
func Faults(faults ...Fault) Option {
	return setting(func(c *explore.Case) { c.Settings.Faults = append(c.Settings.Faults, faults...) })
}

// Garbage says how much the subject may leave behind. Under [oracle.GarbageNone],
// a goroutine that is still there when the calls have ended is a leak.
func Garbage(garbage oracle.Garbage) Option {
	return setting(func(c *explore.Case) { c.Settings.Garbage = garbage })
}

// Expect makes the test pass only on this verdict, to show that a check can catch
// a subject that is known to be broken.
func Expect(verdict oracle.Verdict) Option {
	return Option{func(c *explore.Case) error {
		c.Expect = verdict
		if valid := []oracle.Verdict{oracle.Pass, oracle.Safety, oracle.Progress, oracle.Leak}; !slices.Contains(valid, verdict) {
			return fmt.Errorf("expect: the verdict must be one of %v, not %q", valid, verdict)
		}
		return nil
	}}
}

// Lag sets how long a busy machine may hold up one schedule. The default is 100 ms.
func Lag(length time.Duration) Option {
	return Option{func(c *explore.Case) error {
		if c.Settings.Lag = &length; length < 0 {
			return errors.New("chaos.Lag is negative")
		}
		return nil
	}}
}
