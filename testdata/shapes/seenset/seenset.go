// Package seenset is a set of connections whose Add says whether it knew one already.
package seenset

import "sync"

// Conn is known by its address.
type Conn struct{ Port int }

// Seen is a set.
type Seen struct{ conns sync.Map }

// Add adds a connection.
func (s *Seen) Add(c *Conn) (existed bool) {
	_, existed = s.conns.LoadOrStore(c, true)
	return existed
}

// Has reports whether the connection is there.
func (s *Seen) Has(c *Conn) bool {
	_, ok := s.conns.Load(c)
	return ok
}

// Remove takes connections out.
func (s *Seen) Remove(conns ...*Conn) {
	for _, c := range conns {
		s.conns.Delete(c)
	}
}
