package hooks

import (
	"reflect"
	"slices"
	"sync"
	"unsafe"

	"github.com/chaos/chaos/internal/engine/sched"
)

// What the scheduler knows of a lock or a WaitGroup is in a table, and not in its memory. These hooks
// keep the two in step when that is copied or written over. They go by the real methods, so any layout will do.

type realLock interface{ sync.Mutex | sync.RWMutex }

// countOf returns how many times a new value must be raised to equal *p. It is zero if that takes too many.
func countOf[T comparable](p *T, raise func(*T)) int {
	const most = 1 << 10
	var zero T
	if *p == zero {
		return 0
	}
	for count, model := 1, new(T); count <= most; count++ {
		if raise(model); *model == *p {
			return count
		}
	}
	return 0
}

// mutexAt returns the state of a Mutex or an RWMutex. One that the run has not met yet, or that
// has been written over, is as its memory says: locked by init, say, or copied while it was held.
func mutexAt[L realLock](t *sched.Thread, mutex *L) *lock {
	l := locks.of(t, addressOf(mutex))
	if l.known {
		return l
	}
	switch l.known = true; m := any(mutex).(type) {
	case *sync.Mutex:
		l.entered = countOf(m, func(m *sync.Mutex) { m.TryLock() }) > 0
	case *sync.RWMutex:
		l.entered = countOf(m, func(m *sync.RWMutex) { m.TryLock() }) > 0
		l.readers = slices.Repeat([]*sched.Thread{t}, countOf(m, (*sync.RWMutex).RLock))
	}
	if l.entered {
		l.writer = t
	}
	return l
}

// groupAt is mutexAt for a WaitGroup.
func groupAt(t *sched.Thread, wg *sync.WaitGroup) *group {
	g := groups.of(t, addressOf(wg))
	if !g.known {
		g.known, g.count = true, countOf(wg, func(wg *sync.WaitGroup) { wg.Add(1) })
	}
	return g
}

// syncPart is a field or an element whose type is of package sync.
type syncPart struct {
	typ    reflect.Type
	offset uintptr
}

var syncPartsByType sync.Map

func syncPartsIn[T any]() []syncPart {
	if t := reflect.TypeFor[T](); t.Kind() == reflect.Struct || t.Kind() == reflect.Array {
		return syncPartsOf(t)
	}
	return nil
}

func syncPartsOf(t reflect.Type) (parts []syncPart) {
	if known, ok := syncPartsByType.Load(t); ok {
		return known.([]syncPart)
	}
	include := func(inner reflect.Type, offset uintptr) {
		for _, part := range syncPartsOf(inner) {
			parts = append(parts, syncPart{part.typ, offset + part.offset})
		}
	}
	switch {
	case t.PkgPath() == "sync":
		parts = []syncPart{{t, 0}}
	case t.Kind() == reflect.Struct:
		for field := range t.Fields() {
			include(field.Type, field.Offset)
		}
	case t.Kind() == reflect.Array && syncPartsOf(t.Elem()) != nil:
		for i := range t.Len() {
			include(t.Elem(), uintptr(i)*t.Elem().Size())
		}
	}
	syncPartsByType.Store(t, parts)
	return parts
}

// ReadLocks is Read for a value that may hold locks or WaitGroups.
func ReadLocks[T any](label string, p *T) *T {
	if Read(label, p); p == nil {
		return nil
	}
	return &toCopy(unsafe.Slice(p, 1))[0]
}

// toCopy returns values that are about to be copied. If some hold a lock or a WaitGroup
// that the run has used, it returns duplicates whose memory says how those stand.
func toCopy[S ~[]E, E any](values S) S {
	t := sched.Current()
	if t == nil {
		return values
	}
	parts, duplicates := syncPartsIn[E](), values
	for i := 0; parts != nil && i < len(values); i++ {
		for _, part := range parts {
			original := unsafe.Add(unsafe.Pointer(&values[i]), part.offset)
			l, g := locks.find(t, original), groups.find(t, original)
			if (l == nil || !l.known) && (g == nil || !g.known) {
				continue
			}
			if &duplicates[0] == &values[0] {
				duplicates = append(make(S, 0, cap(values)), values...)
			}
			copied := reflect.NewAt(part.typ, unsafe.Add(unsafe.Pointer(&duplicates[i]), part.offset))
			if copied.Elem().SetZero(); g != nil {
				copied.Interface().(*sync.WaitGroup).Add(max(g.count, 0))
			} else {
				l.imprint(copied.Interface())
			}
		}
	}
	return duplicates
}

// imprint gives a new Mutex or RWMutex the lock's holds.
func (l *lock) imprint(mutex any) {
	if !l.Open() {
		mutex.(sync.Locker).Lock()
		return
	}
	for range l.readers {
		mutex.(*sync.RWMutex).RLock()
	}
}

// Replace is Store for a value that may hold a type of package sync.
func Replace[T any](label string, p *T, value T) {
	Store(label, p, value)
	forget(p, 1)
}

// Overwrite is Write for such a value.
func Overwrite[T any](label string, p *T) *T {
	forget(Write(label, p), 1)
	return p
}

// forget makes the locks, WaitGroups and Pools in some adjacent values as new.
func forget[T any](first *T, count int) {
	t := inRun()
	if t == nil || syncPartsIn[T]() == nil {
		return
	}
	start, size := unsafe.Pointer(first), uintptr(count)*unsafe.Sizeof(*first)
	locks.each(t, start, size, func(l *lock) { l.writer, l.entered, l.readers, l.known = nil, false, nil, false })
	groups.each(t, start, size, func(g *group) { g.count, g.known = 0, false })
	pools.each(t, start, size, func(items *[]message) { *items = nil })
}
