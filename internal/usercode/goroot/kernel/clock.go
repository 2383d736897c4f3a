package kernel

import "github.com/chaos/chaos/internal/usercode/goroot/wire"

// Times are in nanoseconds.
const (
	minute   = 60e9
	bootTime = 60 * minute
	// stepTime and readingTime are less than a step and a reading of the clock take on any
	// machine, so that no timer fires sooner than it really could.
	stepTime, readingTime = 10, 20
	// A Hurry begins after calmSteps steps and readings with no wait, and adds hurryRate to the time of each further step.
	calmSteps, hurryRate = 2000, 8
	// testTimeout is that of go test. A test is given up once it has waited for longer, through manyTimers.
	testTimeout, manyTimers = 10 * minute, 1000
	// settlingTimers is how many timers may fire after the test while no goroutine ends, for the sake of loops that sleep.
	settlingTimers = 64
	// never is a time that stands for no time at all.
	never = 1 << 62
)

// Timer is what the kernel knows of one.
type Timer struct {
	When, SetAt int64
	Place       Place
	Periodic    bool
	// Timeout says that it limits a wait, unlike a sleep or a ticker.
	Timeout bool
	// name and flags are those of a goroutine that it starts.
	name  uint64
	flags wire.Flags
}

type clock struct {
	Now   int64
	began int64
	// busy counts the steps since time last passed for a reason, and hurried is what they have added.
	busy, hurried int64
	// idled is the time that has passed while no goroutine could run, and fired counts the timers.
	idled int64
	fired int
	// read says that the user's code has read the clock.
	read bool
	// late says that time has passed since the test returned.
	late bool
	// timerWoke says that goroutines that become ready have a timer to thank.
	timerWoke bool
	// Firing stands for the runtime while it fires a timer.
	Firing Goroutine
	lagging
}

func (k *Kernel) tick() {
	k.Now, k.timerWoke = k.Now+stepTime, false
	k.hurry()
}

func (k *Kernel) hurry() {
	if k.busy++; k.Plan.Hurry && k.busy > calmSteps {
		extra := (k.busy - calmSteps) * hurryRate
		k.Now, k.hurried = k.Now+extra, k.hurried+extra
	}
}

// ReadClock returns the time to a goroutine that asks for it.
func (k *Kernel) ReadClock(at Place) int64 {
	k.Changed()
	if k.Now += readingTime; at.Flags&wire.Tester == 0 {
		k.hurry()
		k.counted++
		k.read, k.Hurried = true, k.Hurried || k.hurried > 0
	}
	return k.Now
}

// Set is told that a goroutine has set a timer.
func (k *Kernel) Set(t *Timer, g *Goroutine) {
	t.SetAt, t.name, t.flags = k.Now, g.offspring(), g.Flags&wire.Background
}

// Fire is told that the runtime is about to fire a timer, in the name of k.Firing.
func (k *Kernel) Fire(t *Timer, virtual bool) {
	k.Firing = Goroutine{ID: wire.Nobody, name: t.name, Flags: t.flags, Place: t.Place}
	k.Races.Start(&k.Firing.Clock, nil)
	t.name++
	if k.timerWoke = true; !virtual {
		return
	}
	k.fired++
	k.Hurried = k.Hurried || k.hurried > 0 && k.busy > calmSteps
	flags := t.Place.Flags
	if k.skipped(t.When) {
		flags, k.Expired = flags|wire.ByLag, k.Expired || flags&wire.InTest != 0
	}
	if t.Periodic {
		flags |= wire.Periodic
	}
	if k.Tracing() || flags&wire.ByLag != 0 {
		k.Report(wire.Fired, nil, wire.Record{Value: t.When - t.SetAt, Stack: wire.Stack{t.Place.Site}, Flags: flags})
	}
}

// Late reports whether the test has returned, and time has passed since. Under go test the
// process would have ended by now.
func (k *Kernel) Late() bool { return k.late }

// wait moves the clock on to the next timer, and reports whether there is one to wait for.
func (k *Kernel) wait() bool {
	k.host.Tidy()
	when := k.host.Soonest()
	if when == 0 || when >= never || k.phase == settling && (k.fired >= settlingTimers || !k.anyTimer(oneShot) && !k.anyStuck()) {
		return false
	}
	waited := max(when-k.Now, 0)
	k.Now, k.idled, k.busy, k.late = k.Now+waited, k.idled+waited, 0, k.phase == settling
	k.Changed()
	k.host.Gather()
	k.oversleep(waited)
	return true
}

// oversleep makes a wait end a little late, as every real one does, though before the next timer.
// Otherwise the order of a few steps would decide whether it has outlasted a span of its own length.
func (k *Kernel) oversleep(waited int64) {
	const share, most = 1000, 10e3
	extra := min(waited/share, most)
	if next := k.host.Soonest(); next != 0 {
		extra = min(extra, max(next-k.Now, 0)/2)
	}
	k.Now += extra
}

func oneShot(_ *Kernel, t *Timer) bool { return !t.Periodic }

func (k *Kernel) anyTimer(fits func(*Kernel, *Timer) bool) bool {
	for i := range k.host.Timers() {
		if t := k.host.Timer(i); t != nil && t.When < never && fits(k, t) {
			return true
		}
	}
	return false
}

// timedOut reports whether timers alone have kept the test going for too long.
func (k *Kernel) timedOut() bool {
	return k.busy == 0 && k.idled > testTimeout && k.fired > manyTimers && !k.anyTimer(longAwaited)
}

func longAwaited(k *Kernel, t *Timer) bool {
	return !t.Periodic && t.Place.Flags&wire.InTest != 0 && k.Now-t.SetAt > testTimeout/2
}
