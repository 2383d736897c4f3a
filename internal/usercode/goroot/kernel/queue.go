package kernel

// queueing is a goroutine's place among the ready.
type queueing struct {
	queued        bool
	before, after *Goroutine
	slot          int
	priority      int64
	ranked        bool
	// readyAt is the step at which it became ready.
	readyAt uint32
}

// queue holds the ready goroutines both in the order of their arrival and in a heap by priority.
type queue struct {
	oldest, newest *Goroutine
	heap           []entry
}

// entry repeats its goroutine's priority, since among thousands a look at each would miss the processor's caches.
type entry struct {
	priority int64
	*Goroutine
}

func (q *queue) len() int { return len(q.heap) }

func (q *queue) highest() *Goroutine { return q.at(0) }

func (q *queue) at(slot int) *Goroutine { return q.heap[slot].Goroutine }

func (q *queue) add(g *Goroutine) {
	if g.before, g.after = q.newest, nil; q.newest != nil {
		q.newest.after = g
	} else {
		q.oldest = g
	}
	g.queued, g.slot, q.newest = true, len(q.heap), g
	q.heap = append(q.heap, entry{Goroutine: g})
	q.fix(g)
}

func (q *queue) remove(g *Goroutine) {
	if g.before != nil {
		g.before.after = g.after
	} else {
		q.oldest = g.after
	}
	if g.after != nil {
		g.after.before = g.before
	} else {
		q.newest = g.before
	}
	last := len(q.heap) - 1
	moved := q.at(last)
	moved.slot = g.slot
	q.heap, g.queued, g.before, g.after = q.heap[:last], false, nil, nil
	if moved != g {
		q.fix(moved)
	}
}

func (q *queue) rerank(g *Goroutine, priority int64) {
	g.priority = priority
	q.fix(g)
}

// fix moves a goroutine from its slot to the one that its priority calls for.
func (q *queue) fix(g *Goroutine) {
	at := g.slot
	for ; at > 0 && q.heap[(at-1)/2].priority < g.priority; at = (at - 1) / 2 {
		q.put(at, q.heap[(at-1)/2])
	}
	for child := 2*at + 1; child < len(q.heap); at, child = child, 2*child+1 {
		if child+1 < len(q.heap) && q.heap[child+1].priority > q.heap[child].priority {
			child++
		}
		if q.heap[child].priority <= g.priority {
			break
		}
		q.put(at, q.heap[child])
	}
	q.put(at, entry{g.priority, g})
}

func (q *queue) put(slot int, p entry) { q.heap[slot], p.slot = p, slot }
