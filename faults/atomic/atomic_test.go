package atomic_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/chaos/chaos/faults/atomic"
)

func TestInt(t *testing.T) {
	var i atomic.Int
	i.Store("store", 5)
	assert.Equal(t, -2, i.Add("add", -7))
	assert.Equal(t, -2, i.Swap("swap", 3))
	assert.False(t, i.CompareAndSwap("lose", 4, 9))
	assert.True(t, i.WeakCompareAndSwap("win", 3, 9))
	assert.Equal(t, 9, i.Load("load"))
}

func TestPointer(t *testing.T) {
	var p atomic.Pointer[int]
	a, b := new(1), new(2)
	assert.Nil(t, p.Swap("swap", a))
	assert.False(t, p.WeakCompareAndSwap("lose", b, nil))
	assert.True(t, p.CompareAndSwap("win", a, b))
	assert.Same(t, b, p.Load("load"))
}

func TestStampedComparesContentSoThatABAHappens(t *testing.T) {
	var m atomic.Markable[int]
	a := new(1)
	assert.True(t, m.CompareAndSwap("from-zero", nil, false, a, false))
	m.Store("away", a, true)
	assert.False(t, m.CompareAndSwap("marked", a, false, nil, false))
	m.Store("back", a, false)
	assert.True(t, m.CompareAndSwap("unmarked", a, false, nil, true))
	pointer, mark := m.Load("load")
	assert.Nil(t, pointer)
	assert.True(t, mark)
}

func TestReservations(t *testing.T) {
	var l atomic.Linked[int]
	_, first := l.LoadLinked("first")
	_, second := l.LoadLinked("second")
	assert.True(t, l.StoreConditional("same-value", first, 0), "a load cancels nothing")
	assert.False(t, l.StoreConditional("late", second, 1), "a store of the same value cancels")

	_, first = l.LoadExclusive("first")
	_, second = l.LoadExclusive("second")
	assert.False(t, l.StoreConditional("robbed", first, 1))
	assert.True(t, l.StoreConditional("last", second, 2))
}
