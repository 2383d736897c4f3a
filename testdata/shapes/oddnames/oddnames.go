// Package oddnames is a queue whose methods have names of their own.
package oddnames

import "sync"

// Line is the queue.
type Line struct {
	mu    sync.Mutex
	items []any
}

// Join adds an item.
func (l *Line) Join(item any) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.items = append(l.items, item)
}

// Serve removes the oldest item, or returns nil.
func (l *Line) Serve() (item any) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if len(l.items) > 0 {
		item, l.items = l.items[0], l.items[1:]
	}
	return item
}

// Peek returns the oldest item, and takes no lock.
func (l *Line) Peek() any {
	if len(l.items) == 0 {
		return nil
	}
	return l.items[0]
}
