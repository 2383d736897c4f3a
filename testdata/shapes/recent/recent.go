// Package recent is a map that forgets its oldest key when it has too many.
package recent

import "sync"

// Point is a key.
type Point struct{ X, Y int }

// Recent is the map.
type Recent struct {
	mu     sync.Mutex
	n      int
	order  []Point
	values map[Point]float64
}

// New returns a map of at most n keys.
func New(n int) *Recent { return &Recent{n: n, values: map[Point]float64{}} }

// Set sets the value under key.
func (r *Recent) Set(key Point, value float64) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if _, had := r.values[key]; !had {
		r.order = append(r.order, key)
	}
	if r.values[key] = value; len(r.order) > r.n {
		delete(r.values, r.order[0])
		r.order = r.order[1:]
	}
}

// Get returns the value under key.
func (r *Recent) Get(key Point) (float64, bool) {
	r.mu.Lock()
	defer r.mu.Unlock()
	value, ok := r.values[key]
	return value, ok
}
