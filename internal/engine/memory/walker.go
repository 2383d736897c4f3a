package memory

import (
	"reflect"
	"sync"
	"unsafe"

	"github.com/chaos/chaos/internal/engine/sched"
)

// Walker finds the pointers that are reachable from an object. The zero value is
// ready to use. Reusing one keeps what it has worked out about each type.
type Walker struct {
	plans   plans
	run     *sched.Run
	visit   func(unsafe.Pointer) bool
	visited map[unsafe.Pointer]visited
	// entered holds the slices and maps walked so far, and the objects that have
	// been walked as a second type, as when a struct and its first field are both pointed to.
	entered map[span]struct{}
	pending []span
	// covered, if set, is told of each object and slice.
	covered func(span)
}

type visited struct {
	plan    *plan
	descend bool
}

// span is a number of adjacent values of one type.
type span struct {
	base  unsafe.Pointer
	plan  *plan
	count int
}

// Reach calls visit once for each non-nil pointer that is reachable from root,
// root included, and goes on through those for which it returns true.
//
// It looks into unexported fields, atomics, interfaces, maps, and slices up to
// their length. It does not look into closures or the scheduler's own
// types, and goes through an unsafe.Pointer only if a typed pointer leads to the
// same object.
func (w *Walker) Reach(root any, visit func(unsafe.Pointer) (descend bool)) {
	if w.plans == nil {
		w.plans, w.visited, w.entered = plans{}, map[unsafe.Pointer]visited{}, map[span]struct{}{}
	}
	w.visit = visit
	w.value(reflect.ValueOf(root))
	for done := 0; done < len(w.pending); {
		done++
		w.walk(w.pending[done-1])
	}
	// Holding on to nothing lets the subject be collected.
	clear(w.visited)
	clear(w.entered)
	clear(w.pending)
	w.visit, w.pending = nil, w.pending[:0]
}

// ReachIn is Reach for an object of a run, which knows what its channels and some of its closures hold.
func (w *Walker) ReachIn(run *sched.Run, root any, visit func(unsafe.Pointer) (descend bool)) {
	w.run = run
	w.Reach(root, visit)
	w.run = nil
}

func (w *Walker) value(v reflect.Value) {
	if !v.IsValid() {
		return
	}
	switch p := w.plans.of(v.Type()); {
	case len(p.slots) == 0:
	case v.Kind() == reflect.Pointer:
		w.pointer(v.UnsafePointer(), p.slots[0].target)
	default:
		w.pending = append(w.pending, span{address(addressable(v)), p, 1})
	}
}

func (w *Walker) walk(s span) {
	if w.cover(s); len(s.plan.slots) == 0 {
		return
	}
	for i := range s.count {
		element := unsafe.Add(s.base, uintptr(i)*s.plan.size)
		for j := range s.plan.slots {
			slot := &s.plan.slots[j]
			w.slot(slot, unsafe.Add(element, slot.offset))
		}
	}
}

func (w *Walker) slot(s *slot, at unsafe.Pointer) {
	switch s.kind {
	case reflect.Array:
		w.walk(span{at, s.target, s.length})
	case reflect.Slice:
		header := *(*[]struct{})(at)
		if len(header) > 0 {
			w.enter(span{unsafe.Pointer(unsafe.SliceData(header)), s.target, len(header)})
		}
	case reflect.Interface:
		w.value(dynamic(variable(s.typ, at)))
	case reflect.Chan, reflect.Func:
		if ch := *(*unsafe.Pointer)(at); ch != nil && w.first(span{base: ch}) {
			for _, item := range contentsOf(w.run, ch) {
				w.value(reflect.ValueOf(item))
			}
		}
	case reflect.Struct:
		for key, value := range (*sync.Map)(at).Range {
			w.value(reflect.ValueOf(key))
			w.value(reflect.ValueOf(value))
		}
	case reflect.Map:
		if m := variable(s.typ, at); m.Len() > 0 && w.first(span{base: m.UnsafePointer()}) {
			for _, e := range entries(m) {
				w.value(e.key)
				w.value(e.value)
			}
		}
	default:
		w.pointer(*(*unsafe.Pointer)(at), s.target)
	}
}

func (w *Walker) pointer(p unsafe.Pointer, target *plan) {
	if p == nil {
		return
	}
	before, seen := w.visited[p]
	switch {
	case !seen:
		descend := w.visit(p)
		w.visited[p] = visited{target, descend}
		if descend && target != nil {
			w.pending = append(w.pending, span{p, target, 1})
		}
	case before.descend && target != nil && target != before.plan:
		w.enter(span{p, target, 1})
	}
}

func (w *Walker) enter(s span) {
	if w.cover(s); len(s.plan.slots) > 0 && w.first(s) {
		w.pending = append(w.pending, s)
	}
}

func (w *Walker) first(s span) bool {
	_, again := w.entered[s]
	w.entered[s] = struct{}{}
	return !again
}
