package explore

import (
	"fmt"
	"math"
	"math/bits"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/chaos/chaos/faults"
	"github.com/chaos/chaos/internal/engine/harness"
	"github.com/chaos/chaos/internal/engine/rng"
	"github.com/chaos/chaos/internal/result"
	"github.com/chaos/chaos/oracle"
)

const (
	// A round has at most roundChunks chunks of chunkDescents schedules, whatever the number of workers.
	roundChunks, chunkDescents = 64, 64
	// widestFrontier is the number of waiting moves at which the search turns from the oldest,
	// whose schedules are short and seldom meet, to the newest, which keep that number down.
	widestFrontier = 1 << 20
)

// stateSearch takes every step from every state of one program once. States cannot be
// saved, so each schedule runs from the start to a move that has not been tried, and on
// until it meets a known state.
//
// It works in rounds. The workers see the states of earlier rounds only, and their new
// ones are entered in order, so the result is the same for any number of them.
type stateSearch struct {
	*exhaustion
	attempt  attempt
	tracking harness.Tracking
	seen     *stateSet
	// obstacle says what the subject does that has ended the search, if anything.
	obstacle string
	// schedules counts its own, and begunAt those that came before it.
	schedules, begunAt int
	// frontier holds the moves that have yet to be tried.
	frontier []*move
	// round holds those that are being tried, as the schedules from firstIndex on. Await returns what came of them.
	round      []*move
	firstIndex int
	await      func() []descents
	chunks     [roundChunks]descents
}

// descents is what came of a chunk of a round.
type descents struct {
	batch
	// ends holds the end of each schedule's forks.
	forks []fork
	ends  []int
	// The last schedule may have a snag, or a finding.
	snag    snag
	suspect bool
}

// newStateSearch returns nil if the case asks for something that a state does not hold.
func (x *exhaustion) newStateSearch(a *attempt) *stateSearch {
	counts := func(rule int) bool {
		return x.Rules[rule].Hit > 0 || x.Rules[rule].For > 0 || x.Rules[rule].Do == faults.Mutate
	}
	subject := x.Subject
	if !harness.Trackable(subject) || x.plain || x.Settings.Preemptions != nil || len(x.Settings.Armed) > 0 ||
		a.Program.Threads() >= maxAnswers || slices.ContainsFunc(x.slots, counts) {
		return nil
	}
	s := &stateSearch{exhaustion: x, attempt: *a, begunAt: x.done}
	s.attempt.Tracking, s.attempt.ByChance, s.attempt.Races = &s.tracking, slices.Compact(slices.Clone(x.slots)), subject.PlainAccesses
	s.restart()
	return s
}

// runUntil begins rounds until it has had that many schedules, or has ended. It leaves the last
// to run beside the reduction, unless the two would then overrun the case's number of schedules.
func (s *stateSearch) runUntil(schedules int) {
	for s.schedules+len(s.round) < schedules {
		if s.settle(); s.ended() || s.obstacle != "" || !s.mayGoOn() {
			return
		}
		if s.beginRound(); s.most > 0 {
			s.settle()
		}
	}
}

func (s *stateSearch) ended() bool { return len(s.frontier)+len(s.round) == 0 }

func (s *stateSearch) beginRound() {
	s.takeRound()
	await := sync.OnceValue(s.runRound)
	if s.firstIndex, s.await = s.done, await; s.workers() > 1 {
		// A panic comes again in whoever awaits the round.
		go guard(func() { await() }) //nolint:errcheck // see above
	}
}

// drop puts the round that has been begun back on the frontier.
func (s *stateSearch) drop() {
	if len(s.round) > 0 {
		s.await()
		s.frontier, s.round = append(s.frontier, s.round...), s.round[:0]
	}
}

// settle enters the round that has been begun, if there is one.
func (s *stateSearch) settle() {
	if len(s.round) == 0 {
		return
	}
	before := s.done
	s.obstacle, s.round = s.enter(s.await()), s.round[:0]
	if s.schedules += s.done - before; s.Progress != nil {
		s.Progress(s.done, s.most)
	}
}

func (s *stateSearch) report() {
	if len(s.frontier) == 0 || s.cutShort {
		s.states += s.seen.count
	}
	if s.seen.full {
		s.note(fmt.Sprintf("The search ran out of room at %s, and went on more slowly.", result.Plural(s.seen.count, "state")))
	}
}

func (s *stateSearch) restart() { s.seen, s.frontier = newStateSet(s.stateSlots), []*move{nil} }

func (s *stateSearch) takeRound() {
	size := min(len(s.frontier), roundChunks*chunkDescents)
	if s.most > 0 {
		size = min(size, s.most-s.done)
	}
	if rest := len(s.frontier) - size; rest > widestFrontier {
		s.round = append(s.round[:0], s.frontier[rest:]...)
		s.frontier = slices.Delete(s.frontier, rest, len(s.frontier))
		return
	}
	s.round = append(s.round[:0], s.frontier[:size]...)
	clear(s.frontier[:size])
	s.frontier = s.frontier[size:]
}

func (s *stateSearch) runRound() []descents {
	chunks := s.chunks[:(len(s.round)+chunkDescents-1)/chunkDescents]
	var taken atomic.Int64
	s.onWorkers(len(chunks), func(r *runner) {
		for i := int(taken.Add(1)) - 1; i < len(chunks); i = int(taken.Add(1)) - 1 {
			s.runChunk(r, &chunks[i], i*chunkDescents)
		}
	})
	return chunks
}

func (s *stateSearch) runChunk(r *runner, c *descents, from int) {
	d, a := &descent{x: r.Executor, seen: s.seen, forks: c.forks[:0]}, s.attempt
	ends, digest, suspect := c.ends[:0], uint64(0), false
	a.Strategy = d
	for i := from; i < min(from+chunkDescents, len(s.round)) && d.snag == (snag{}) && !suspect; i++ {
		d.follow(s.round[i])
		r.index = s.firstIndex + i
		out := r.executeAsIs(&a, harness.Search)
		if s.visit != nil {
			s.visit(out)
			out.Finding = harness.Finding{}
		}
		// The last steps of a schedule come after its last pick.
		if d.obstacle == "" && !d.adrift {
			d.obstacle = r.Obstacle()
		}
		d.needsRaces = out.NeedsRaces && !a.Races
		ends, digest, suspect = append(ends, len(d.forks)), digest+rng.Mix(uint64(r.index), out.Digest), out.Kind != ""
	}
	*c = descents{batch: batch{r.TakeTally(), digest}, forks: d.forks, ends: ends, snag: d.snag, suspect: suspect}
}

// enter adds a round up, and puts the moves that it passed by on the frontier.
func (s *stateSearch) enter(chunks []descents) (obstacle string) {
	for i := range chunks {
		c := &chunks[i]
		s.merge(c.batch)
		if s.done += len(c.ends); c.suspect || c.snag != (snag{}) {
			// The round's moves are not done with.
			s.frontier = append(s.frontier, s.round...)
			return s.attend(c, s.round[i*chunkDescents+len(c.ends)-1])
		}
	}
	for i := range chunks {
		from := 0
		s.seen.warm(chunks[i].forks)
		for j, to := range chunks[i].ends {
			s.branch(s.round[i*chunkDescents+j], chunks[i].forks[from:to])
			from = to
		}
	}
	return ""
}

func (s *stateSearch) branch(last *move, forks []fork) {
	for _, f := range forks {
		if f.state != 0 && !s.seen.add(f.state) {
			return
		}
		for others := f.others; others != 0; others &= others - 1 {
			s.frontier = append(s.frontier, &move{last, bits.TrailingZeros64(others)})
		}
		last = &move{last, f.taken}
	}
}

// attend deals with the last schedule of a chunk, which followed those moves.
func (s *stateSearch) attend(c *descents, last *move) (obstacle string) {
	switch {
	case c.suspect:
		return s.confirm(last)
	case c.snag.obstacle != "":
		return c.snag.obstacle
	case c.snag.needsRaces:
		s.attempt.Races = true
	case c.snag.spinner != 0:
		forks := c.forks
		if len(c.ends) > 1 {
			forks = forks[c.ends[len(c.ends)-2]:]
		}
		for _, f := range forks {
			last = &move{last, f.taken}
		}
		if s.tracking.Loops = append(s.tracking.Loops, c.snag.loop); !s.waitsForEver(last, c.snag.spinner) {
			return "has a long loop that does not merely wait"
		}
	default:
		s.tracking.Counted = true
	}
	s.restart()
	return ""
}

// confirm runs a schedule with a finding again, this time to its end.
func (s *stateSearch) confirm(last *move) (obstacle string) {
	d, a := &descent{x: s.Executor, seen: s.seen, toTheEnd: true}, s.attempt
	d.follow(last)
	a.Strategy, s.index = d, s.done-1
	out := s.executeAsIs(&a, harness.Record)
	suspect := keep(s.index, &a, out)
	suspect.pin(out)
	if s.failure = s.verify(suspect); s.failure == nil && s.ctx.Err() == nil {
		return "has a schedule that is too long to judge"
	}
	return ""
}

// waitsForEver reports whether a spinner that is left alone keeps to its loop for as long as a
// livelock has to last. It then counts as not knowing one lap from another. Its call must claim
// nothing for which the number of laps would matter.
func (s *stateSearch) waitsForEver(last *move, spinner int) bool {
	test, a := &loopTest{descent: descent{x: s.Executor}, spinner: spinner, left: s.lastBudget}, s.attempt
	test.follow(last)
	a.Strategy, a.Budget, a.Patience = test, 8*s.lastBudget, math.MaxInt
	if s.executeAsIs(&a, harness.Scout); test.left > 0 {
		return false
	}
	claim := a.Claims[a.Program.Calls[spinner][test.call].Op]
	return claim == "" || claim == oracle.Blocking
}
