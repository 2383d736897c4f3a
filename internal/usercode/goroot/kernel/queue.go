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
	heap           []*Goroutine
}

func (q *queue) len() int { return len(q.heap) }

func (q *queue) highest() *Goroutine { return q.heap[0] }

func (q *queue) add(g *Goroutine) {
	if g.before, g.after = q.newest, nil; q.newest != nil {
		q.newest.after = g
	} else {
		q.oldest = g
	}
	g.queued, g.slot, q.newest = true, len(q.heap), g
	q.heap = append(q.heap, g)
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
	moved := q.heap[last]
	q.swap(g.slot, last)
	q.heap, g.queued, g.before, g.after = q.heap[:last], false, nil, nil
	if moved != g {
		q.fix(moved)
	}
}

func (q *queue) rerank(g *Goroutine, priority int64) {
	g.priority = priority
	q.fix(g)
}

func (q *queue) fix(g *Goroutine) {
	for g.slot > 0 && q.heap[(g.slot-1)/2].priority < g.priority {
		q.swap(g.slot, (g.slot-1)/2)
	}
	for child := 2*g.slot + 1; child < len(q.heap); child = 2*g.slot + 1 {
		if child+1 < len(q.heap) && q.heap[child+1].priority > q.heap[child].priority {
			child++
		}
		if q.heap[child].priority <= g.priority {
			return
		}
		q.swap(g.slot, child)
	}
}

func (q *queue) swap(i, j int) {
	q.heap[i], q.heap[j] = q.heap[j], q.heap[i]
	q.heap[i].slot, q.heap[j].slot = i, j
}
