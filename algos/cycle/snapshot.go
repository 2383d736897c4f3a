package cycle

// Snapshot copies the list, then maps over the copy. Nothing that the mapped
// function does to the list can prolong the walk, and each node is visited once.
// The price is memory for the whole list, which also makes a cycle plain to see.
//
// The copy is not atomic. Another thread that keeps appending can still outrun it.
type Snapshot[T any] struct{ pointers[T] }

// Walk implements Detector.
func (d *Snapshot[T]) Walk(head *Node[T], visit func(*Node[T])) (witness *Node[T], cyclic bool) {
	var nodes []*Node[T]
	copied := map[*Node[T]]bool{}
	copyNode := func(node *Node[T]) { nodes, copied[node] = append(nodes, node), true }

	d.hare = head
	for !cyclic && d.advanceHare(copyNode) {
		cyclic = copied[d.hare]
	}
	for _, node := range nodes {
		visit(node)
	}
	return d.hare, cyclic
}
