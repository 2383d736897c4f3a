package oracle

import (
	"fmt"
	"slices"
	"testing"
	"time"
)

// trial is a history, and the model that it is checked against.
type trial struct {
	model   *Model
	history []Record
}

// trials returns histories of each mix and of some models with all their operations, changed by spoil.
func trials(seeds, threads, calls, kills int, spoil func(history []Record, seed int)) (made []trial) {
	all := mixes()
	for _, name := range []string{"deque0", "stack2", "map", "register", "counter"} {
		all = append(all, simulation{reference: referenceNamed(name)})
	}
	for _, mix := range all {
		for seed := range seeds {
			mix.choose, mix.threads, mix.calls, mix.kills = seeded(seed), threads, calls, kills
			history := mix.run()
			spoil(history, seed)
			made = append(made, trial{mix.model, history})
		}
	}
	return made
}

func blurAll(history []Record, seed int) { blur(history, seeded(seed)) }

// blurSome leaves most hints right, as those of real code are.
func blurSome(history []Record, seed int) {
	for i, choose := 0, seeded(seed); i < len(history); i++ {
		if choose(8) == 0 {
			blur(history[i:i+1], choose)
		}
	}
}

// repeatAnswer gives a late call the answer of an early one, which is nearly always illegal.
func repeatAnswer(history []Record, _ int) {
	answered := func(r Record) bool { return r.Result.value > 0 }
	early, late := slices.IndexFunc(history, answered), slices.IndexFunc(history[len(history)/2:], answered)
	if late >= 0 {
		history[len(history)/2+late].Result = history[early].Result
	}
}

// BenchmarkStages prints, for the checker less each stage, its time against that of the whole
// checker, and how many histories it leaves unknown.
func BenchmarkStages(b *testing.B) {
	sets := []struct {
		name   string
		trials []trial
	}{
		{"short", trials(400, 3, 4, 0, func([]Record, int) {})},
		{"short, blurred", trials(400, 3, 4, 1, blurSome)},
		{"long, blurred", trials(4, 32, 30, 8, blurSome)},
		{"long, no hints", trials(4, 32, 30, 8, blurAll)},
		{"long, wrong", trials(2, 16, 30, 4, repeatAnswer)},
	}
	for b.Loop() {
		whole := make([]time.Duration, len(sets))
		for without := -1; without < len(stages); without++ {
			name, rest := "nothing", stages
			if without >= 0 {
				name, rest = stages[without].name, slices.Delete(slices.Clone(stages), without, without+1)
			}
			fmt.Printf("| %s |", name)
			for i, set := range sets {
				spent, unknown := checkAll(set.trials, rest)
				if without < 0 {
					whole[i] = spent
				}
				fmt.Printf(" %s: %.1f×, %d of %d |", set.name, float64(spent)/float64(whole[i]), unknown, len(set.trials))
			}
			fmt.Println()
		}
	}
}

// checkAll returns the best time of a few passes, if they are quick.
func checkAll(trials []trial, stages []checkStage) (best time.Duration, unknown int) {
	checkers := map[*Model]*checker{}
	for _, t := range trials {
		checkers[t.model] = newChecker(&t.model.rules)
		checkers[t.model].stages = stages
	}
	for began := time.Now(); best == 0 || time.Since(began) < time.Second/4; {
		start := time.Now()
		unknown = 0
		for _, t := range trials {
			if checkers[t.model].Check(t.history) == Unknown {
				unknown++
			}
		}
		if spent := time.Since(start); best == 0 || spent < best {
			best = spent
		}
	}
	return best, unknown
}
