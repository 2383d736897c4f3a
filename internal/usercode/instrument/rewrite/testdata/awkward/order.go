package main

import (
	"errors"
	"unsafe"

	"example.com/awkward/other"
)

type node struct {
	value int
	next  *node
	items []int
	table map[string]int
	err   error
	any   any
	array [3]int
	flag  truth
}

type truth bool

func (n *node) bump() int { n.value++; return n.value }

func (n *node) grow() int {
	n.items, n.table, n.next = make([]int, 3), map[string]int{}, &node{value: 7}
	return 1
}

func (n *node) both() (int, error) { return n.grow(), errors.New("both") }

func (n *node) late() (int, int) { return n.value, n.bump() }

var global = 1

func double() int { global *= 2; return global }

// order relies on the compiler loading variables after it has made the calls.
func order() {
	n := &node{}
	show(n.late())
	show(n.value+n.bump(), global+double(), len(n.items), n.grow(), len(n.items))
	n = &node{}
	n.items[2] = n.grow()
	show(n.items)
	n = &node{}
	n.table["k"] = n.grow()
	show(n.table)
	n = &node{}
	n.next.value += n.grow()
	show(n.next.value)
	n = &node{}
	n.next.value, n.err = n.both()
	show(n.next.value, n.err)
	n = &node{}
	show(n.next.value*n.grow(), node{value: n.value, items: []int{n.bump()}}.value)
	n = &node{}
	show(n.items[n.grow()], n.next.next != nil && n.next.next.value > 0, n.value == 0 || n.bump() > 0, n.value)
	n = &node{items: []int{5, 6}}
	show(n.items[1:], n.grow())
	var a, b = n.value, n.bump()
	show(a, b)
}

func assignments() {
	n := &node{items: []int{1, 0, 2}, table: map[string]int{}}
	n.items[0], n.items[1] = n.items[1], n.items[0]
	n.next, n = n, &node{next: n}
	n.any, n.err, n.flag = 1<<n.value, nil, n.value == 0
	n.any = n.value
	n.flag = n.value > 0 || n.bump() > 0
	n.value, n.flag = n.next.table["absent"]
	n.value, n.flag = n.any.(int)
	(n.value) = 8 / *&n.next.items[2]
	(*n).array[1]++
	n.next.table["k"]++
	n.next.table["k"] <<= n.bump()
	_ = n.next.items[2]
	other.Count += 2
	if n.err = errors.New("init"); n.err != nil {
		show(n.next.items, n.any, n.flag, n.value, n.array, n.next.table, other.Count)
	}
	for n.value = 0; n.value < 2; n.value++ {
	}
	p := n
	p.value, p = func() (int, *node) { return 9, nil }()
	captured := 0
	defer func() { show(captured, n.value) }()
	captured, fresh := 3, 4
	show(fresh)
	var none *node
	show(len(none.array), unsafe.Sizeof(none.next.value), unsafe.Offsetof(none.next))
	for i := range none.array {
		show(i)
	}
}

type (
	octets []byte
	text   string
)

func builtins() {
	n := &node{table: map[string]int{"a": 1, "b": 2}}
	var data octets
	data = append(data, "ab"...)
	data = append(data, text("c")...)
	data = append(data, nil...)
	data = append(append(data), data...)
	show(copy(data, "z"), copy(data[1:], []byte{'y'}), string(data))
	keyed := map[any]*node{1: n, n: nil, nil: {}, [1]*node{n}: n}
	pointed := map[*node]int{{value: 1}: 1, nil: 2}
	delete(keyed, 1)
	func() {
		defer delete(n.table, "a")
		defer copy(data, "q")
		defer clear(data[3:])
		defer recover()
		show(len(n.table), data)
	}()
	show(n.table, data, len(keyed), len(pointed), *new(n.value + 1), min(n.value, -1))
}

func failures() {
	var none *node
	n := &node{}
	panics(func() { show(none.value) })
	panics(func() { none.value = n.bump() })
	panics(func() { n.items[n.value] = 1 })
	panics(func() { n.table["k"] = 1 })
	panics(func() { map[any]int{}[n.items]++ })
	panics(func() {
		show(1,
			n.next.
				value)
	})
	show(n.value)
}
