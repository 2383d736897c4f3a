// Package epoch reclaims the nodes of a lock-free structure by epochs (Fraser,
// "Practical Lock-Freedom", 2004).
//
// A thread announces the global epoch once, and may then use any node that it
// finds until it exits. The epoch advances only when every thread inside has
// announced it, so two advances prove that all who could have seen a retired node
// have left. Reading is cheaper than with hazard pointers. The price is that one
// thread that never exits stops the epoch, and garbage then grows without limit.
//
//	me := domain.Thread(thread)
//	me.Enter()
//	// Use any node, and unlink one.
//	me.Exit()
//	me.Retire(node)
package epoch

import (
	"github.com/chaos/chaos/algos/internal/roster"
	"github.com/chaos/chaos/faults/atomic"
	"github.com/chaos/chaos/faults/heap"
)

// grace is how many advances a retired node must wait. One is too few: a thread
// that announced the node's own epoch does not hold up the first.
const grace = 2

// Config sizes a Domain.
type Config struct {
	// Threads is how many threads may use the domain. They are numbered from 0.
	Threads int
	// Threshold is the length at which a thread tries to shorten its retire list.
	Threshold int
}

// Domain manages the nodes of one structure.
type Domain[T any] struct {
	// Heap is where nodes come from. Free a node there directly only if it was
	// never shared.
	Heap heap.Pool[T]

	epoch     atomic.Int
	records   roster.List[record]
	threads   []Thread[T]
	threshold int
}

// record holds the epoch in which a thread entered. It counts only while active.
type record struct{ announced atomic.Int }

// New returns a domain with no records and no garbage.
func New[T any](config Config) *Domain[T] {
	d := &Domain[T]{threads: make([]Thread[T], config.Threads), threshold: config.Threshold}
	for i := range d.threads {
		d.threads[i].domain = d
	}
	return d
}

// Thread returns the private state of the thread with that number.
func (d *Domain[T]) Thread(thread int) *Thread[T] { return &d.threads[thread] }

// advance moves the epoch on unless a thread lags behind it, and returns an
// epoch that has been reached.
func (d *Domain[T]) advance() int {
	now := d.epoch.Load("scan-epoch")
	for r := range d.records.All("scan-record") {
		if r.Active("scan-active") && r.State.announced.Load("scan-announced") != now {
			return now
		}
	}
	// If this fails, a rival has made the same advance.
	d.epoch.CompareAndSwap("advance", now, now+1)
	return now + 1
}

// Thread is one thread's share of a domain. Only that thread may call it.
type Thread[T any] struct {
	domain  *Domain[T]
	records roster.Holder[record]
	// retired is in order of epoch.
	retired []retiree[T]
}

type retiree[T any] struct {
	node  *T
	epoch int
}

// Enter protects every node that is linked now or later, until Exit. It is wait-free.
func (t *Thread[T]) Enter() {
	r := t.records.Acquire(&t.domain.records, func(*record) {})
	// The epoch may be stale by the time it is announced. That needs no recheck:
	// a stale announcement only holds the epoch back.
	r.announced.Store("announce", t.domain.epoch.Load("load-epoch"))
}

// Exit ends the protection that Enter began.
func (t *Thread[T]) Exit() { t.records.Release(func(*record) {}) }

// Retire hands over a node that the caller has unlinked, to be freed once every
// thread that could have seen it has exited.
func (t *Thread[T]) Retire(node *T) {
	// The epoch is read after the unlink. The one that the caller announced will
	// not do, since a reader may have entered in the next and still seen the node.
	now := t.domain.epoch.Load("retire-epoch")
	t.domain.Heap.Retire("retire", node)
	t.retired = append(t.retired, retiree[T]{node, now})
	if len(t.retired) >= t.domain.threshold {
		t.collect()
	}
}

// Flush frees all the thread's retired nodes if no thread is between Enter and
// Exit, and otherwise as many as it safely can.
func (t *Thread[T]) Flush() {
	for i := 0; i < grace && len(t.retired) > 0; i++ {
		t.collect()
	}
}

func (t *Thread[T]) collect() {
	now := t.domain.advance()
	for len(t.retired) > 0 && t.retired[0].epoch+grace <= now {
		t.domain.Heap.Free("free", t.retired[0].node)
		t.retired = t.retired[1:]
	}
}
