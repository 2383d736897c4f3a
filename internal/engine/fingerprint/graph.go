package fingerprint

import (
	"cmp"
	"encoding/binary"
	"math/bits"
	"reflect"
	"regexp"
	"runtime"
	"slices"
	"unsafe"

	"github.com/chaos/chaos/internal/engine/rng"
	"github.com/chaos/chaos/internal/engine/sched"
)

// Memory beyond these sizes costs more to hash than remembering it saves.
const maxObjects, maxBytes = 256, 1 << 17

// object is a number of adjacent values of one layout.
type object struct {
	base   unsafe.Pointer
	size   uintptr
	layout *layout
}

// graph hashes objects and all that they lead to. It numbers them as it meets them, so
// two heaps of one shape hash alike wherever they lie.
type graph struct {
	layouts
	hash    uint64
	objects []object
	// walked counts the objects whose contents are in the hash.
	walked int
	bytes  uintptr
	// later holds the untyped pointers and the entries that they are keys of, since
	// they mean something only once every object is known.
	later []deferred
	// types gives the layouts of the objects whose pointers the code has made untyped.
	types map[unsafe.Pointer]*layout
	// closures says of a function's code whether it may have captured variables.
	closures map[uintptr]bool
	// obstacle is the first thing that could not be seen into.
	obstacle string
}

type deferred struct {
	pointer unsafe.Pointer
	// owner is the hash where it was met, and value what it is the key of, if anything.
	owner uint64
	value any
}

func (g *graph) begin() {
	g.hash, g.objects, g.walked, g.bytes, g.later = 0, g.objects[:0], 0, 0, g.later[:0]
}

// add is cheaper than rng.Mix, and as good once the result has been through that.
func (g *graph) add(x uint64) {
	high, low := bits.Mul64(g.hash^x^0xa0761d6478bd642f, 0xe7037ed1a0b428db)
	g.hash = high ^ low + bits.RotateLeft64(g.hash, 23)
}

func (g *graph) addFlag(flag bool) {
	if flag {
		g.add(1)
	} else {
		g.add(0)
	}
}

func (g *graph) obstruct(what string) { g.obstacle = cmp.Or(g.obstacle, what) }

// place returns a number for an address within a known object, or 0.
func (g *graph) place(p unsafe.Pointer) uint64 {
	for i := range g.objects {
		if offset := uintptr(p) - uintptr(g.objects[i].base); offset < g.objects[i].size {
			return uint64(i+1)<<32 + uint64(offset)
		}
	}
	return 0
}

// refer hashes a reference to an object, whose contents finish will hash.
func (g *graph) refer(o object) {
	if o.base == nil || o.size == 0 {
		g.addFlag(o.base != nil)
		return
	}
	for i := range g.objects {
		known := &g.objects[i]
		offset := uintptr(o.base) - uintptr(known.base)
		if offset < known.size || -offset < o.size {
			if g.add(uint64(i+1)<<32 + uint64(offset)); offset < known.size && offset+o.size <= known.size {
				return
			}
		}
	}
	if g.bytes += o.size; len(g.objects) == maxObjects || g.bytes > maxBytes {
		g.obstruct("is too large")
		return
	}
	g.objects = append(g.objects, o)
	g.add(2)
}

// finish hashes all that has been referred to.
func (g *graph) finish() {
	for {
		for ; g.walked < len(g.objects); g.walked++ {
			o := g.objects[g.walked]
			g.values(o.base, o.layout, o.size)
		}
		if len(g.later) == 0 || !g.resolve() {
			break
		}
	}
	// A key that nothing leads to is garbage, or else known to one call alone.
	if slices.ContainsFunc(g.later, func(d deferred) bool { return d.value == nil }) {
		g.obstruct("holds an unsafe pointer of unknown type")
	}
}

// resolve hashes the deferred pointers that lie in known objects, and reports whether there were any.
func (g *graph) resolve() bool {
	var known, unknown []deferred
	for _, d := range g.later {
		if place := g.place(d.pointer); place == 0 {
			unknown = append(unknown, d)
		} else {
			d.owner = rng.Mix(d.owner, place)
			known = append(known, d)
		}
	}
	g.later = unknown
	slices.SortFunc(known, func(a, b deferred) int { return cmp.Compare(a.owner, b.owner) })
	for i := range known {
		g.add(known[i].owner)
		g.boxed(&known[i].value)
	}
	return known != nil
}

func (g *graph) boxed(value *any) {
	if *value == nil {
		g.add(0)
		return
	}
	at, l := g.unbox(value)
	g.add(l.name)
	g.values(at, l, l.size)
}

func (g *graph) values(base unsafe.Pointer, l *layout, size uintptr) {
	for done := uintptr(0); done < size; done += l.size {
		for i := range l.parts {
			p := &l.parts[i]
			g.part(p, unsafe.Add(base, done+p.offset))
		}
	}
}

func (g *graph) part(p *part, at unsafe.Pointer) {
	switch p.kind {
	case plain:
		g.plain(unsafe.Slice((*byte)(at), p.length))
	case text:
		g.add(rng.Hash(*(*string)(at)))
	case pointer:
		g.refer(object{*(*unsafe.Pointer)(at), p.element.size, p.element})
	case untyped:
		g.untyped(*(*unsafe.Pointer)(at))
	case slice:
		// What lies beyond its length can come back.
		s := *(*[]byte)(at)
		g.add(uint64(len(s))<<32 + uint64(cap(s)))
		g.refer(object{unsafe.Pointer(unsafe.SliceData(s)), uintptr(cap(s)) * p.element.size, p.element})
	case array:
		g.values(at, p.element, p.length*p.element.size)
	case boxed:
		value := reflect.NewAt(p.typ, at).Elem().Interface()
		g.boxed(&value)
	case table:
		g.table(reflect.NewAt(p.typ, at).Elem())
	case function:
		g.function(reflect.NewAt(p.typ, at).Elem().Pointer())
	case channel:
		if *(*unsafe.Pointer)(at) != nil {
			g.obstruct("holds a channel")
		}
	case thread:
		if t := *(**sched.Thread)(at); t != nil {
			g.add(uint64(t.ID))
		}
		g.add(0)
	}
}

func (g *graph) plain(bytes []byte) {
	for ; len(bytes) >= 8; bytes = bytes[8:] {
		g.add(binary.LittleEndian.Uint64(bytes))
	}
	for _, b := range bytes {
		g.add(uint64(b))
	}
}

func (g *graph) untyped(p unsafe.Pointer) {
	if l := g.types[p]; l != nil {
		g.refer(object{p, l.size, l})
	} else if g.addFlag(p != nil); p != nil {
		g.later = append(g.later, deferred{pointer: p, owner: g.hash})
	}
}

// noParts is the layout of what has an identity and nothing more.
var noParts = &layout{size: 1}

func (g *graph) table(m reflect.Value) {
	before := len(g.objects)
	if g.refer(object{m.UnsafePointer(), 1, noParts}); len(g.objects) == before {
		return
	}
	type entry struct {
		key   uint64
		value any
	}
	var entries []entry
	owner := g.hash
	for k, v := range m.Seq2() {
		if k.Kind() == reflect.UnsafePointer {
			g.later = append(g.later, deferred{k.UnsafePointer(), owner, [1]any{v.Interface()}})
			continue
		}
		// Keys are hashed apart to put them in order, which a key that leads to a new object would upset.
		key, known := k.Interface(), len(g.objects)
		g.hash = 0
		if g.boxed(&key); len(g.objects) > known {
			g.obstruct("holds a map with pointers as keys")
		}
		entries = append(entries, entry{g.hash, v.Interface()})
	}
	g.hash = owner
	slices.SortFunc(entries, func(a, b entry) int { return cmp.Compare(a.key, b.key) })
	g.add(uint64(len(entries)))
	for i := range entries {
		g.add(entries[i].key)
		g.boxed(&entries[i].value)
	}
}

// literal matches the names that the compiler gives to function literals and method values.
var literal = regexp.MustCompile(`\.(func|gowrap|deferwrap)?\d|-fm$|-range\d|^reflect\.`)

func (g *graph) function(code uintptr) {
	if g.add(uint64(code)); code == 0 {
		return
	}
	if _, known := g.closures[code]; !known {
		g.closures[code] = literal.MatchString(runtime.FuncForPC(code).Name())
	}
	if g.closures[code] {
		g.obstruct("holds a closure")
	}
}
