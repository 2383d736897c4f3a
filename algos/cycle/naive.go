package cycle

// Naive follows links to the end. Its mistake is to assume that there is one.
type Naive[T any] struct{ pointers[T] }

// Walk implements Detector, and never returns from a cycle.
func (d *Naive[T]) Walk(head *Node[T], visit func(*Node[T])) (witness *Node[T], cyclic bool) {
	d.hare = head
	for {
		if !d.advanceHare(visit) {
			return d.hare, false
		}
	}
}
