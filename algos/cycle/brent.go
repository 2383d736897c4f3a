package cycle

// Brent is the detector of Brent (1980). The tortoise rests, and jumps to the hare
// at growing intervals. It is obstruction-free under any edits.
//
// The tortoise reads no link, so no edit can mislead it. The two meet only if the
// hare really comes back to a node, which removing nodes cannot bring about.
type Brent[T any] struct {
	pointers[T]
	Jumps Jumps
}

// Walk implements Detector.
func (d *Brent[T]) Walk(head *Node[T], visit func(*Node[T])) (witness *Node[T], cyclic bool) {
	d.tortoise, d.hare = head, head
	for iteration, jump := 1, d.Jumps.first(); d.advanceHare(visit); iteration++ {
		if d.tortoise == d.hare {
			return d.hare, true
		}
		if iteration == jump {
			d.tortoise, jump = d.hare, d.Jumps.after(jump)
		}
	}
	return d.hare, false
}
