package hooks

import (
	"slices"
	"sync"
	"unsafe"

	"github.com/chaos/chaos/internal/engine/sched"
)

// lock is the state of a Mutex or an RWMutex. As a gate, it is open while no
// writer holds it or is waiting for readers to leave.
type lock struct {
	writer *sched.Thread
	// entered says that the writer has seen the last reader leave.
	entered bool
	readers []*sched.Thread
	// known says that the state has taken over from what the lock's memory said.
	known bool
	// written and read stand for the unlocks of each kind.
	written, read moment
}

var locks = newTable[lock]()

func (l *lock) Open() bool { return l.writer == nil }

func (l *lock) Holder() *sched.Thread { return l.writer }

// vacancy is the gate at which a writer waits for readers.
type vacancy lock

func (v *vacancy) Open() bool { return len(v.readers) == 0 }

func (v *vacancy) Holder() *sched.Thread {
	if v.Open() {
		return nil
	}
	return v.readers[0]
}

// mode is the way in which a lock is held.
type mode bool

const (
	shared    mode = false
	exclusive mode = true
)

func (l *lock) admits(m mode) bool { return l.Open() && (m == shared || len(l.readers) == 0) }

// The bits that stand for a lock's state in the hash of memory.
const (
	writerBit = 1 << iota
	enteredBit
	readerBit
)

func (l *lock) claim(t *sched.Thread) {
	l.writer = t
	t.ChangedBits(0, writerBit)
}

func (l *lock) enter(t *sched.Thread, m mode) {
	l.written.precede(t)
	if m == shared {
		l.readers = append(l.readers, t)
		t.ChangedBits(0, readerBit)
		say(t, "for reading")
		return
	}
	l.entered = true
	t.ChangedBits(0, enteredBit)
	l.read.precede(t)
}

// acquire takes the lock, and reports false if the caller is in no
// run. An observer takes nothing: no thread runs while it does.
func acquire[L realLock](label string, mutex *L, m mode) bool {
	t, observing := reach(label)
	if t == nil {
		return false
	}
	address, l := addressOf(mutex), mutexAt(t, mutex)
	if observing {
		if !l.admits(m) {
			sched.Obstruct()
		}
		return true
	}
	t.Await(label, sched.Lock, address, l)
	if relyOn(t); m == exclusive {
		// From here on, new readers wait.
		if l.claim(t); len(l.readers) > 0 {
			say(t, "(waits for readers)")
			t.Await(label, sched.Lock, address, (*vacancy)(l))
		}
	}
	l.enter(t, m)
	return true
}

// attempt is acquire without the wait.
func attempt[L realLock](label string, mutex *L, m mode, native func() bool) bool {
	t, observing := reach(label)
	if t == nil {
		return native()
	}
	address, l := addressOf(mutex), mutexAt(t, mutex)
	if observing {
		return l.admits(m)
	}
	t.Step(label, sched.TryLock, address)
	free := l.admits(m)
	switch {
	case !free:
		t.Lost()
	case m == exclusive:
		l.claim(t)
		fallthrough
	default:
		l.enter(t, m)
	}
	if t.Tracing() {
		t.Show(sched.Outcome{Failed: !free})
	}
	return free
}

// release undoes acquire, and reports the same.
func release[L realLock](label string, mutex *L, m mode, misuse string) bool {
	t, observing := reach(label)
	if t == nil || observing {
		return observing
	}
	t.Step(label, sched.Unlock, addressOf(mutex))
	switch l := mutexAt(t, mutex); {
	case m == exclusive && l.entered:
		l.writer, l.entered = nil, false
		t.ChangedBits(writerBit|enteredBit, 0)
		t.Release(unsafe.Pointer(&l.written))
	case m == shared && len(l.readers) > 0:
		// A goroutine may unlock for another.
		at := max(slices.Index(l.readers, t), 0)
		l.readers = slices.Delete(l.readers, at, at+1)
		t.ChangedBits(readerBit, 0)
		t.Release(unsafe.Pointer(&l.read))
	default:
		fatal(t, misuse)
	}
	return true
}

// Mutex stands for sync.Mutex.
type Mutex struct {
	label string
	m     *sync.Mutex
}

// OnMutex hooks the methods of m.
func OnMutex(label string, m *sync.Mutex) Mutex { return Mutex{label, m} }

// Lock stands for the method.
func (m Mutex) Lock() {
	if !acquire(m.label, m.m, exclusive) {
		m.m.Lock()
	}
}

// TryLock stands for the method.
func (m Mutex) TryLock() bool { return attempt(m.label, m.m, exclusive, m.m.TryLock) }

// Unlock stands for the method.
func (m Mutex) Unlock() {
	if !release(m.label, m.m, exclusive, "sync: unlock of unlocked mutex") {
		m.m.Unlock()
	}
}

// RWMutex stands for sync.RWMutex.
type RWMutex struct {
	label string
	m     *sync.RWMutex
}

// OnRWMutex hooks the methods of m.
func OnRWMutex(label string, m *sync.RWMutex) RWMutex { return RWMutex{label, m} }

// Lock stands for the method.
func (m RWMutex) Lock() {
	if !acquire(m.label, m.m, exclusive) {
		m.m.Lock()
	}
}

// RLock stands for the method.
func (m RWMutex) RLock() {
	if !acquire(m.label, m.m, shared) {
		m.m.RLock()
	}
}

// TryLock stands for the method.
func (m RWMutex) TryLock() bool { return attempt(m.label, m.m, exclusive, m.m.TryLock) }

// TryRLock stands for the method.
func (m RWMutex) TryRLock() bool { return attempt(m.label, m.m, shared, m.m.TryRLock) }

// Unlock stands for the method.
func (m RWMutex) Unlock() {
	if !release(m.label, m.m, exclusive, "sync: Unlock of unlocked RWMutex") {
		m.m.Unlock()
	}
}

// RUnlock stands for the method.
func (m RWMutex) RUnlock() {
	if !release(m.label, m.m, shared, "sync: RUnlock of unlocked RWMutex") {
		m.m.RUnlock()
	}
}

// RLocker stands for the method. Calls on its result go through an interface, and are hooked there.
func (m RWMutex) RLocker() sync.Locker { return m.m.RLocker() }
