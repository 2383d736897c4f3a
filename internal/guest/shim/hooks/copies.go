package hooks

import (
	"reflect"
	"slices"
	"strings"
	"sync"
	"unsafe"

	"github.com/chaos/chaos/internal/engine/sched"
	"github.com/chaos/chaos/internal/guest/shim"
)

// What the scheduler knows of a lock is in a table, and not in the lock. These hooks
// keep the two in step when the lock's memory is copied or written over.

// lockedBit is the bit of a Mutex's first word that says that it is locked. An RWMutex begins with a Mutex.
const lockedBit = 1

// readableLocks says that this Go lays its locks out so.
var readableLocks = func() bool {
	var m sync.Mutex
	var rw sync.RWMutex
	free := *firstWord(unsafe.Pointer(&m)) == 0 && *firstWord(unsafe.Pointer(&rw)) == 0
	return free && m.TryLock() && rw.TryLock() && *firstWord(unsafe.Pointer(&m)) == lockedBit && *firstWord(unsafe.Pointer(&rw)) == lockedBit
}()

func firstWord(lock unsafe.Pointer) *int32 { return (*int32)(lock) }

// mutexAt returns the state of a Mutex or an RWMutex. One that the run has not met yet, or that
// has been written over, is as its memory says: locked by init, say, or copied while it was held.
func mutexAt(t *sched.Thread, address unsafe.Pointer) *lock {
	l := locks.of(t, address)
	if !l.known {
		if l.known = true; readableLocks && *firstWord(address) == lockedBit {
			l.writer, l.entered = t, true
		}
	}
	return l
}

// syncParts says where a type has locks, and whether it has anything else of package sync.
type syncParts struct {
	locks []uintptr
	any   bool
}

var syncPartsByType sync.Map

func syncPartsOf(t reflect.Type) *syncParts {
	if known, ok := syncPartsByType.Load(t); ok {
		return known.(*syncParts)
	}
	parts := new(syncParts)
	parts.add(t, 0)
	syncPartsByType.Store(t, parts)
	return parts
}

func (p *syncParts) add(t reflect.Type, offset uintptr) {
	switch {
	case t == reflect.TypeFor[sync.Mutex]() || t == reflect.TypeFor[sync.RWMutex]():
		p.locks, p.any = append(p.locks, offset), true
	case t.PkgPath() == "sync":
		p.any = true
	case t.Kind() == reflect.Struct:
		for field := range t.Fields() {
			p.add(field.Type, offset+field.Offset)
		}
	case t.Kind() == reflect.Array && syncPartsOf(t.Elem()).any:
		for i := range t.Len() {
			p.add(t.Elem(), offset+uintptr(i)*t.Elem().Size())
		}
	}
}

// ReadLocks is Read for a value that holds locks. It returns a copy in which those that are held are locked.
func ReadLocks[T any](label string, p *T) *T {
	t := sched.Current()
	if Read(label, p); t == nil || !readableLocks {
		return p
	}
	duplicate := *p
	for _, offset := range syncPartsOf(reflect.TypeFor[T]()).locks {
		if l := locks.find(t, unsafe.Add(unsafe.Pointer(p), offset)); l != nil && l.known {
			word := firstWord(unsafe.Add(unsafe.Pointer(&duplicate), offset))
			if *word = 0; !l.Open() {
				*word = lockedBit
			}
		}
	}
	return &duplicate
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
	t, typ := inRun(), reflect.TypeFor[T]()
	if t == nil || typ.Kind() != reflect.Struct && typ.Kind() != reflect.Array || !syncPartsOf(typ).any {
		return
	}
	start, size := unsafe.Pointer(first), uintptr(count)*typ.Size()
	locks.each(t, start, size, func(l *lock) { l.writer, l.entered, l.readers, l.known = nil, false, nil, false })
	groups.each(t, start, size, func(g *group) { g.count = 0 })
	pools.each(t, start, size, func(items *[]message) { *items = nil })
}

type methodOf struct {
	typ  reflect.Type
	name string
}

// copiedPaths holds the copiedPath of each method.
var copiedPaths sync.Map

// Copied marks an interface whose method is about to be called. If that has a value receiver
// and a pointer leads to it, the call reads all of that value.
func Copied[I any](label, method string, receiver I) I {
	v := reflect.ValueOf(receiver)
	if sched.Current() == nil || !v.IsValid() {
		return receiver
	}
	key := methodOf{v.Type(), method}
	stored, known := copiedPaths.Load(key)
	if !known {
		stored = copiedPath(v.Type(), method)
		copiedPaths.Store(key, stored)
	}
	path := stored.([]int)
	if path == nil {
		return receiver
	}
	for _, field := range path {
		if v = reflect.Indirect(v); !v.IsValid() {
			return receiver
		}
		v = v.Field(field)
	}
	if v = reflect.Indirect(v); v.CanAddr() {
		access(label, sched.Read, v.Addr().UnsafePointer(), v.Type().Size())
	}
	return receiver
}

// copiedPath returns the embedded fields that lead to the receiver of a method, or nil unless that is a value.
func copiedPath(t reflect.Type, method string) []int {
	type embedded struct {
		reflect.Type
		path []int
	}
	// The shallowest method is the one that is called. A struct can embed a pointer to itself.
	seen := map[reflect.Type]bool{}
	for queue := []embedded{{t, []int{}}}; len(queue) > 0; queue = queue[1:] {
		e := queue[0]
		if e.Kind() == reflect.Pointer {
			e.Type = e.Elem()
		}
		_, onValue := e.MethodByName(method)
		_, onPointer := reflect.PointerTo(e.Type).MethodByName(method)
		foreign := e.Kind() == reflect.Interface && e.NumMethod() > 0 || !shim.Instrumented(e.PkgPath()) && (onValue || onPointer)
		switch {
		case shim.Declares(e.PkgPath(), typeName(e.Type), shim.ByValue+method):
			return e.path
		case shim.Declares(e.PkgPath(), typeName(e.Type), method) || foreign:
			return nil
		case e.Kind() == reflect.Struct && !seen[e.Type]:
			seen[e.Type] = true
			for field := range e.Fields() {
				if field.Anonymous {
					queue = append(queue, embedded{field.Type, slices.Concat(e.path, field.Index)})
				}
			}
		}
	}
	return nil
}

func typeName(t reflect.Type) string {
	name, _, _ := strings.Cut(t.Name(), "[")
	return name
}
