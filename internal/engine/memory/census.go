package memory

import (
	"reflect"
	"slices"
	"sync"
	"unsafe"

	"github.com/chaos/chaos/internal/engine/sched"
)

// sortedEntries is the size up to which a map is walked in an order that always is the same.
const sortedEntries = 1 << 12

// Census is what an object reaches. Spare capacity and the contents of a sync.Pool are left out.
type Census struct {
	// Bytes holds the memory behind each path. All elements of a slice, a map or a
	// list share one path, such as "slots[].next".
	Bytes map[string]int
	// Marked counts the marked elements that are reached, and MarkedAt is the path of the nearest.
	Marked   int
	MarkedAt string
}

// Total returns the sum of the bytes.
func (c Census) Total() (bytes int) {
	for _, n := range c.Bytes {
		bytes += n
	}
	return bytes
}

// Marks is a set of elements, which it keeps from being collected.
type Marks map[unsafe.Pointer]bool

// Add marks an element by the memory that it refers to, or else that its interface does.
func (m Marks) Add(element any) {
	switch v := reflect.ValueOf(element); v.Kind() {
	case reflect.Invalid:
	case reflect.Slice:
		m[v.UnsafePointer()] = v.Len() > 0
	default:
		m[dataWord(unsafe.Pointer(&element))] = v.Kind() != reflect.Pointer || v.Type().Elem().Size() > 0
	}
}

func dataWord(iface unsafe.Pointer) unsafe.Pointer { return (*[2]unsafe.Pointer)(iface)[1] }

// place is a variable that the census has come to.
type place struct {
	parent *place
	// part is the last piece of its path, and group the path that it shares with its like.
	part, group string
	value       reflect.Value
}

type censusTaker struct {
	Census
	run   *sched.Run
	marks Marks
	plans plans
	queue []*place
	seen  map[reached]bool
	// groups holds the path at which each type of struct was first pointed to.
	groups map[reflect.Type]string
}

type reached struct {
	address unsafe.Pointer
	typ     reflect.Type
}

// TakeCensus walks an object of a run, nearest parts first.
func TakeCensus(run *sched.Run, root any, marks Marks) Census {
	c := &censusTaker{
		Census: Census{Bytes: map[string]int{}}, run: run, marks: marks,
		plans: plans{}, seen: map[reached]bool{}, groups: map[reflect.Type]string{},
	}
	c.enter(&place{}, "", "", reflect.ValueOf(root))
	for i := 0; i < len(c.queue); i++ { //nolint:intrange // the queue grows meanwhile
		guard(func() { c.look(c.queue[i]) })
	}
	return c.Census
}

func (c *censusTaker) enter(parent *place, part, group string, v reflect.Value) {
	if v.IsValid() && (v.Kind() == reflect.Func || v.Kind() == reflect.Slice || len(c.plans.of(v.Type()).slots) > 0) {
		c.queue = append(c.queue, &place{parent, part, join(parent.group, group), addressable(v)})
	}
}

// first reports whether memory is reached for the first time, and notes if it is marked.
func (c *censusTaker) first(p *place, address unsafe.Pointer, t reflect.Type) bool {
	if address == nil || c.seen[reached{address, t}] {
		return false
	}
	if c.marks[address] && !c.seen[reached{address, nil}] {
		if c.Marked++; c.Marked == 1 {
			c.MarkedAt = p.path()
		}
	}
	c.seen[reached{address, t}] = true
	if c.marks[address] {
		c.seen[reached{address, nil}] = true
	}
	return true
}

func (c *censusTaker) look(p *place) {
	switch v, t := p.value, p.value.Type(); t.Kind() {
	case reflect.Pointer:
		c.pointer(p, v)
	case reflect.UnsafePointer:
		if typed := (*erasedTypes.In(c.run))[v.UnsafePointer()]; typed != nil {
			c.pointer(p, reflect.NewAt(typed.Elem(), v.UnsafePointer()))
		} else {
			c.first(p, v.UnsafePointer(), t)
		}
	case reflect.Func:
		c.first(p, *(*unsafe.Pointer)(address(v)), t)
	case reflect.Interface:
		if content := dynamic(v); content.IsValid() {
			c.first(p, dataWord(address(v)), t)
			c.enter(p, "", "", content)
		}
	case reflect.Struct:
		c.fields(p, v)
	case reflect.Slice:
		if v.Len() > 0 && c.first(p, v.UnsafePointer(), t) {
			c.Bytes[p.group] += v.Len() * int(t.Elem().Size())
			c.elements(p, v)
		}
	case reflect.Array:
		c.elements(p, v)
	case reflect.Map:
		if v.Len() > 0 && c.first(p, v.UnsafePointer(), t) {
			c.entries(p, listEntries(v))
		}
	case reflect.Chan:
		if c.first(p, v.UnsafePointer(), t) {
			c.buffer(p, contentsOf(c.run, v.UnsafePointer()))
		}
	default:
	}
}

func (c *censusTaker) pointer(p *place, v reflect.Value) {
	target := v.Type().Elem()
	if foreign(target) || !c.first(p, v.UnsafePointer(), target) {
		return
	}
	if group, known := c.groups[target]; known {
		p.group = group
	} else if target.Kind() == reflect.Struct {
		c.groups[target] = p.group
	}
	c.Bytes[p.group] += int(target.Size())
	c.enter(p, "", "", v.Elem())
}

func (c *censusTaker) fields(p *place, v reflect.Value) {
	t := v.Type()
	if pointee, ok := atomicPointee(t); ok {
		c.enter(p, "", "", variable(reflect.PointerTo(pointee), address(v)))
		return
	}
	if t == syncMap {
		var all []entry
		for key, value := range (*sync.Map)(address(v)).Range {
			all = append(all, entry{addressable(reflect.ValueOf(&key).Elem()), addressable(reflect.ValueOf(&value).Elem())})
		}
		c.entries(p, all)
		return
	}
	for f := range t.Fields() {
		name := f.Name
		if shapeOf(t).role == wrapper || f.Anonymous {
			name = ""
		}
		if !declaredIn(t, "sync") || shapeOf(t).role == wrapper {
			c.enter(p, name, name, variable(f.Type, unsafe.Add(address(v), f.Offset)))
		}
	}
}

func (c *censusTaker) elements(p *place, v reflect.Value) {
	if element := v.Type().Elem(); element.Kind() != reflect.Func && len(c.plans.of(element).slots) == 0 {
		return
	}
	for i := range v.Len() {
		if element := v.Index(i); !element.IsZero() {
			c.enter(p, index(i), "[]", element)
		}
	}
}

func listEntries(m reflect.Value) (all []entry) {
	if m.Len() <= sortedEntries {
		return entries(m)
	}
	for key, value := range m.Seq2() {
		all = append(all, entry{key, value})
	}
	return all
}

func (c *censusTaker) entries(p *place, all []entry) {
	for _, e := range all {
		c.Bytes[p.group] += int(e.key.Type().Size() + e.value.Type().Size())
		part := "[…]"
		if scalar(e.key.Type()) && e.key.Kind() != reflect.Struct {
			part = "[" + formatScalar(e.key) + "]"
		}
		c.enter(p, part, "[]", e.key)
		c.enter(p, part, "[]", e.value)
	}
}

func (c *censusTaker) buffer(p *place, values []any) {
	c.Bytes[p.group] += len(values) * int(p.value.Type().Elem().Size())
	for i := range values {
		c.enter(p, index(i), "[]", reflect.ValueOf(&values[i]).Elem())
	}
}

// path spells the way to a place, without the middle of a long one.
func (p *place) path() (path string) {
	const ends = 4
	var parts []string
	for ; p != nil; p = p.parent {
		if p.part != "" {
			parts = append(parts, p.part)
		}
	}
	if slices.Reverse(parts); len(parts) > 2*ends {
		parts = slices.Concat(parts[:ends], []string{"…"}, parts[len(parts)-ends:])
	}
	for _, part := range parts {
		path = join(path, part)
	}
	return path
}
