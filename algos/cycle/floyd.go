package cycle

// Floyd is the tortoise and the hare. The hare moves at every iteration and the
// tortoise at every other, so on a cycle the hare laps the tortoise.
//
// That is right for a list that keeps still. Its mistake here is to assume that the
// tortoise follows the hare's path. One edit between the two can turn the tortoise
// onto another cycle, and then they never meet, however long they are left alone.
type Floyd[T any] struct{ pointers[T] }

// Walk implements Detector.
func (d *Floyd[T]) Walk(head *Node[T], visit func(*Node[T])) (witness *Node[T], cyclic bool) {
	d.tortoise, d.hare = head, head
	for iteration := 1; ; iteration++ {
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
	}
}
