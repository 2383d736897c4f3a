package catalogue

import (
	"github.com/chaos/chaos/algos/exchanger"
	"github.com/chaos/chaos/oracle"
	"github.com/chaos/chaos/subject"
)

// patienceOption names how often a call looks at an exchanger before it times out.
const (
	patienceOption  = "patience"
	defaultPatience = 4
)

func exchangers() []Entry {
	return []Entry{
		sound(exchangerSpec[exchanger.CAS[int]]("cas", "two threads swap values through one slot, or time out")),
		broken(exchangerSpec[exchanger.BlindTimeout[int]]("blind-timeout", "a waiter that times out leaves by a store")),
	}
}

// exchangeSteps bounds one exchange: a load and a CAS for each look, then the
// withdrawal that fails, the load of the partner's item, and the reset.
func exchangeSteps(l oracle.Load) int { return 2*l.Options[patienceOption] + 3 }

type exchangerOf[E any] interface {
	*E
	Exchange(mine *int, patience int) (*int, bool)
}

// meeting is an exchanger and the patience of its callers.
type meeting[E any] struct {
	exchanger E
	patience  int
}

func exchangerSpec[E any, P exchangerOf[E]](name, about string) subject.Spec[*meeting[E]] {
	return subject.Spec[*meeting[E]]{
		Name: "exchanger/" + name, About: about,
		New: func(env subject.Env) *meeting[E] { return &meeting[E]{patience: env.Options[patienceOption]} },
		Ops: []subject.Op[*meeting[E]]{{Name: "exchange", Do: func(m *meeting[E], c subject.Call) oracle.Result {
			if theirs, met := P(&m.exchanger).Exchange(&c.Value, m.patience); met {
				return oracle.Pair(*theirs, true)
			}
			return oracle.OK(false)
		}}},
		Model: oracle.Exchanger(), Claim: oracle.WaitFree,
		Options: map[string]int{patienceOption: defaultPatience}, CheckOptions: checkCounts,
		Bounds: oracle.Bounds{WaitFree: func(l oracle.Load) int { return exchangeSteps(l) + 1 }},
	}
}
