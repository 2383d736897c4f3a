// Package hazard reclaims the nodes of a lock-free structure with hazard pointers
// (Michael, "Hazard Pointers: Safe Memory Reclamation for Lock-Free Objects", 2004).
//
// Before a thread uses a node it publishes the node's address, then checks that
// the node is still linked. A thread that unlinks a node retires it, and frees it
// only once a scan finds its address published nowhere. A dead thread can
// therefore pin only the few nodes that it had published or retired.
//
//	me := domain.Thread(thread)
//	hazards := me.Acquire()
//	node := hazards.Protect(0, &top)
//	// Use node, and unlink it.
//	me.Release()
//	me.Retire(node)
package hazard

import (
	"iter"
	"slices"

	"github.com/chaos/chaos/algos/internal/roster"
	"github.com/chaos/chaos/faults/atomic"
	"github.com/chaos/chaos/faults/heap"
)

// Config sizes a Domain.
type Config struct {
	// Threads is how many threads may use the domain. They are numbered from 0.
	Threads int
	// Slots is how many nodes one thread can protect at once.
	Slots int
	// Threshold is the length at which a thread scans its retire list.
	Threshold int
}

// MaxGarbage is the most nodes that can be retired and unfreed at once, whoever
// stalls or dies. A scan keeps at most one node for each slot there is, so a
// retire list never outgrows both that number, plus one, and the threshold.
// Each abandoned record can pin Slots nodes more.
func (c Config) MaxGarbage() int { return c.Threads * max(c.Threshold, c.Threads*c.Slots+1) }

// Domain manages the nodes of one structure.
type Domain[T any] struct {
	// Heap is where nodes come from. Free a node there directly only if it was
	// never shared.
	Heap heap.Pool[T]

	records roster.List[Record[T]]
	threads []Thread[T]
	config  Config
}

// New returns a domain with no records and no garbage.
func New[T any](config Config) *Domain[T] {
	d := &Domain[T]{threads: make([]Thread[T], config.Threads), config: config}
	for i := range d.threads {
		d.threads[i].domain = d
	}
	return d
}

// Thread returns the private state of the thread with that number.
func (d *Domain[T]) Thread(thread int) *Thread[T] { return &d.threads[thread] }

// Record holds one thread's hazard pointers, from Acquire to Release.
type Record[T any] struct{ hazards []atomic.Pointer[T] }

// Publish puts node in a slot. That protects it only if it has not been retired
// yet, so the caller must then check that it is still linked.
//
// A scan reads the slots in rising order. It can miss a node that is moved to a
// lower slot, so move protection upwards only, or let the slots swap roles.
func (r *Record[T]) Publish(label string, slot int, node *T) { r.hazards[slot].Store(label, node) }

// Protect returns the node that source points to, protected by a slot. It is
// lock-free, not wait-free: it starts again whenever source changes. Its labels
// are fixed, so an operation that protects at several places uses Publish.
func (r *Record[T]) Protect(slot int, source *atomic.Pointer[T]) *T {
	for {
		node := source.Load("load")
		r.Publish("publish", slot, node)
		// The node may have been retired and freed before it was published. If
		// source holds it now, any scan that could free it starts later.
		if source.Load("validate") == node {
			return node
		}
	}
}

func (r *Record[T]) wipe() {
	for slot := range r.hazards {
		r.Publish("clear-hazard", slot, nil)
	}
}

// Thread is one thread's share of a domain. Only that thread may call it.
type Thread[T any] struct {
	domain  *Domain[T]
	records roster.Holder[Record[T]]
	// retired is exact at every failpoint, so that it can be adopted from any.
	retired []*T
}

// Acquire claims a record whose slots are all empty. It is wait-free.
func (t *Thread[T]) Acquire() *Record[T] {
	return t.records.Acquire(&t.domain.records, func(r *Record[T]) {
		r.hazards = make([]atomic.Pointer[T], t.domain.config.Slots)
	})
}

// Release empties the thread's record and gives it back.
func (t *Thread[T]) Release() { t.records.Release((*Record[T]).wipe) }

// Retire hands over a node that the caller has unlinked, to be freed once nobody
// protects it. It is wait-free, and may be called with or without a record.
func (t *Thread[T]) Retire(node *T) {
	t.domain.Heap.Retire("retire", node)
	t.retired = append(t.retired, node)
	if len(t.retired) >= t.domain.config.Threshold {
		t.Scan()
	}
}

// Scan frees each of the thread's retired nodes that nobody protects.
func (t *Thread[T]) Scan() {
	if len(t.retired) == 0 {
		return
	}
	// This is no snapshot, and need not be: the nodes are unlinked already, so a
	// hazard that is published behind the scan fails its validation.
	protected := protectedBy(t.domain.records.All("scan-record"))
	for i, node := range slices.Backward(t.retired) {
		if !protected[node] {
			t.domain.Heap.Free("free", node)
			t.retired = slices.Delete(t.retired, i, i+1)
		}
	}
}

func protectedBy[T any](records iter.Seq[*roster.Record[Record[T]]]) map[*T]bool {
	protected := map[*T]bool{}
	for record := range records {
		for slot := range record.State.hazards {
			protected[record.State.hazards[slot].Load("scan-hazard")] = true
		}
	}
	return protected
}

// Adopt releases the records of a dead thread and takes over its retire list.
// The dead thread must never run again, and only one survivor may adopt it.
func (t *Thread[T]) Adopt(dead *Thread[T]) {
	dead.records.ReleaseAll((*Record[T]).wipe)
	t.retired, dead.retired = append(t.retired, dead.retired...), nil
	t.Scan()
}
