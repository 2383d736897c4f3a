package hooks

import (
	"slices"
	"sync"
	"unsafe"

	"github.com/chaos/chaos/internal/engine/atom"
	"github.com/chaos/chaos/internal/engine/sched"
)

// message is a value on its way between threads.
type message struct {
	value any
	sent  *moment
}

var pools = newTable[[]message]()

// Pool stands for sync.Pool.
type Pool struct {
	label string
	p     *sync.Pool
}

// OnPool hooks the methods of p.
func OnPool(label string, p *sync.Pool) Pool { return Pool{label, p} }

// Put stands for the method.
func (p Pool) Put(item any) {
	t := atom.Step(p.label, sched.Other, addressOf(p.p))
	if t == nil {
		p.p.Put(item)
		return
	}
	if item != nil {
		items := pools.of(t, unsafe.Pointer(p.p))
		*items = append(*items, message{Learn(item), mark(t)})
		t.ChangedBits(0, 1)
	}
	say(t, "Put")
}

// Get stands for the method. It returns the newest item or the oldest, or drops the oldest.
func (p Pool) Get() any {
	t := atom.Step(p.label, sched.Other, addressOf(p.p))
	if t == nil {
		return p.p.Get()
	}
	items := pools.of(t, unsafe.Pointer(p.p))
	if count := len(*items); count > 0 {
		drop := min(count, 2)
		choice, at := t.Choose(drop+1), 0
		if choice == 0 {
			at = count - 1
		}
		item := (*items)[at]
		*items = slices.Delete(*items, at, at+1)
		if t.ChangedBits(1, 0); choice != drop {
			item.sent.precede(t)
			say(t, "Get reuses an item")
			return item.value
		}
	}
	say(t, "Get finds nothing")
	if p.p.New == nil {
		return nil
	}
	return p.p.New()
}
