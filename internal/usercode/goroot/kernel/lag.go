package kernel

import "github.com/chaos/chaos/internal/usercode/goroot/wire"

const (
	maxLags = 8
	// lagSlack is how far a lag stretches to reach a timer. A shrunk schedule gets there a few steps sooner.
	lagSlack = 100e3
)

// lagging holds the stretches of time that passed while a goroutine could run.
type lagging struct {
	lags  [maxLags]struct{ from, to int64 }
	count int
}

func (k *Kernel) skipped(when int64) bool {
	for _, lag := range k.lags[:k.count] {
		if lag.from < when && when <= lag.to {
			return true
		}
	}
	return false
}

func (k *Kernel) mayLag() bool { return k.ready.len() > 0 && k.phase == inTest && k.count < maxLags }

// drawLag lags up to a timer, or else for any time if the code reads the clock.
func (k *Kernel) drawLag(wire.Action) (uint64, bool) {
	if !k.mayLag() || !k.read && k.host.Soonest() == 0 {
		return 0, false
	}
	k.LagChances++
	left := k.Plan.Lag - k.Lagged
	if k.Plan.Overlong || !k.oneIn(int(k.Plan.LagOdds)) || left <= 0 {
		return 0, false
	}
	if t := k.drawTimer(withinLag); t != nil {
		return uint64(t.When - k.Now), true
	}
	return uint64(left >> k.dice.Below(4)), k.read
}

func withinLag(k *Kernel, t *Timer) bool { return t.When-k.Now <= k.Plan.Lag-k.Lagged }

func (k *Kernel) drawExpiry(wire.Action) (uint64, bool) {
	if !k.Plan.Overlong || !k.mayLag() || !k.oneIn(int(k.Plan.LagOdds)) {
		return 0, false
	}
	if t := k.drawTimer(mayExpire); t != nil {
		return uint64(t.When - k.Now), true
	}
	return 0, false
}

func mayExpire(_ *Kernel, t *Timer) bool {
	return t.Timeout && t.Place.Site != 0 && t.Place.Flags&wire.InTest == 0
}

func (k *Kernel) drawTimer(fits func(*Kernel, *Timer) bool) (drawn *Timer) {
	seen := 0
	for i := range k.host.Timers() {
		if t := k.host.Timer(i); t != nil && t.When > k.Now && t.When < never && fits(k, t) {
			if seen++; k.oneIn(seen) {
				drawn = t
			}
		}
	}
	return drawn
}

func (k *Kernel) lag(length uint64) bool {
	if !k.mayLag() || length >= never {
		return false
	}
	from := k.Now
	k.Now += int64(length)
	for i := range k.host.Timers() {
		if t := k.host.Timer(i); t != nil && t.When <= from+int64(length)+lagSlack {
			k.Now = max(k.Now, t.When)
		}
	}
	k.lags[k.count].from, k.lags[k.count].to = from, k.Now
	k.count++
	k.Lagged += int64(length)
	k.Changed()
	// A busy machine holds up the goroutines that could run. Those that wake get ahead of them.
	for g := k.ready.oldest; g != nil && k.ready.len() <= fewReady && strategies[k.Plan.Strategy].rank != nil; g = g.after {
		k.ready.rerank(g, k.lowestRank())
	}
	return true
}

func (k *Kernel) expire(length uint64) bool {
	possible := k.lag(length)
	k.Overran = k.Overran || possible && k.Lagged > k.Plan.Lag
	return possible
}
