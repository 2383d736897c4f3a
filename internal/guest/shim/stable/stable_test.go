package stable

import (
	"math"
	"strings"
	"testing"
	"unsafe"

	"github.com/stretchr/testify/assert"
)

func address(p unsafe.Pointer) uint64 { return uint64(uintptr(p)) }

type padded struct {
	small byte
	_     int
	inner any
}

func TestEqualValuesHashAlikeAndOthersDoNot(t *testing.T) {
	p := new(int)
	seen := map[uint64]any{}
	for _, pair := range [][2]any{
		{0.0, math.Copysign(0, -1)}, {"ab", strings.Clone("ab")}, {"ab\x00", "ab\x00"}, {p, p}, {(*int)(nil), (*int)(nil)},
		{nil, nil}, {true, true}, {false, false}, {1, 1}, {uint(1), uint(1)}, {1i, 1i},
		{[2]int{1, 2}, [2]int{1, 2}}, {[2]int{2, 1}, [2]int{2, 1}},
		{padded{inner: "x"}, padded{inner: strings.Clone("x")}}, {padded{small: 1, inner: "x"}, padded{small: 1, inner: "x"}},
	} {
		hash := Of(1, pair[0], address)
		assert.Equal(t, hash, Of(1, pair[1], address), "%#v", pair[0])
		assert.NotEqual(t, hash, Of(2, pair[0], address), "%#v", pair[0])
		assert.NotContains(t, seen, hash, "%#v", pair[0])
		seen[hash] = pair[0]
	}
}

func TestPointersHashByIdentity(t *testing.T) {
	first := func(unsafe.Pointer) uint64 { return 1 }
	assert.Equal(t, Of(1, new(int), first), Of(1, new(int), first))
}

func TestUnhashableValuesPanic(t *testing.T) {
	assert.PanicsWithError(t, "runtime error: hash of unhashable type []int", func() { Of[any](1, []int{}, address) })
}
