package native

import (
	"context"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/chaos/chaos/internal/engine/rng"
	"github.com/chaos/chaos/internal/engine/workload"
	"github.com/chaos/chaos/internal/result"
	"github.com/chaos/chaos/oracle"
	"github.com/chaos/chaos/subject"
)

// glance is how long threads may stand still when that is to be expected. Being
// wrong about it costs nothing: a call that is given up on stays pending.
const glance = 200 * time.Microsecond

// run is one program on real goroutines.
type run struct {
	search  *search
	program *workload.Program
	faults  *schedule
	random  *rng.Source
	// yield is the chance that a thread lets others run at a failpoint. Without
	// it, calls as short as these would hardly ever overlap.
	yield float64
	// budget is the steps after which a call counts as spinning.
	budget int
	object workload.Object

	// steps counts failpoints passed, awake the threads that are neither finished
	// nor held by a fault, and alive the goroutines that have not exited.
	steps                  atomic.Int64
	awake, sleeping, alive atomic.Int32
	// over closes when the history is complete, and lets the killed threads go on.
	over  chan struct{}
	ended atomic.Bool
	// changed is signalled whenever a thread comes to rest.
	changed chan struct{}

	// mu guards the rest, which no longer changes once the run has ended.
	mu    sync.Mutex
	calls []call
	// clock counts the starts and ends of calls, and open the calls under way.
	clock, open               int
	killed, stuck, unverified bool
	violation                 *violation
	stepsAtEnd                int64
}

// call is a record whose Op is -1 if the model leaves the operation out.
type call struct {
	oracle.Record
	spelled workload.Call
}

func newRun(s *search, program *workload.Program, random *rng.Source) *run {
	const minBudget, stepsPerCall = 2048, 64
	return &run{
		search: s, program: program, random: random,
		yield:  rng.Pick(random, []float64{0, 1.0 / 16, 1.0 / 4, 1.0 / 2}),
		budget: max(minBudget, stepsPerCall*program.Len(), s.Settings.Steps),
		over:   make(chan struct{}), changed: make(chan struct{}, 1),
	}
}

// execute runs the program. Even thread 0 has a goroutine, since any call may hang.
func (r *run) execute(ctx context.Context) {
	if r.phase(ctx, 0, 0, r.construct) {
		finished := r.phase(ctx, 1, r.program.Threads(), (*thread).callAll)
		// Beside a thread that was given up on, a drain could be one consumer too many.
		if finished || !slices.ContainsFunc(r.search.Subject.Roles, func(role workload.Role) bool { return role.Max > 0 }) {
			r.phase(ctx, 0, 0, r.readBack)
		}
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	r.stepsAtEnd = r.steps.Load()
	r.end()
}

// end completes the history. The caller holds mu.
func (r *run) end() {
	if !r.ended.Swap(true) {
		close(r.over)
	}
}

// phase runs body on threads first to last, and reports whether no call was left pending.
func (r *run) phase(ctx context.Context, first, last int, body func(*thread)) bool {
	if r.ended.Load() || ctx.Err() != nil {
		return false
	}
	var waiting atomic.Int32
	waiting.Store(int32(last - first + 1))
	threads := make([]*thread, 0, last-first+1)
	for id := first; id <= last; id++ {
		threads = append(threads, &thread{run: r, id: id, random: rng.Source(r.random.Uint64())})
		r.alive.Add(1)
		r.awake.Add(1)
	}
	for _, t := range threads {
		go t.main(func() {
			for waiting.Add(-1); waiting.Load() > 0; {
				runtime.Gosched()
			}
			body(t)
		})
	}
	rested := func() bool { return !slices.ContainsFunc(threads, func(t *thread) bool { return !t.rested.Load() }) }
	r.await(ctx, func() bool { return r.ended.Load() || rested() }, r.patience)
	r.mu.Lock()
	defer r.mu.Unlock()
	r.stuck = r.stuck || r.open > 0 && !r.mayWait() && ctx.Err() == nil && r.violation == nil
	return r.open == 0 && rested()
}

func (r *run) patience() time.Duration {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.open > 0 && r.mayWait() {
		return glance
	}
	return r.search.patience
}

// mayWait reports whether the open calls have a reason not to return. The caller holds mu.
func (r *run) mayWait() bool {
	return r.killed || !slices.ContainsFunc(r.calls, func(c call) bool {
		return c.Pending && !r.search.Subject.Ops[c.spelled.Op].Signature.Waits
	})
}

// await waits until done, or until no thread has taken a step for as long as patience says.
func (r *run) await(ctx context.Context, done func() bool, patience func() time.Duration) {
	const tick = time.Millisecond
	ticker := time.NewTicker(tick)
	defer ticker.Stop()
	still, limit := time.Duration(0), r.search.patience
	for seen, looked := int64(-1), time.Now(); !done() && ctx.Err() == nil; looked = time.Now() {
		if limit < tick {
			runtime.Gosched() // no timer is this fine
		} else {
			select {
			case <-r.changed:
			case <-ticker.C:
			}
		}
		// The cap keeps a process that was suspended from blaming its threads.
		still += min(time.Since(looked), 2*tick)
		if steps := r.steps.Load(); steps != seen || r.sleeping.Load() > 0 {
			seen, still = steps, 0
		}
		if limit >= tick || still >= limit {
			if limit = patience(); still >= limit {
				return
			}
		}
	}
}

func (r *run) signal() {
	select {
	case r.changed <- struct{}{}:
	default:
	}
}

// dismiss waits for the goroutines of a run that has ended, and returns how many never exit.
func (r *run) dismiss() int {
	r.await(context.Background(), func() bool { return r.alive.Load() == 0 }, func() time.Duration { return r.search.patience })
	return int(r.alive.Load())
}

func (r *run) construct(t *thread) {
	s := r.search.Subject
	r.object = s.New(subject.Env{Threads: r.program.Threads(), Keys: r.program.Keys, Options: r.search.options})
	t.callAll()
}

// readBack makes a lost item show in the history.
func (r *run) readBack(t *thread) {
	s := r.search.Subject
	if s.Final != nil {
		r.checkFinal()
	}
	if s.Readback < 0 {
		return
	}
	c := workload.Call{Op: s.Readback}
	switch s.Ops[c.Op].Signature.Readback {
	case oracle.ReadOnce:
		t.call(c)
	case oracle.ReadEachKey:
		for _, c.Key = range r.program.KeysUsed(nil) {
			t.call(c)
		}
	case oracle.ReadUntilEmpty:
		for range r.program.Len() + 1 {
			if t.call(c).Failed() {
				return
			}
		}
	}
}

func (r *run) checkFinal() {
	r.mu.Lock()
	defer r.mu.Unlock()
	// With the lock held no call can begin, but a slow thread may not have begun all of its own.
	if r.open == 0 && len(r.calls) == r.program.Len() {
		r.demand(result.Invariant, "breaks its invariant: ", r.search.Subject.Final(r.object))
	}
}

// demand ends the run if an observer objects. The caller holds mu.
func (r *run) demand(kind result.Kind, reason string, objection error) {
	if objection != nil {
		r.violate(violation{kind: kind, reason: reason + objection.Error()})
	}
}

// violate ends the run with a violation. The caller holds mu.
func (r *run) violate(v violation) {
	if !r.ended.Load() {
		r.violation = &v
		r.end()
	}
}
