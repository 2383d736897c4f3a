package strategy

import "github.com/chaos/chaos/internal/engine/config"

// The strategies that users cannot name.
const (
	Ambush = "ambush"
	Pileup = "pileup"
	// Serial finishes the schedules that shrinking has cut short.
	Serial = "serial"
)

// Use is a kind of schedule that a portfolio draws a strategy for.
type Use int

// The uses.
const (
	// Usual is any program but the next two.
	Usual Use = iota
	// AgainstOne is a program in which one thread has endless rivals.
	AgainstOne
	// AmongWaiters is a program of threads that each only put or only take.
	AmongWaiters
	// Shrinking is a smaller program that the old turns did not make fail.
	Shrinking
	uses
)

// weights says how often a strategy is drawn for each use.
type weights [uses]int

// table lists the seeded strategies. The search benchmark shows what each adds.
var table = []struct {
	name string
	new  func() Strategy
	// public says that users can name it.
	public  bool
	weights weights
}{
	{config.Random, maker[random], true, weights{Usual: 1, AmongWaiters: 1}},
	{config.PCT, maker[pct], true, weights{Usual: 2, Shrinking: 1}},
	{config.POS, maker[pos], true, weights{Usual: 8, AmongWaiters: 1, Shrinking: 1}},
	{config.Lockstep, maker[lockstep], true, weights{Usual: 1, AgainstOne: 1}},
	{config.Starve, maker[starve], true, weights{Usual: 1, AgainstOne: 3}},
	{Ambush, maker[ambush], false, weights{Usual: 6, Shrinking: 2}},
	{Pileup, maker[pileup], false, weights{Usual: 1, AmongWaiters: 3}},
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
	return append(names, config.Exhaustive, config.Sweep)
}

// Portfolio lists, for each use, every strategy as often as it is to be drawn.
type Portfolio [uses][]string

// NewPortfolio returns the portfolio of the table.
func NewPortfolio() (p Portfolio) {
	for _, row := range table {
		for use, weight := range row.weights {
			for range weight {
				p[use] = append(p[use], row.name)
			}
		}
	}
	return p
}
