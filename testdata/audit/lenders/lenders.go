// Package lenders has semaphores, pools and read-write locks, each sound and broken.
package lenders

import (
	"context"
	"net"
	"runtime"
	"sync"
	"sync/atomic"
)

type Semaphore struct{ tokens chan struct{} }

func NewSemaphore(size int) *Semaphore { return &Semaphore{make(chan struct{}, size)} }

func (s *Semaphore) Acquire(context.Context) error { s.tokens <- struct{}{}; return nil }

func (s *Semaphore) Release() { <-s.tokens }

// LaxSemaphore checks, and then takes.
type LaxSemaphore struct{ free atomic.Int32 }

func NewLaxSemaphore(size int32) *LaxSemaphore { s := new(LaxSemaphore); s.free.Store(size); return s }

func (s *LaxSemaphore) TryAcquire() bool {
	if s.free.Load() <= 0 {
		return false
	}
	s.free.Add(-1)
	return true
}

func (s *LaxSemaphore) Release() { s.free.Add(1) }

type Conn struct{ id int }

type Config struct {
	MaxIdle int
	Dial    func(context.Context) (*Conn, error)
}

type Pool struct {
	mu   sync.Mutex
	idle []*Conn
	Config
}

func NewPool(c Config) *Pool { return &Pool{Config: c} }

func (p *Pool) Get(ctx context.Context) (*Conn, error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if last := len(p.idle) - 1; last >= 0 {
		conn := p.idle[last]
		p.idle = p.idle[:last]
		return conn, nil
	}
	return p.Dial(ctx)
}

func (p *Pool) Put(conn *Conn) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if len(p.idle) < p.MaxIdle {
		p.idle = append(p.idle, conn)
	}
}

// TwicePool may lend its spare connection to two threads.
type TwicePool struct{ spare atomic.Pointer[Conn] }

func (p *TwicePool) Get() *Conn {
	if conn := p.spare.Load(); conn != nil {
		p.spare.Store(nil)
		return conn
	}
	return new(Conn)
}

func (p *TwicePool) Put(conn *Conn) { p.spare.Store(conn) }

// RWLock lets a writer in while a reader is on its way.
type RWLock struct {
	writer  atomic.Bool
	readers atomic.Int32
}

func (l *RWLock) RLock() {
	for l.writer.Load() {
		runtime.Gosched()
	}
	l.readers.Add(1)
}

func (l *RWLock) RUnlock() { l.readers.Add(-1) }

func (l *RWLock) Lock() {
	for !l.writer.CompareAndSwap(false, true) {
		runtime.Gosched()
	}
	for l.readers.Load() > 0 {
		runtime.Gosched()
	}
}

func (l *RWLock) Unlock() { l.writer.Store(false) }

// Stripes is a keyed lock in which two keys share a mutex, and which hands out the function that unlocks.
type Stripes struct{ mu [2]sync.Mutex }

func (s *Stripes) Lock(key int) (unlock func()) {
	s.mu[key%2].Lock()
	return s.mu[key%2].Unlock
}

// Rows hands out a row that it has locked, by a method of package sync.
type Rows struct{ rows [2]Row }

type Row struct{ sync.Mutex }

func (r *Rows) Lock(key int) *Row {
	row := &r.rows[key%2]
	row.Lock()
	return row
}

// Dialler lends connections, and closes those that it has no room for.
type Dialler struct {
	idle chan net.Conn
	dial func() (net.Conn, error)
}

func NewDialler(size int, dial func() (net.Conn, error)) *Dialler {
	return &Dialler{make(chan net.Conn, size), dial}
}

func (d *Dialler) Borrow() (net.Conn, error) {
	select {
	case conn := <-d.idle:
		return conn, nil
	default:
		return d.dial()
	}
}

func (d *Dialler) Return(conn net.Conn) {
	select {
	case d.idle <- conn:
	default:
		conn.Close()
	}
}
