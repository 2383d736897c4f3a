// Package tickets has two counters, of which one is sound.
package tickets

import "sync/atomic"

// Sound counts with one atomic operation.
type Sound struct{ n atomic.Uint32 }

// Inc adds one, and returns the count before.
func (s *Sound) Inc() uint32 { return s.n.Add(1) - 1 }

// Dec takes one away.
func (s *Sound) Dec() { s.n.Add(^uint32(0)) }

// Set sets the count.
func (s *Sound) Set(n uint32) { s.n.Store(n) }

// Get returns the count.
func (s *Sound) Get() uint32 { return s.n.Load() }

// Sequence loads, and then stores.
type Sequence struct{ n atomic.Int64 }

// Next returns a new number.
func (s *Sequence) Next() int64 {
	n := s.n.Load() + 1
	s.n.Store(n)
	return n
}
