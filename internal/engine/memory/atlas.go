package memory

import (
	"reflect"
	"runtime"
	"runtime/debug"
	"slices"
	"strconv"
	"strings"
	"unsafe"

	"github.com/chaos/chaos/internal/engine/sched"
)

// maxDiscoveries limits the objects that one look at the graph explores.
const maxDiscoveries = 1 << 16

// Atlas names the memory of one schedule.
//
// The subject's own variables go by their field names, such as "tail" or
// "items[2]". Objects that come and go are numbered in order of discovery: n0,
// n1 and so on, or r0 for a record, mutex0 for a lone Mutex and v0 for any other variable.
type Atlas struct {
	heap    *sched.Heap
	root    reflect.Value
	objects []*object
	index   addressIndex
	// unexplored is a stack, so that a list is numbered along its links.
	unexplored []*object
	numbers    map[string]int
	taken      map[string]bool
	// building says that Root is at work.
	building bool
	// edited maps the links that adversaries wrote to what they wrote.
	edited     map[unsafe.Pointer]unsafe.Pointer
	editBudget int
}

// NewAtlas returns an empty atlas for a schedule that allocates from heap.
func NewAtlas(heap *sched.Heap) *Atlas {
	return &Atlas{
		heap: heap, numbers: map[string]int{}, taken: map[string]bool{},
		edited: map[unsafe.Pointer]unsafe.Pointer{}, editBudget: maxEditWork,
	}
}

// Root names all that the subject reaches.
func (a *Atlas) Root(subject any) {
	if a.root = reflect.ValueOf(subject); !a.root.IsValid() {
		return
	}
	a.building = true
	a.look(func() { a.followAll(&object{fixed: true}, whole(a.root)) })
	a.building = false
}

// Global is a package-level variable, as a value for Learn.
type Global struct {
	Name string
	// Pointer is the variable's typed address.
	Pointer any
}

// Learn notes the objects that a value points to. At is where the value was read
// or written, or nil.
func (a *Atlas) Learn(at unsafe.Pointer, value any) {
	if stamped, ok := value.(sched.Stamped); ok {
		value = stamped.Pointer
	}
	if global, ok := value.(Global); ok {
		a.look(func() { a.learnGlobal(global.Name, reflect.ValueOf(global.Pointer).Elem()) })
		return
	}
	v := reflect.ValueOf(value)
	switch kind := v.Kind(); {
	case kind <= reflect.Complex128 || kind == reflect.String:
	case kind == reflect.Pointer && (v.IsNil() || a.knows(v.UnsafePointer(), v.Type().Elem().Size())):
	case kind == reflect.Slice || kind == reflect.Map || kind == reflect.Chan:
		if owner := a.index.find(at); owner != nil {
			a.look(func() { a.follow(owner, leaf{path: owner.path(at, v.Type()), value: v}) })
		}
	default:
		a.look(func() { a.followAll(&object{}, whole(v)) })
	}
}

func (a *Atlas) learnGlobal(name string, v reflect.Value) {
	if size := v.Type().Size(); size > 0 && !a.knows(address(v), size) {
		a.add(object{base: address(v), size: size, value: v, name: name, fixed: true})
	}
}

// Refresh looks at every known object again, for pointers that were written unseen.
func (a *Atlas) Refresh() {
	a.unexplored = append(a.unexplored, a.objects[:min(len(a.objects), maxDiscoveries)]...)
	slices.Reverse(a.unexplored)
	a.look(func() {})
}

// look calls f, and then explores what it has discovered.
func (a *Atlas) look(f func()) {
	guard(f)
	for budget := maxDiscoveries; len(a.unexplored) > 0 && budget > 0; budget-- {
		last := len(a.unexplored) - 1
		o := a.named(a.unexplored[last])
		a.unexplored = a.unexplored[:last]
		guard(func() { a.contents(o, func(l leaf) { a.follow(o, l) }) })
		slices.Reverse(a.unexplored[last:])
	}
	for _, o := range a.unexplored {
		a.named(o)
	}
	a.unexplored = a.unexplored[:0]
}

// guard cuts f short if it meets unmapped memory, as it can behind a pointer that
// the code under test has cast to a larger type than it points to.
func guard(f func()) {
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	defer func() {
		recovered := recover()
		if _, fault := recovered.(runtime.Error); recovered != nil && !fault {
			panic(recovered)
		}
	}()
	f()
}

// contents calls yield for each variable of an object.
func (a *Atlas) contents(o *object, yield func(leaf)) {
	switch {
	case !o.value.IsValid():
	case o.value.CanAddr():
		whole(o.value).split(yield)
	default:
		a.members(leaf{value: o.value}, yield)
	}
}

// members calls yield for each variable in the slice or map that l holds.
func (a *Atlas) members(l leaf, yield func(leaf)) {
	switch kind := l.value.Kind(); {
	case kind == reflect.Slice && !scalar(l.value.Type().Elem()):
		l.elements(yield)
	case kind == reflect.Map && l.value.Len() <= maxElements:
		for _, e := range entries(l.value) {
			member := leaf{path: l.path + "[" + a.format(e.key, 1) + "]", indexed: true, boxed: true}
			member.holding(e.value).split(yield)
		}
	}
}

func (a *Atlas) followAll(owner *object, l leaf) { l.split(func(l leaf) { a.follow(owner, l) }) }

// follow notes the memory that a variable of owner refers to.
func (a *Atlas) follow(owner *object, l leaf) {
	v := l.value
	o := object{size: 1, name: join(owner.name, l.path), fixed: owner.fixed}
	switch v.Kind() {
	case reflect.Pointer:
		a.followPointer(owner, l)
		return
	case reflect.UnsafePointer:
		o = object{size: 1, node: true}
	case reflect.Slice:
		o.size = uintptr(v.Cap()) * v.Type().Elem().Size()
		o.value = v.Slice(0, v.Cap())
	case reflect.Map, reflect.Chan:
		o.value = reflect.ValueOf(v.Interface())
	default:
		return
	}
	if o.base = v.UnsafePointer(); o.base != nil && o.size > 0 && !a.knows(o.base, o.size) {
		a.add(o)
	}
}

func (a *Atlas) followPointer(owner *object, l leaf) {
	t, base := l.value.Type().Elem(), l.value.UnsafePointer()
	if base == nil || t.Size() == 0 || foreign(t) || a.knows(base, t.Size()) {
		return
	}
	o := object{base: base, size: t.Size(), value: variable(t, base), name: join(owner.name, l.path)}
	if known := a.index.find(base); known != nil && known.base == base && known.node {
		// It was known without its type, or only by a header.
		known.size, known.value = o.size, o.value
		a.index.add(known)
		a.unexplored = append(a.unexplored, known)
		return
	}
	subject := a.building && len(a.objects) == 0 && o.name == ""
	lasting := a.building || !l.indexed && !a.taken[o.name]
	o.fixed = subject || owner.fixed && lasting && !l.shared && !shapeOf(t).linked && a.heap.Find(base) == nil
	o.node = !o.fixed
	a.add(o)
}

// knows reports whether size bytes at base lie within a known object.
func (a *Atlas) knows(base unsafe.Pointer, size uintptr) bool {
	o := a.index.find(base)
	return o != nil && o.offset(base)+size <= o.size
}

func (a *Atlas) add(o object) *object {
	if o.node {
		o.name = ""
	} else if o.fixed {
		a.taken[o.name] = true
	}
	a.objects = append(a.objects, &o)
	a.unexplored = append(a.unexplored, &o)
	a.index.add(&o)
	return &o
}

// named gives a node its number, which waits until the node is explored or mentioned.
func (a *Atlas) named(o *object) *object {
	if o != nil && o.node && o.name == "" {
		o.name = a.number(prefix(o.value))
	}
	return o
}

func prefix(v reflect.Value) string {
	switch {
	case !v.IsValid():
		return "n"
	case shapeOf(v.Type()).role == sealed:
		return strings.ToLower(typeName(v.Type()))
	case shapeOf(v.Type()).role != composite:
		return "v"
	case strings.HasSuffix(strings.ToLower(typeName(v.Type())), "record"):
		return "r"
	}
	return "n"
}

func (a *Atlas) number(prefix string) string {
	a.numbers[prefix]++
	return prefix + strconv.Itoa(a.numbers[prefix]-1)
}
