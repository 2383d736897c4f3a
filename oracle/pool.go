package oracle

import "slices"

// ResourcePool lends out at most capacity resources, each to one thread at a time.
// A capacity of 0 means no limit. Any number may stand for a resource, and 0 for one
// that cannot be told from the others.
//
//	borrow       Value(resource); waits until one is free
//	try-borrow   Pair(resource, true), or OK(false)
//	return
func ResourcePool(capacity int) *Model {
	return pairedModel("resource-pool", pair{acquire: "borrow", release: "return", admits: func(held holds, next hold) bool {
		lent := slices.ContainsFunc(held, func(h hold) bool { return h.handle == next.handle })
		return held.leaveRoom(capacity) && (next.handle == 0 || !lent)
	}})
}
