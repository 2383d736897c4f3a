package workload

import (
	"reflect"
	"slices"
)

// Hand is a [subject.Hand], and what its thread has acquired.
type Hand struct {
	// OnTrack and OnCallback, if set, hear of the calls of Track and CalledBack.
	OnTrack    func(element any)
	OnCallback func()

	life    *Life
	handles []any
	// held is the call that acquired, with the value that it returned.
	held  Call
	holds bool
}

// Keep implements [subject.Hand].
func (h *Hand) Keep(handle any) {
	if handle != nil {
		h.handles = append(h.handles, handle)
	}
}

// Take implements [subject.Hand].
func (h *Hand) Take(into any) bool {
	variable := reflect.ValueOf(into).Elem()
	for i, handle := range slices.Backward(h.handles) {
		if v := reflect.ValueOf(handle); v.Type().AssignableTo(variable.Type()) {
			variable.Set(v)
			h.handles = slices.Delete(h.handles, i, i+1)
			return true
		}
	}
	return false
}

// Number implements [subject.Hand].
func (h *Hand) Number(resource any) int {
	v := reflect.ValueOf(resource)
	points := v.Kind() == reflect.Pointer && !v.IsNil() || v.Kind() == reflect.Slice && v.Cap() > 0
	// All variables of no size may share one address.
	if !points || v.Type().Elem().Size() == 0 {
		return 0
	}
	if h.life.numbers == nil {
		h.life.numbers = map[any]int{}
	}
	numbers, address := h.life.numbers, v.UnsafePointer()
	if numbers[address] == 0 {
		numbers[address] = len(numbers) + 1
	}
	return numbers[address]
}

// Track implements [subject.Hand].
func (h *Hand) Track(element any) {
	if h.OnTrack != nil {
		h.OnTrack(element)
	}
}

// CalledBack implements [subject.Hand].
func (h *Hand) CalledBack() {
	if h.OnCallback != nil {
		h.OnCallback()
	}
}
