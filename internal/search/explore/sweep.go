package explore

import (
	"slices"

	"github.com/chaos/chaos/faults"
	"github.com/chaos/chaos/internal/engine/harness"
)

// sweptSchedules is how many schedules are swept from end to end, unless the case limits the count.
const sweptSchedules = 64

// sweep takes one schedule after another, and kills and stalls each thread at
// every failpoint that it passes. A case's own kills and stalls narrow that down.
func (e *exploration) sweep(m *campaign) *execution {
	var swept []int
	m.uses = slices.DeleteFunc(m.uses, func(u use) bool {
		do := e.config.Rules[u.rule].Do
		if do == faults.Kill || do == faults.Stall {
			swept = append(swept, u.rule)
		}
		return do == faults.Kill || do == faults.Stall
	})
	if swept == nil {
		swept = []int{e.own.kill, e.own.stall}
	}
	s := e.newSequence()
	defer s.finish()
	if s.most == 0 && e.scaled(defaultSchedules) < defaultSchedules {
		s.most = e.scaled(defaultSchedules)
	}
	for base := 0; (s.most > 0 || base < sweptSchedules) && s.mayGoOn(); base++ {
		a := s.plan(m, base).clone()
		a.Survey = swept
		moments := slices.Clone(s.execute(&a, harness.Scout).Moments)
		a.Survey = nil
		s.try(&a)
		for i := 0; i < len(moments) && s.mayGoOn(); i++ {
			struck := a
			struck.Strikes = append(slices.Clip(a.Strikes), moments[i])
			s.try(&struck)
		}
	}
	return s.failure
}

func (s *sequence) try(a *attempt) {
	a.Budget = s.budget
	if suspect := s.add(a, s.execute(a, harness.Search)); suspect != nil {
		s.failure = s.verify(suspect)
	}
}
