package workload

import "slices"

// KeepsHandles reports whether some thread holds a value that one of its calls returned.
func (l *Life) KeepsHandles() bool {
	return l.numbers != nil || slices.ContainsFunc(l.hands, func(h Hand) bool { return len(h.handles) > 0 })
}
