// Package ordinary has sound types that a careless audit would accuse.
package ordinary

import (
	"errors"
	"math/rand/v2"
	"os"
	"sync"
)

// Breaker runs its function between two critical sections.
type Breaker struct {
	mu   sync.Mutex
	open bool
	log  func(string)
}

func (b *Breaker) Run(job func() error) error {
	b.mu.Lock()
	open := b.open
	b.mu.Unlock()
	if open {
		return errors.New("open")
	}
	err := job()
	b.mu.Lock()
	b.open = b.open || err != nil
	b.mu.Unlock()
	return err
}

func (b *Breaker) SetLog(log func(string)) { b.log = log }

func (b *Breaker) Save(path string) error { return os.WriteFile(path, nil, 0o666) }

// Dice answers at random.
type Dice struct {
	mu   sync.Mutex
	last int
}

func (d *Dice) Roll() int { d.mu.Lock(); defer d.mu.Unlock(); d.last = rand.IntN(6); return d.last }

// Meeting has calls that can only return together.
type Meeting struct{ words chan int }

func NewMeeting() *Meeting { return &Meeting{make(chan int)} }

func (m *Meeting) Say(word int) { m.words <- word }

func (m *Meeting) Hear() int { return <-m.words }

// Group panics if it is told Done too often.
type Group struct{ wg sync.WaitGroup }

func (g *Group) Begin() { g.wg.Add(1) }

func (g *Group) Done() { g.wg.Done() }

func (g *Group) Wait() { g.wg.Wait() }

// Builder is not safe for concurrent use.
type Builder struct {
	once  sync.Once
	parts []string
}

func (b *Builder) Add(part string) { b.once.Do(func() {}); b.parts = append(b.parts, part) }
