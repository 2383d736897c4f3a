package hooks

import (
	"unsafe"

	"github.com/chaos/chaos/internal/engine/sched"
	"github.com/chaos/chaos/internal/guest/shim/stable"
)

// Learn tells a trace what a pointer points to, and returns it.
func Learn[P any](pointer P) P {
	if t := sched.Current(); t != nil && t.Tracing() {
		t.Run.Observer.Learn(pointer)
	}
	return pointer
}

// Then returns result. Its other arguments are checks that had to wait for the
// call which gave that result.
func Then[T any](result T, _ ...any) T { return result }

// access passes the failpoint of a plain access and checks it for a race.
func access(label string, kind sched.Kind, address unsafe.Pointer, size uintptr) {
	if t := sched.Current(); t != nil && size > 0 && address != nil {
		t.Point(label, kind, address)
		t.Plain(size, kind == sched.Write)
	}
}

// Read marks a read of *p.
func Read[T any](label string, p *T) *T {
	if t := sched.Current(); t != nil && unsafe.Sizeof(*p) > 0 {
		t.Point(label, sched.Read, unsafe.Pointer(p))
		if t.Tracing() {
			t.Show(sched.Outcome{New: *p})
		}
		t.Plain(unsafe.Sizeof(*p), false)
	}
	return p
}

// Write marks a write of *p that the caller makes.
func Write[T any](label string, p *T) *T {
	access(label, sched.Write, unsafe.Pointer(p), unsafe.Sizeof(*p))
	return p
}

// Store writes *p.
func Store[T any](label string, p *T, value T) {
	if t := sched.Current(); t != nil && unsafe.Sizeof(value) > 0 {
		t.Point(label, sched.Write, unsafe.Pointer(p))
		if t.Tracing() {
			t.Show(sched.Outcome{Old: *p, New: value})
		}
		t.Plain(unsafe.Sizeof(value), true)
	}
	*p = value
}

// Inspect marks a call of a method that reads an object of the standard library.
func Inspect[T any](label string, object *T) *T {
	access(label, sched.Read, unsafe.Pointer(object), 1)
	return object
}

// Modify marks a call of a method that writes an object of the standard library.
func Modify[T any](label string, object *T) *T {
	access(label, sched.Write, unsafe.Pointer(object), 1)
	return object
}

// Measure marks a read of such an object's length, for which its second byte stands.
func Measure[T any](label string, object *T) *T {
	if object != nil {
		access(label, sched.Read, unsafe.Add(unsafe.Pointer(object), 1), 1)
	}
	return object
}

// Resize is Modify for a method that changes the length too.
func Resize[T any](label string, object *T) *T {
	access(label, sched.Write, unsafe.Pointer(object), 2)
	return object
}

func accessAll[E any](label string, kind sched.Kind, elements []E) {
	if len(elements) > 0 {
		access(label, kind, unsafe.Pointer(&elements[0]), uintptr(len(elements))*unsafe.Sizeof(elements[0]))
	}
}

// ReadSlice marks a read of every element.
func ReadSlice[S ~[]E, E any](label string, s S) S {
	accessAll(label, sched.Read, s)
	return s
}

// ReadFirst marks a read of the first count elements.
func ReadFirst[S ~[]E, E any](label string, count int, s S) S {
	accessAll(label, sched.Read, s[:min(len(s), count)])
	return s
}

// Scanned marks a slice that the standard library is about to read some of.
func Scanned[S ~[]E, E any](label string, s S) S { return ReadFirst(label, 1, s) }

// Filled marks a buffer that the standard library is about to write some of.
func Filled[S ~[]E, E any](label string, s S) S {
	accessAll(label, sched.Write, s[:min(len(s), 1)])
	return s
}

// Growing marks the reads of an append of count elements, which copies a slice that has no room for them.
func Growing[S ~[]E, E any](label string, count int, s S) S {
	if len(s)+count > cap(s) {
		return toCopy(ReadSlice(label, s))
	}
	return s
}

// Appended marks the writes of an append that has added count elements to give s.
func Appended[S ~[]E, E any](label string, count int, s S) S {
	accessAll(label, sched.Write, s[len(s)-count:])
	return s
}

// Append is append(s, more...).
func Append[S ~[]E, E any](label string, s S, more []E) S {
	return Appended(label, len(more), append(Growing(label, len(more), s), toCopy(ReadSlice(label, more))...))
}

// AppendString is append(s, more...).
func AppendString[S ~[]byte, T ~string](label string, s S, more T) S {
	return Appended(label, len(more), append(Growing(label, len(more), s), more...))
}

// Copy is copy.
func Copy[E any](label string, to, from []E) int {
	count := min(len(to), len(from))
	accessAll(label, sched.Read, from[:count])
	accessAll(label, sched.Write, to[:count])
	from = toCopy(from[:count])
	forget(unsafe.SliceData(to), count)
	return copy(to, from)
}

// CopyString is copy.
func CopyString[T ~string](label string, to []byte, from T) int {
	accessAll(label, sched.Write, to[:min(len(to), len(from))])
	return copy(to, stable.View(string(from)))
}

// ClearSlice is clear.
func ClearSlice[E any](label string, s []E) {
	accessAll(label, sched.Write, s)
	forget(unsafe.SliceData(s), len(s))
	clear(s)
}

// SliceCursor steps through a slice for a range statement.
type SliceCursor[E any] struct {
	Key   int
	Value E
	label string
	slice []E
}

// RangeSlice starts a range statement. The other results declare its variables.
func RangeSlice[E any](label string, s []E) (cursor SliceCursor[E], key int, value E) {
	return SliceCursor[E]{Key: -1, label: label, slice: s}, key, value
}

// Next moves to the next element, and reports whether there is one.
func (c *SliceCursor[E]) Next() bool {
	if c.Key++; c.Key >= len(c.slice) {
		return false
	}
	c.Value = *ReadLocks(c.label, &c.slice[c.Key])
	return true
}
