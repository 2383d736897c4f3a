// Package hoarders has structures that keep what has left them.
package hoarders

import (
	"sync"
	"unsafe"
)

// Queue never lets go of its first node.
type Queue struct {
	mu                sync.Mutex
	first, head, tail unsafe.Pointer
}

type node struct {
	value int
	next  unsafe.Pointer
}

func NewQueue() *Queue {
	n := unsafe.Pointer(new(node))
	return &Queue{first: n, head: n, tail: n}
}

func (q *Queue) Enqueue(v int) {
	q.mu.Lock()
	defer q.mu.Unlock()
	n := unsafe.Pointer(&node{value: v})
	(*node)(q.tail).next, q.tail = n, n
}

func (q *Queue) Dequeue() (int, bool) {
	q.mu.Lock()
	defer q.mu.Unlock()
	if q.head == q.tail {
		return 0, false
	}
	q.head = (*node)(q.head).next
	return (*node)(q.head).value, true
}

// Set keeps a tombstone for every key.
type Set struct{ members sync.Map }

func (s *Set) Add(key string) { s.members.Store(key, true) }

func (s *Set) Remove(key string) { s.members.Store(key, false) }

func (s *Set) Contains(key string) bool { v, _ := s.members.Load(key); return v == true }

// Recycler keeps a bounded history of keys, which is no leak.
type Recycler struct {
	mu      sync.Mutex
	members map[int]bool
	history []int
}

func NewRecycler() *Recycler { return &Recycler{members: map[int]bool{}} }

func (r *Recycler) Add(key int) { r.mu.Lock(); r.members[key] = true; r.mu.Unlock() }

func (r *Recycler) Remove(key int) {
	r.mu.Lock()
	defer r.mu.Unlock()
	delete(r.members, key)
	r.history = append(r.history[max(len(r.history)-10_000, 0):], key)
}
