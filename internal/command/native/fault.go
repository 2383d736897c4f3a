package native

import (
	"cmp"
	"fmt"
	"os"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/pingcap/failpoint"

	"github.com/chaos/chaos/faults"
	"github.com/chaos/chaos/internal/engine/config"
	"github.com/chaos/chaos/internal/engine/rng"
)

// schedule is the state of the faults in one run.
type schedule struct {
	*injector
	// registry is the run's own, so that the counts of terms start afresh.
	registry failpoint.Failpoints

	mu     sync.Mutex
	random rng.Source
	states []ruleState
}

type ruleState struct {
	// met counts the chances to fire so far, and due is the one that the seed picked.
	met, due, fired int
	// hits counts matching failpoints by thread.
	hits map[int]int
}

func (in *injector) arm(random *rng.Source) (*schedule, error) {
	s := &schedule{injector: in, random: rng.Source(random.Uint64())}
	for _, chances := range in.chances {
		s.states = append(s.states, ruleState{due: 1 + random.Below(max(chances, 1)), hits: map[int]int{}})
	}
	for _, armed := range in.armed {
		if err := s.registry.Enable(armed.Name, choosing(armed.Terms)); err != nil {
			return nil, fmt.Errorf("cannot arm %s: %w", armed.Name, err)
		}
	}
	return s, nil
}

// disarm notes how long the run was, so that the next can spread its faults over as much.
func (s *schedule) disarm() {
	s.mu.Lock()
	defer s.mu.Unlock()
	for i, state := range s.states {
		// A kill shortens its run, so the estimate falls only slowly.
		s.chances[i] = max(state.met, s.chances[i]*15/16)
	}
}

// choosing rewrites a chain so that the library picks the term and returns its
// index. Left to act by itself, it would pause or sleep with the failpoint locked
// against every other thread, and print into the results.
func choosing(terms []config.Term) string {
	chain := make([]string, len(terms))
	for i, term := range terms {
		if term.Tries > 0 {
			chain[i] = fmt.Sprintf("%d*", term.Tries)
		}
		if term.Chance < 1 {
			chain[i] += strconv.FormatFloat(100*term.Chance, 'f', -1, 64) + "%"
		}
		if term.Count >= 0 {
			chain[i] += fmt.Sprintf("%d*", term.Count)
		}
		chain[i] += fmt.Sprintf("return(%d)", i)
	}
	return strings.Join(chain, "->")
}

// strike applies the faults that are due at a thread's failpoint.
func (s *schedule) strike(t *thread, at *site) {
	for _, i := range at.rules {
		rule := &s.rules[i]
		if (rule.Do == faults.Kill || rule.Do == faults.Stall) && !t.run.ended.Load() && s.due(i, t.id) {
			s.fired[i].Add(1)
			apply(t, at, rule.Do, rule.For)
		}
	}
	for _, i := range at.armed {
		// An error says that no term is allowed to act.
		if value, err := s.registry.Eval(s.armed[i].Name); err == nil && !t.run.ended.Load() {
			s.act(t, at, i, s.armed[i].Terms[value.(int)])
		}
	}
}

// due counts a thread's hit of a rule's failpoint, and reports whether the rule fires.
func (s *schedule) due(index, thread int) bool {
	rule := &s.rules[index]
	if rule.Thread != 0 && rule.Thread != thread {
		return false
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	state := &s.states[index]
	if state.hits[thread]++; rule.Hit != 0 && rule.Hit != state.hits[thread] {
		return false
	}
	state.met++
	fires := state.met >= state.due && state.fired < cmp.Or(rule.Times, 1)
	if rule.Chance > 0 {
		fires = (rule.Times == 0 || state.fired < rule.Times) && s.random.Chance(rule.Chance)
	}
	if fires {
		state.fired++
		state.due = state.met + 1 + s.random.Below(max(s.chances[index]/max(rule.Times, 1), 1))
	}
	return fires
}

func (s *schedule) act(t *thread, at *site, armed int, term config.Term) {
	if term.Action == config.TermOff || term.Action == config.TermSpurious {
		return
	}
	first := s.fired[len(s.rules)+armed].Add(1) == 1
	switch term.Action {
	case config.TermSleep:
		t.sleep(time.Duration(term.Nanos))
	case config.TermPanic:
		panic("failpoint panic: " + at.name)
	case config.TermPrint:
		if first {
			fmt.Fprintln(os.Stderr, "failpoint print:", at.name)
		}
	default:
		apply(t, at, faults.Action(term.Action), 0)
	}
}

func apply(t *thread, at *site, do faults.Action, steps int) {
	if do == faults.Kill {
		at.kills.Add(1)
		t.kill()
		return
	}
	at.stalls.Add(1)
	t.stall(steps)
}
