package hooks

import (
	"time"
	"unsafe"

	"github.com/chaos/chaos/internal/engine/sched"
)

// epoch is the time at which every schedule begins.
var epoch = time.Date(2000, time.January, 1, 0, 0, 0, 0, time.UTC)

func now(r *sched.Run) time.Time { return epoch.Add(time.Duration(r.Now())) }

// Now is time.Now.
func Now() time.Time {
	if t := inRun(); t != nil {
		return now(t.Run)
	}
	return time.Now()
}

// Nanotime is runtime.nanotime, in a run.
func Nanotime() int64 { return int64(time.Hour) + inRun().Run.Now() }

// Instant stands for time.Time. In a run, a reading of the real clock counts as the schedule's beginning.
type Instant time.Time

// alike puts two times on the same clock.
func (i Instant) alike(b time.Time) (time.Time, time.Time) {
	a := time.Time(i)
	// Only the real clock gives monotonic readings, which Round strips.
	realA, realB := a != a.Round(0), b != b.Round(0)
	switch {
	case realA == realB || inRun() == nil:
	case realA:
		a = epoch
	default:
		b = epoch
	}
	return a, b
}

// Sub stands for the method.
func (i Instant) Sub(other time.Time) time.Duration {
	a, b := i.alike(other)
	return a.Sub(b)
}

// Compare stands for the method.
func (i Instant) Compare(other time.Time) int {
	a, b := i.alike(other)
	return a.Compare(b)
}

// Before stands for the method.
func (i Instant) Before(other time.Time) bool { return i.Compare(other) < 0 }

// After stands for the method.
func (i Instant) After(other time.Time) bool { return i.Compare(other) > 0 }

// Since is time.Since.
func Since(then time.Time) time.Duration { return Instant(Now()).Sub(then) }

// Until is time.Until.
func Until(then time.Time) time.Duration {
	if inRun() == nil {
		return time.Until(then)
	}
	return Instant(then).Sub(Now())
}

// Sleep is time.Sleep.
func (l At) Sleep(d time.Duration) {
	if t := sched.Reach(string(l)); t != nil {
		t.Sleep(string(l), max(int64(d), 0))
		return
	}
	sched.Obstruct()
	time.Sleep(d)
}

// alarm is the state of a timer or a ticker.
type alarm struct {
	run     *sched.Run
	pending *sched.Timer
	set     *moment
	period  time.Duration
	// An alarm either sends on a channel or calls a function.
	channel *channel
	call    func()
}

var alarms = newTable[alarm]()

// ticksLinger says that Stop and Reset leave a tick in the channel, as they do under a go line below 1.23.
var ticksLinger = func() bool {
	timer := time.NewTimer(time.Hour)
	defer timer.Stop()
	return cap(timer.C) > 0
}()

func (a *alarm) arm(d time.Duration) { a.pending = a.run.After(max(int64(d), 0), a.ring) }

func (a *alarm) ring() {
	if a.period > 0 {
		a.arm(a.period)
	}
	if a.channel == nil {
		spawnAfter(a.run, a.set, a.call)
	} else if len(a.channel.buffer) == 0 {
		a.channel.deliver(message{now(a.run), a.set})
	}
}

// spawnAfter starts a thread that no other thread starts.
func spawnAfter(r *sched.Run, cause *moment, body func()) {
	r.Spawn(nil, func(t *sched.Thread) {
		cause.precede(t)
		body()
	})
}

// stop reports whether the alarm had yet to be heard.
func (a *alarm) stop() bool {
	active := a.run.Cancel(a.pending)
	if a.channel != nil && len(a.channel.buffer) > 0 && !ticksLinger {
		a.channel.buffer, active = nil, true
	}
	return active
}

// newAlarm sets the alarm of the timer or ticker at address. It returns the channel, if call is nil.
func newAlarm(t *sched.Thread, address unsafe.Pointer, d, period time.Duration, call func()) (ch chan time.Time) {
	a := alarms.of(t, address)
	*a = alarm{run: t.Run, set: mark(t), period: period, call: call}
	if call == nil {
		ch = make(chan time.Time)
		a.channel = register(t, wordOf(ch), 1)
		a.channel.timed = !ticksLinger
	}
	a.arm(d)
	return ch
}

// NewTimer is time.NewTimer.
func NewTimer(d time.Duration) *time.Timer {
	t := sched.Current()
	if t == nil {
		return time.NewTimer(d)
	}
	timer := new(time.Timer)
	timer.C = newAlarm(t, unsafe.Pointer(timer), d, 0, nil)
	return timer
}

// After is time.After.
func After(d time.Duration) <-chan time.Time { return NewTimer(d).C }

// AfterFunc is time.AfterFunc.
func AfterFunc(d time.Duration, f func()) *time.Timer {
	t := sched.Current()
	if t == nil {
		sched.Obstruct()
		return time.AfterFunc(d, f)
	}
	timer := new(time.Timer)
	newAlarm(t, unsafe.Pointer(timer), d, 0, f)
	return timer
}

// NewTicker is time.NewTicker.
func NewTicker(d time.Duration) *time.Ticker {
	t := sched.Current()
	if t == nil || d <= 0 {
		return time.NewTicker(d)
	}
	ticker := new(time.Ticker)
	ticker.C = newAlarm(t, unsafe.Pointer(ticker), d, d, nil)
	return ticker
}

// Tick is time.Tick.
func Tick(d time.Duration) <-chan time.Time {
	if d <= 0 {
		return nil
	}
	return NewTicker(d).C
}

// adjust takes the step of a Stop or a Reset. It returns nil outside a run.
func adjust(label, method string, address unsafe.Pointer) (*sched.Thread, *alarm) {
	t := sched.Reach(label)
	if t == nil {
		sched.Obstruct()
		return nil, nil
	}
	a := alarms.find(t, address)
	if a == nil {
		Refuse("a timer that was made outside the run")
	}
	t.Step(label, sched.Other, address)
	say(t, method)
	t.Changed(true)
	t.Global = true
	return t, a
}

func (a *alarm) reset(t *sched.Thread, d time.Duration) bool {
	active := a.stop()
	// Whoever hears the alarm also follows the calls that set it earlier.
	t.Release(unsafe.Pointer(a.set))
	a.arm(d)
	return active
}

// Timer stands for time.Timer.
type Timer struct {
	label string
	timer *time.Timer
}

// OnTimer hooks the methods of timer.
func OnTimer(label string, timer *time.Timer) Timer { return Timer{label, timer} }

// Stop stands for the method.
func (h Timer) Stop() bool {
	if _, a := adjust(h.label, "Stop", addressOf(h.timer)); a != nil {
		return a.stop()
	}
	return h.timer.Stop()
}

// Reset stands for the method.
func (h Timer) Reset(d time.Duration) bool {
	if t, a := adjust(h.label, "Reset", addressOf(h.timer)); a != nil {
		return a.reset(t, d)
	}
	return h.timer.Reset(d)
}

// Ticker stands for time.Ticker.
type Ticker struct {
	label  string
	ticker *time.Ticker
}

// OnTicker hooks the methods of ticker.
func OnTicker(label string, ticker *time.Ticker) Ticker { return Ticker{label, ticker} }

// Stop stands for the method.
func (h Ticker) Stop() {
	if _, a := adjust(h.label, "Stop", addressOf(h.ticker)); a != nil {
		a.stop()
		return
	}
	h.ticker.Stop()
}

// Reset stands for the method.
func (h Ticker) Reset(d time.Duration) {
	if t, a := adjust(h.label, "Reset", addressOf(h.ticker)); a != nil && d > 0 {
		a.period = d
		a.reset(t, d)
		return
	}
	h.ticker.Reset(d)
}
