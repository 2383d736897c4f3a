package explore

import (
	"slices"

	"github.com/chaos/chaos/internal/result"
)

// joinedRuns is how many runs of a schedule are considered for joining.
const joinedRuns = 64

// joinTurns looks for fewer switches: it moves a thread's run of steps next to its
// previous or its next run, or leaves the run to be made up for later.
func (s *shrinker) joinTurns() bool {
	if s.perpetual {
		return false
	}
	runs := runsOf(s.best.turns)
	try := func(parts ...[][]result.Turn) bool {
		a := s.best.attempt
		a.turns = slices.Concat(slices.Concat(parts...)...)
		return s.try(a)
	}
	for i := range min(len(runs), joinedRuns) {
		if try(runs[:i+1]) || try(runs[:i], runs[i+1:]) {
			return true
		}
		j := i + 1 + slices.IndexFunc(runs[i+1:], func(run []result.Turn) bool { return run[0][0] == runs[i][0][0] })
		if j > i && (try(runs[:i+1], runs[j:j+1], runs[i+1:j], runs[j+1:]) || try(runs[:i], runs[i+1:j], runs[i:i+1], runs[j:])) {
			return true
		}
	}
	return false
}

// runsOf groups turns by thread, leaving out those that only start a thread.
func runsOf(turns []result.Turn) (runs [][]result.Turn) {
	for _, turn := range turns {
		switch last := len(runs) - 1; {
		case turn[1] < 0 && turn[2] == 1:
		case last >= 0 && runs[last][0][0] == turn[0]:
			runs[last] = append(runs[last], turn)
		default:
			runs = append(runs, []result.Turn{turn})
		}
	}
	return runs
}
