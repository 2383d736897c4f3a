package atomic

// This file takes the place of the package's assembly. Only one goroutine runs at a time, and the
// compiler does not instrument this package, so plain accesses are atomic here.

import (
	"internal/chaos/wire"
	"runtime"
	"unsafe"
)

type chaosInteger interface {
	int32 | int64 | uint32 | uint64 | uintptr
}

func chaosBefore[T any](op wire.Op, addr *T) bool {
	return runtime.ChaosBefore(uint8(op), unsafe.Pointer(addr))
}

// chaosFinish writes, if the operation does, and returns what was there.
func chaosFinish[T comparable](op wire.Op, watched bool, addr *T, writes bool, value T) (old T) {
	if old = *addr; writes {
		*addr = value
	}
	if watched {
		number := int64(*(*int32)(unsafe.Pointer(addr)))
		if unsafe.Sizeof(old) == 8 {
			number = *(*int64)(unsafe.Pointer(addr))
		}
		runtime.ChaosAfter(uint8(op), unsafe.Pointer(addr), unsafe.Sizeof(old), writes, *addr != old, number)
	}
	return old
}

func chaosLoad[T comparable](addr *T) (value T) {
	return chaosFinish(wire.Load, chaosBefore(wire.Load, addr), addr, false, value)
}

func chaosSwap[T comparable](op wire.Op, addr *T, value T) T {
	return chaosFinish(op, chaosBefore(op, addr), addr, true, value)
}

func chaosCompareAndSwap[T comparable](addr *T, old, value T) bool {
	watched := chaosBefore(wire.CompareAndSwap, addr)
	return chaosFinish(wire.CompareAndSwap, watched, addr, *addr == old, value) == old
}

// chaosModify returns what was there before it was masked and added to.
func chaosModify[T chaosInteger](addr *T, and, or, delta T) T {
	watched := chaosBefore(wire.Add, addr)
	return chaosFinish(wire.Add, watched, addr, true, (*addr&and|or)+delta)
}

func LoadInt32(addr *int32) int32             { return chaosLoad(addr) }
func StoreInt32(addr *int32, val int32)       { chaosSwap(wire.Store, addr, val) }
func SwapInt32(addr *int32, val int32) int32  { return chaosSwap(wire.Swap, addr, val) }
func AddInt32(addr *int32, delta int32) int32 { return chaosModify(addr, ^int32(0), 0, delta) + delta }
func AndInt32(addr *int32, mask int32) int32  { return chaosModify(addr, mask, 0, 0) }
func OrInt32(addr *int32, mask int32) int32   { return chaosModify(addr, ^int32(0), mask, 0) }

func CompareAndSwapInt32(addr *int32, old, val int32) bool {
	return chaosCompareAndSwap(addr, old, val)
}

func LoadInt64(addr *int64) int64             { return chaosLoad(addr) }
func StoreInt64(addr *int64, val int64)       { chaosSwap(wire.Store, addr, val) }
func SwapInt64(addr *int64, val int64) int64  { return chaosSwap(wire.Swap, addr, val) }
func AddInt64(addr *int64, delta int64) int64 { return chaosModify(addr, ^int64(0), 0, delta) + delta }
func AndInt64(addr *int64, mask int64) int64  { return chaosModify(addr, mask, 0, 0) }
func OrInt64(addr *int64, mask int64) int64   { return chaosModify(addr, ^int64(0), mask, 0) }

func CompareAndSwapInt64(addr *int64, old, val int64) bool {
	return chaosCompareAndSwap(addr, old, val)
}

func LoadUint32(addr *uint32) uint32             { return chaosLoad(addr) }
func StoreUint32(addr *uint32, val uint32)       { chaosSwap(wire.Store, addr, val) }
func SwapUint32(addr *uint32, val uint32) uint32 { return chaosSwap(wire.Swap, addr, val) }
func AddUint32(addr *uint32, delta uint32) uint32 {
	return chaosModify(addr, ^uint32(0), 0, delta) + delta
}
func AndUint32(addr *uint32, mask uint32) uint32 { return chaosModify(addr, mask, 0, 0) }
func OrUint32(addr *uint32, mask uint32) uint32  { return chaosModify(addr, ^uint32(0), mask, 0) }

func CompareAndSwapUint32(addr *uint32, old, val uint32) bool {
	return chaosCompareAndSwap(addr, old, val)
}

func LoadUint64(addr *uint64) uint64             { return chaosLoad(addr) }
func StoreUint64(addr *uint64, val uint64)       { chaosSwap(wire.Store, addr, val) }
func SwapUint64(addr *uint64, val uint64) uint64 { return chaosSwap(wire.Swap, addr, val) }
func AddUint64(addr *uint64, delta uint64) uint64 {
	return chaosModify(addr, ^uint64(0), 0, delta) + delta
}
func AndUint64(addr *uint64, mask uint64) uint64 { return chaosModify(addr, mask, 0, 0) }
func OrUint64(addr *uint64, mask uint64) uint64  { return chaosModify(addr, ^uint64(0), mask, 0) }

func CompareAndSwapUint64(addr *uint64, old, val uint64) bool {
	return chaosCompareAndSwap(addr, old, val)
}

func LoadUintptr(addr *uintptr) uintptr              { return chaosLoad(addr) }
func StoreUintptr(addr *uintptr, val uintptr)        { chaosSwap(wire.Store, addr, val) }
func SwapUintptr(addr *uintptr, val uintptr) uintptr { return chaosSwap(wire.Swap, addr, val) }
func AddUintptr(addr *uintptr, delta uintptr) uintptr {
	return chaosModify(addr, ^uintptr(0), 0, delta) + delta
}
func AndUintptr(addr *uintptr, mask uintptr) uintptr { return chaosModify(addr, mask, 0, 0) }
func OrUintptr(addr *uintptr, mask uintptr) uintptr  { return chaosModify(addr, ^uintptr(0), mask, 0) }

func CompareAndSwapUintptr(addr *uintptr, old, val uintptr) bool {
	return chaosCompareAndSwap(addr, old, val)
}

func LoadPointer(addr *unsafe.Pointer) unsafe.Pointer       { return chaosLoad(addr) }
func StorePointer(addr *unsafe.Pointer, val unsafe.Pointer) { chaosSwap(wire.Store, addr, val) }
func SwapPointer(addr *unsafe.Pointer, val unsafe.Pointer) unsafe.Pointer {
	return chaosSwap(wire.Swap, addr, val)
}

func CompareAndSwapPointer(addr *unsafe.Pointer, old, val unsafe.Pointer) bool {
	return chaosCompareAndSwap(addr, old, val)
}
