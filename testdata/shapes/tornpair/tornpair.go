// Package tornpair is a register of two words with nothing to keep them together.
package tornpair

import "sync/atomic"

// Position is what the register holds.
type Position struct{ X, Y int64 }

// Latest is the register.
type Latest struct{ x, y atomic.Int64 }

// NewLatest returns a register with its first content.
func NewLatest(initial Position) *Latest {
	l := new(Latest)
	l.Store(initial)
	return l
}

// Store replaces the content.
func (l *Latest) Store(p Position) {
	l.x.Store(p.X)
	l.y.Store(p.Y)
}

// Load returns the content.
func (l *Latest) Load() Position { return Position{l.x.Load(), l.y.Load()} }
