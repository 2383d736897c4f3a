// Package config holds the settings of one case, as scenario files, flags and
// tests give them.
package config

import (
	"time"

	"github.com/chaos/chaos/faults"
	"github.com/chaos/chaos/oracle"
)

// The strategies.
const (
	Portfolio  = "portfolio"
	Random     = "random"
	PCT        = "pct"
	POS        = "pos"
	Lockstep   = "lockstep"
	Starve     = "starve"
	Exhaustive = "exhaustive"
	Sweep      = "sweep"
)

// DefaultSeed is the seed of a search that is given none.
const DefaultSeed = 1

// DefaultLag is the Lag of a search that is given none.
const DefaultLag = 100 * time.Millisecond

// Limits on a case, set well above real use.
const (
	MaxThreads = 256
	// MaxOps limits the calls of one thread, and MaxCalls those of all together.
	MaxOps   = 100_000
	MaxCalls = 1_000_000
	MaxKeys  = 100_000
	// MaxSteps limits the steps of one schedule.
	MaxSteps   = 100_000_000
	MaxWorkers = 1024
)

// Settings are the parameters of a search. A zero field takes its default.
type Settings struct {
	Threads int `json:"threads,omitempty"`
	Ops     int `json:"ops,omitempty"`
	Keys    int `json:"keys,omitempty"`
	// Prefill is the most calls that fill the object beforehand.
	Prefill *int `json:"prefill,omitempty"`
	// Setup and Program spell the workload out: thread 0's calls, then each thread's.
	Setup   []Call   `json:"setup,omitempty"`
	Program [][]Call `json:"program,omitempty"`

	Schedules int    `json:"schedules,omitempty"`
	Strategy  string `json:"strategy,omitempty"`
	// Jitter is the most extra steps in a lockstep turn. By default it varies
	// from schedule to schedule, from zero up.
	Jitter *int `json:"jitter,omitempty"`
	// Preemptions bounds an exhaustive search.
	Preemptions *int `json:"preemptions,omitempty"`
	// Steps caps one schedule. Reaching the cap is inconclusive.
	Steps int `json:"steps,omitempty"`

	// Lag is how long a busy machine may hold up one schedule. Nil means DefaultLag.
	Lag *time.Duration `json:"lag,omitempty"`

	Faults []faults.Fault `json:"faults,omitempty"`
	// Armed holds the failpoints armed through pingcap/failpoint.
	Armed []Armed `json:"armed,omitempty"`

	// Claim applies to every operation, in place of the subject's claims.
	Claim   oracle.Claim   `json:"claim,omitempty"`
	Garbage oracle.Garbage `json:"garbage,omitempty"`
	Options map[string]int `json:"options,omitempty"`
}

// Armed is one failpoint armed through pingcap/failpoint.
type Armed struct {
	// Name is a failpoint's full name.
	Name string `json:"name"`
	// Source is the text that Terms was parsed from.
	Source string `json:"source"`
	// Terms is the chain: at each hit, the first term that is allowed acts.
	Terms []Term `json:"terms"`
}

// Term is one link of an armed failpoint's chain.
type Term struct {
	// Count is how often the term may act in one schedule; negative means always.
	Count int `json:"count"`
	// Tries, if not 0, is how many hits may reach the term, whether it acts or not.
	Tries int `json:"tries,omitempty"`
	// Chance is the probability that the term acts at a hit, from 0 to 1.
	Chance float64    `json:"chance"`
	Action TermAction `json:"action"`
	// Nanos is the virtual time that TermSleep lasts.
	Nanos int64 `json:"nanos,omitempty"`
}

// TermAction is what a term does under the scheduler.
type TermAction string

// The actions of terms. Both pause and return("stall") become TermStall.
const (
	TermOff      TermAction = "off"
	TermKill     TermAction = "kill"
	TermStall    TermAction = "stall"
	TermSpurious TermAction = "spurious"
	TermSleep    TermAction = "sleep"
	TermPanic    TermAction = "panic"
	TermPrint    TermAction = "print"
)
