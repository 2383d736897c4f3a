// Package treiber is a lock-free stack of strings whose zero value is ready.
package treiber

import "sync/atomic"

type node struct {
	text  string
	below *node
}

// Pile does not say by its name in which order it works.
type Pile struct{ top atomic.Pointer[node] }

// Push adds text.
func (p *Pile) Push(text string) {
	n := &node{text: text}
	for {
		n.below = p.top.Load()
		if p.top.CompareAndSwap(n.below, n) {
			return
		}
	}
}

// Pop removes the newest text, or returns "".
func (p *Pile) Pop() string {
	for {
		n := p.top.Load()
		if n == nil {
			return ""
		}
		if p.top.CompareAndSwap(n, n.below) {
			return n.text
		}
	}
}

// IsEmpty reports whether there is nothing to pop.
func (p *Pile) IsEmpty() bool { return p.top.Load() == nil }
