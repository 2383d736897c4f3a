// Package stable hashes values the same way in every process.
package stable

import (
	"encoding/binary"
	"math"
	"reflect"
	"unsafe"

	"github.com/chaos/chaos/internal/engine/rng"
)

// Identity gives a pointer a number to stand for its address.
type Identity func(unsafe.Pointer) uint64

// Bytes hashes data.
func Bytes(seed uint64, data []byte) uint64 {
	h := rng.Mix(seed, uint64(len(data)))
	for ; len(data) >= 8; data = data[8:] {
		h = rng.Mix(h, binary.LittleEndian.Uint64(data))
	}
	var tail [8]byte
	copy(tail[:], data)
	return rng.Mix(h, binary.LittleEndian.Uint64(tail[:]))
}

// View returns the bytes of text, which must not be changed.
func View(text string) []byte { return unsafe.Slice(unsafe.StringData(text), len(text)) }

// Of hashes a value, so that equal values have equal hashes.
func Of[T comparable](seed uint64, value T, identity Identity) uint64 {
	switch v := any(&value).(type) {
	case *string:
		return Bytes(seed, View(*v))
	case *int:
		return rng.Mix(seed, uint64(*v))
	}
	// The copy keeps the cases above from allocating.
	copied := value
	return Value(seed, reflect.ValueOf(&copied).Elem(), identity)
}

// Value is Of for a reflected value. It panics if that cannot be compared.
func Value(h uint64, v reflect.Value, identity Identity) uint64 {
	switch kind := v.Kind(); {
	case v.CanInt():
		return rng.Mix(h, uint64(v.Int()))
	case v.CanUint():
		return rng.Mix(h, v.Uint())
	case v.CanFloat():
		return float(h, v.Float())
	case v.CanComplex():
		return float(float(h, real(v.Complex())), imag(v.Complex()))
	case kind == reflect.String:
		return Bytes(h, View(v.String()))
	case kind == reflect.Func || kind == reflect.Map || kind == reflect.Slice:
		_ = map[any]bool{reflect.Zero(v.Type()).Interface(): true} // panics as the runtime's hash does
	case kind == reflect.Struct || kind == reflect.Array:
		return parts(h, v, identity)
	case v.IsZero():
		return rng.Mix(h, 0)
	case kind == reflect.Interface:
		return Value(Bytes(h, View(v.Elem().Type().String())), v.Elem(), identity)
	case kind != reflect.Bool:
		return rng.Mix(h, identity(v.UnsafePointer()))
	}
	return rng.Mix(h, 1)
}

func parts(h uint64, v reflect.Value, identity Identity) uint64 {
	h = rng.Mix(h, 0)
	if v.Kind() == reflect.Array {
		for i := range v.Len() {
			h = Value(h, v.Index(i), identity)
		}
		return h
	}
	for field, value := range v.Fields() {
		if field.Name != "_" {
			h = Value(h, value, identity)
		}
	}
	return h
}

func float(h uint64, f float64) uint64 {
	if f == 0 {
		f = 0 // -0 equals 0
	}
	return rng.Mix(h, math.Float64bits(f))
}
