// Package lifecycle has types that start, hand out channels, use the clock and close.
package lifecycle

import (
	"sync"
	"time"
)

// Relay holds nothing until it has been started.
type Relay struct {
	mu    sync.Mutex
	open  bool
	items []int
}

func (r *Relay) Start() { r.mu.Lock(); r.open = true; r.mu.Unlock() }

func (r *Relay) Enqueue(v int) bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.open {
		r.items = append(r.items, v)
	}
	return r.open
}

func (r *Relay) Dequeue() (v int, ok bool) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if ok = len(r.items) > 0; ok {
		v, r.items = r.items[0], r.items[1:]
	}
	return v, ok
}

// Ticking forgets to stop its goroutine.
type Ticking struct {
	mu    sync.Mutex
	beats int
}

func NewTicking(period time.Duration) *Ticking {
	t := new(Ticking)
	go func() {
		for range time.Tick(period) {
			t.Beat()
		}
	}()
	return t
}

func (t *Ticking) Beat() { t.mu.Lock(); t.beats++; t.mu.Unlock() }

func (t *Ticking) Close() {}

// Swept has a janitor that forgets the lock.
type Swept struct {
	mu   sync.Mutex
	seen int
}

func NewSwept(period time.Duration) *Swept {
	s := new(Swept)
	time.AfterFunc(period, func() { s.seen = 0 })
	return s
}

func (s *Swept) See() int { s.mu.Lock(); defer s.mu.Unlock(); s.seen++; return s.seen }

// Latch checks, and then closes.
type Latch struct{ done chan struct{} }

func NewLatch() *Latch { return &Latch{make(chan struct{})} }

func (l *Latch) Close() {
	select {
	case <-l.done:
	default:
		close(l.done)
	}
}

// Bus is sound, as long as its subscribers receive.
type Bus struct {
	mu   sync.Mutex
	subs []chan int
}

func (b *Bus) Subscribe() <-chan int {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.subs = append(b.subs, make(chan int))
	return b.subs[len(b.subs)-1]
}

func (b *Bus) Emit(v int) {
	b.mu.Lock()
	defer b.mu.Unlock()
	for _, sub := range b.subs {
		sub <- v
	}
}

func (b *Bus) Close() {
	b.mu.Lock()
	defer b.mu.Unlock()
	for _, sub := range b.subs {
		close(sub)
	}
	b.subs = nil
}
