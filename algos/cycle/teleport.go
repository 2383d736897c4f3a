package cycle

// Teleport is Floyd with a tortoise that now and then jumps to the node behind the
// hare. A jump puts it back on the hare's path, wherever edits had led it, and the
// growing intervals in the end leave the hare time to lap it. So a walk that is left
// alone ends, whatever was done to the list before: it is obstruction-free.
//
// It keeps Floyd's other weakness. Removing nodes between the two lets a moving
// tortoise land on the hare, and the walk then reports a cycle that never existed.
type Teleport[T any] struct {
	pointers[T]
	Jumps Jumps
}

// Walk implements Detector.
func (d *Teleport[T]) Walk(head *Node[T], visit func(*Node[T])) (witness *Node[T], cyclic bool) {
	d.tortoise, d.hare = head, head
	for iteration, jump := 1, d.Jumps.first(); ; iteration++ {
		behindHare := d.hare
		if !d.advanceHare(visit) {
			return d.hare, false
		}
		if iteration%2 == 0 {
			d.advanceTortoise(behindHare)
		}
		if d.tortoise == d.hare {
			return d.hare, true
		}
		if iteration == jump {
			d.tortoise, jump = behindHare, d.Jumps.after(jump)
		}
	}
}
