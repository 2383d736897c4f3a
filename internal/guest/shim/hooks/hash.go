package hooks

import (
	"encoding/binary"
	"hash/maphash"
	"reflect"
	"unsafe"

	"github.com/chaos/chaos/internal/guest/shim/stable"
)

// The runtime's hash functions have a key of their own in each process. These
// replace them outside a run too, since a table filled there may be read in one.

// hashState is the layout of maphash.Hash.
type hashState struct {
	seed, state uint64
	buffer      [hashBlock]byte
	used        int
}

const hashBlock = 128

// MakeSeed is maphash.MakeSeed.
func MakeSeed() (seed maphash.Seed) {
	*(*uint64)(unsafe.Pointer(&seed)) = Random() | 1
	return seed
}

func seedValue(seed maphash.Seed) uint64 {
	value := *(*uint64)(unsafe.Pointer(&seed))
	if value == 0 {
		maphash.String(seed, "") // panics
	}
	return value
}

// HashBytes is maphash.Bytes.
func HashBytes(seed maphash.Seed, data []byte) uint64 {
	state := seedValue(seed)
	for ; len(data) > hashBlock; data = data[hashBlock:] {
		state = stable.Bytes(state, data[:hashBlock])
	}
	return stable.Bytes(state, data)
}

// HashString is maphash.String.
func HashString(seed maphash.Seed, text string) uint64 { return HashBytes(seed, stable.View(text)) }

// HashComparable is maphash.Comparable.
func HashComparable[T comparable](seed maphash.Seed, value T) uint64 {
	return stable.Of(*(*uint64)(unsafe.Pointer(&seed)), value, identity)
}

// HashWriteComparable is maphash.WriteComparable.
func HashWriteComparable[T comparable](h *maphash.Hash, value T) {
	var sum [8]byte
	binary.LittleEndian.PutUint64(sum[:], stable.Of(0, value, identity))
	OnHash(h).write(sum[:])
}

// Hash stands for maphash.Hash.
type Hash struct{ *maphash.Hash }

// OnHash hooks the methods of h.
func OnHash(h *maphash.Hash) Hash {
	hooked := Hash{h}
	if hooked.layout().seed == 0 {
		h.SetSeed(MakeSeed())
	}
	return hooked
}

func (h Hash) layout() *hashState { return (*hashState)(unsafe.Pointer(h.Hash)) }

func (h Hash) write(data []byte) {
	Modify("write@maphash", h.Hash)
	for s := h.layout(); len(data) > 0; {
		if s.used == hashBlock {
			s.state, s.used = stable.Bytes(s.state, s.buffer[:]), 0
		}
		n := copy(s.buffer[s.used:], data)
		s.used, data = s.used+n, data[n:]
	}
}

// Write stands for the method.
func (h Hash) Write(data []byte) (int, error) {
	h.write(data)
	return len(data), nil
}

// WriteString stands for the method.
func (h Hash) WriteString(text string) (int, error) { return h.Write(stable.View(text)) }

// WriteByte stands for the method.
func (h Hash) WriteByte(b byte) error {
	h.write([]byte{b})
	return nil
}

// Sum64 stands for the method.
func (h Hash) Sum64() uint64 {
	Inspect("read@maphash", h.Hash)
	s := h.layout()
	return stable.Bytes(s.state, s.buffer[:s.used])
}

// Sum stands for the method.
func (h Hash) Sum(prefix []byte) []byte { return binary.LittleEndian.AppendUint64(prefix, h.Sum64()) }

// Address spares rewritten code the name under which it imports unsafe.
type Address = unsafe.Pointer

// MemHash is runtime.memhash.
func MemHash[S, N integer](p unsafe.Pointer, seed S, size N) uint64 {
	return stable.Bytes(uint64(seed), unsafe.Slice((*byte)(p), size))
}

// StrHash is runtime.strhash.
func StrHash[S integer](p unsafe.Pointer, seed S) uint64 {
	return stable.Of(uint64(seed), *(*string)(p), identity)
}

// AnyHash is runtime.nilinterhash.
func AnyHash[S integer](p unsafe.Pointer, seed S) uint64 {
	return stable.Of(uint64(seed), *(*any)(p), identity)
}

// TypeHash is runtime.typehash. Descriptor is the runtime's record of the type at p.
func TypeHash[S integer](descriptor, p unsafe.Pointer, seed S) uint64 {
	words := [2]unsafe.Pointer{descriptor}
	typ := reflect.TypeOf(*(*any)(unsafe.Pointer(&words)))
	return stable.Value(uint64(seed), reflect.NewAt(typ, p).Elem(), identity)
}

// mapType is how the runtime's record of a map type begins.
type mapType struct {
	size, _         uintptr
	_               uint32
	_, _, _, kind   uint8
	_, _            unsafe.Pointer
	_, _            int32
	key, _, _, hash unsafe.Pointer
}

// Hasher marks the read of a field that lies where a map type keeps its hash
// function. If it is that, Hasher returns a stable one.
//
//go:nocheckptr
func Hasher[F ~func(unsafe.Pointer, uintptr) uintptr](field *F) F {
	record := (*mapType)(unsafe.Add(unsafe.Pointer(field), -int(unsafe.Offsetof(mapType{}.hash))))
	if record.size != unsafe.Sizeof(record) || reflect.Kind(record.kind) != reflect.Map {
		return *field
	}
	return func(p unsafe.Pointer, seed uintptr) uintptr { return uintptr(TypeHash(record.key, p, seed)) }
}
