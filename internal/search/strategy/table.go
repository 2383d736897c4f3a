package strategy

import (
	"cmp"
	"slices"

	"github.com/chaos/chaos/internal/engine/config"
)

// The strategies that users cannot name.
const (
	// Clash, Linger and Ambush are the three tactics of one.
	Clash  = "clash"
	Linger = "linger"
	Ambush = "ambush"
	Pileup = "pileup"
	// Serial finishes the schedules that shrinking has cut short.
	Serial = "serial"
)

// Use is a kind of schedule that a portfolio has strategies for.
type Use int

// The uses.
const (
	// Usual is any program but the next four.
	Usual Use = iota
	// Opening is one of the first of a search, which are for the bugs that need little.
	Opening
	// AgainstOne is a program in which one thread has endless rivals.
	AgainstOne
	// AmongWaiters is a program of threads that each only put or only take.
	AmongWaiters
	// FromLarge is a program that starts where a call will do something rare and long, such as a resize.
	FromLarge
	// Shrinking is a smaller program that the old turns did not make fail.
	Shrinking
	uses
)

// weights says how often a strategy takes a turn in each use.
type weights [uses]int

// table lists the seeded strategies. The search benchmark shows what each adds. Their
// order is that of a search's first schedules, and so those that most bugs yield to come first.
var table = []struct {
	name string
	new  func() Strategy
	// public says that users can name it.
	public  bool
	weights weights
}{
	{Clash, clash.ambush, false, weights{Usual: 1, Opening: 3, FromLarge: 1}},
	{config.Random, maker[random], true, weights{Usual: 1, Opening: 2, AmongWaiters: 1}},
	{config.POS, maker[pos], true, weights{Usual: 10, Opening: 4, FromLarge: 3, AmongWaiters: 1, Shrinking: 1}},
	{Linger, linger.ambush, false, weights{Usual: 5, Opening: 2, FromLarge: 3, Shrinking: 1}},
	{Ambush, outlast.ambush, false, weights{Usual: 5, Opening: 1, FromLarge: 5, Shrinking: 1}},
	{config.PCT, maker[pct], true, weights{Usual: 1, FromLarge: 1, Shrinking: 1}},
	{Pileup, maker[pileup], false, weights{Usual: 1, AmongWaiters: 3}},
	{config.Starve, maker[starve], true, weights{Usual: 1, AgainstOne: 3}},
	{config.Lockstep, maker[lockstep], true, weights{Usual: 1, AgainstOne: 1}},
	{Serial, maker[serial], false, weights{}},
}

func maker[S any, P interface {
	*S
	Strategy
}]() Strategy {
	return P(new(S))
}

// New returns the seeded strategy of that name, or nil.
func New(name string) Strategy {
	for _, row := range table {
		if row.name == name {
			return row.new()
		}
	}
	return nil
}

// Names lists what a case can give as its strategy, the default first.
func Names() []string {
	names := []string{config.Portfolio}
	for _, row := range table {
		if row.public {
			names = append(names, row.name)
		}
	}
	slices.Sort(names[1:])
	return append(names, config.Exhaustive, config.Sweep)
}

// Portfolio lists, for each use, the strategies in the order in which they take turns. A rota
// reaches the one that a bug needs sooner than a draw, which may keep missing it.
type Portfolio [uses][]string

// NewPortfolio returns the portfolio of the table, with each strategy's turns spread evenly.
func NewPortfolio() (p Portfolio) {
	type turn struct {
		name string
		at   float64
	}
	for use := range p {
		var turns []turn
		for i, row := range table {
			for n, weight := 0, row.weights[use]; n < weight; n++ {
				turns = append(turns, turn{row.name, (float64(n) + float64(i)/float64(2*len(table))) / float64(weight)})
			}
		}
		slices.SortStableFunc(turns, func(a, b turn) int { return cmp.Compare(a.at, b.at) })
		for _, t := range turns {
			p[use] = append(p[use], t.name)
		}
	}
	return p
}

// Turn returns the strategy of a schedule.
func (p *Portfolio) Turn(use Use, schedule int) string { return p[use][schedule%len(p[use])] }
