package kernel

import (
	"github.com/chaos/chaos/internal/engine/rng"
	"github.com/chaos/chaos/internal/usercode/goroot/wire"
)

// rankEager runs a goroutine as soon as it is started or woken, ahead of whoever did that.
func rankEager(k *Kernel, g *Goroutine) int64 {
	if g.stepping && g.ranked {
		return g.priority
	}
	return k.highestRank()
}

// startRandom draws how long the bursts are. A uniform choice at every step almost never
// leaves one goroutine far behind another.
func startRandom(k *Kernel) { k.odds = 1 << (2 * k.dice.Below(4)) }

func pickRandom(k *Kernel) *Goroutine {
	if k.last.queued && !k.last.yields() && !k.oneIn(k.odds) {
		return k.last
	}
	return k.ready.at(k.dice.Below(k.ready.len()))
}

// startPCT begins probabilistic concurrency testing (Burckhardt, Kothari, Musuvathi and Nagarakatte,
// 2010): the goroutine of highest priority runs, and at about one to four steps it drops below all others.
func startPCT(k *Kernel) { k.odds = 2 + int(k.Plan.Length)/(1+k.dice.Below(4)) }

func rankPCT(k *Kernel, g *Goroutine) int64 {
	switch {
	case g.stepping && k.oneIn(k.odds):
		return k.lowestRank()
	case g.ranked:
		return g.priority
	}
	return k.anyRank()
}

// rankPOS is partial order sampling (Yuan, Yang and Gu, 2018): every pending step has a random
// priority, drawn again when a step on the same object has run.
func rankPOS(k *Kernel, _ *Goroutine) int64 { return k.anyRank() }

// fewReady is the most goroutines that are searched for a conflict.
const fewReady = 16

func pickPOS(k *Kernel) *Goroutine {
	g := k.ready.highest()
	for other := k.ready.oldest; other != nil && k.ready.len() <= fewReady; other = other.after {
		if other != g && other.Address == g.Address && g.Address != 0 && (g.Op != wire.Load || other.Op != wire.Load) {
			k.ready.rerank(other, k.anyRank())
		}
	}
	return g
}

// startStarve draws what share of the goroutines run only when no other can.
func startStarve(k *Kernel) { k.odds = 2 << k.dice.Below(3) }

func rankStarve(k *Kernel, g *Goroutine) int64 {
	if k.chosen(g.name) {
		return k.anyRank() - 1<<32
	}
	return k.anyRank()
}

// startDelay draws what share of the sites hold up whoever gets there, until no other can run. Unlike
// a step's number, a site is as easy to hit in a long test as in a short one, and goroutines pile up at it.
func startDelay(k *Kernel) { k.odds = 3 << k.dice.Below(4) }

func rankDelay(k *Kernel, g *Goroutine) int64 {
	switch {
	case g.stepping && k.chosen(uint64(g.Place.Site)) && !k.oneIn(4):
		return k.lowestRank()
	case g.stepping && g.ranked:
		return g.priority
	}
	return k.anyRank()
}

// chosen gives the same answer for a key throughout a schedule.
func (k *Kernel) chosen(key uint64) bool { return rng.Scale(rng.Mix(k.Plan.Seed, key), k.odds) == 0 }
