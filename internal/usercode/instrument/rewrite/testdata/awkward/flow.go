package main

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"sync"
	"time"
)

func lines() {
	n, ch := &node{table: map[string]int{}}, make(chan string, 1)
	n.any =
		// a comment that goes
		here()
	show(n.any, here())
	ch <-
	/* another */ here()
	select {
	case n.any = <-func() chan string {
		show(here())
		return ch
	}():
		show(n.any, here())
	case ch <- here():
	}
	delete(
		n.table,
		here(),
	)
	var mu sync.Mutex
	mu.
		Lock()
	for _, at := range []string{
		here(),
		`raw
		text`,
	} {
		show(at, here())
	}
	go func(at string) {
		ch <- at + here()
	}(
		here(),
	)
	show(<-ch, here())
}

func loops() {
	m := map[int]int{1: 1, 2: 2, 3: 3}
	visits := 0
	for k := range m {
		visits++
		clear(m)
		_ = k
	}
	nan := map[float64]int{math.NaN(): 1, math.NaN(): 2}
	for _, v := range nan {
		visits += v
	}
	var pointers []*int
	n := &node{items: []int{1, 2, 3}}
outer:
	for i, v := range n.items {
		n.items = append(n.items, v)
		v := v * 2
		pointers = append(pointers, &i, &v)
		for range map[int]int{1: 1} {
			if i == 0 {
				continue outer
			}
			break outer
		}
	}
	for n.value, n.any = range []string{"a", "b"} {
	}
	for n.array[0] = range 3 {
	}
	for i, v := range n.array {
		n.array[2] = 9
		visits += i * v
	}
	for i, r := range "é" {
		visits += i + int(r)
	}
again:
	if visits++; visits < 300 {
		goto again
	}
	for k, v := range maps.All(map[string]int{"k": 1}) {
		defer show(k, v)
	}
	show(visits, len(pointers), pointers[0] == pointers[2], n.value, n.any, n.array, slices.Sorted(maps.Keys(map[int]int{2: 0, 1: 0})))
}

type pipe chan error

func first(a, b <-chan int) int {
	select {
	case v := <-a:
		return v
	case v, ok := (<-b):
		show(ok)
		return v
	}
}

func channels() {
	errs, nested, numbers := make(pipe, 2), make(chan chan int, 1), make(chan int, 2)
	errs <- nil
	errs <- fmt.Errorf("sent")
	var ok truth
	_, ok = <-errs
	nested <- numbers
	<-nested <- 1 << len(errs)
	show(ok, <-errs, len(numbers), cap(numbers), -<-numbers)
	tries := 0
retry:
	select {
	case numbers <- tries:
		tries++
		goto retry
	default:
		for {
			break retry
		}
	}
	close(numbers)
	for v := range numbers {
		show(v)
	}
	show(first(nil, numbers))
	select {
	case <-time.After(time.Microsecond):
		break
	case <-errs:
	}
	panics(func() { close(numbers) })
	panics(func() { numbers <- 1 })
	panics(func() { close(pipe(nil)) })
}

func report[T any](done chan<- string, values ...T) { done <- fmt.Sprintf("%T %[1]v", values) }

func spawns() {
	done, n := make(chan string), &node{value: 40}
	wait := func() { show(<-done) }
	go report(done, n.value, n.bump())
	wait()
	go report[uint64](done, 1<<n.value, -(1<<n.value)+1, 2)
	wait()
	go report[truth](done, n.value > 0, !(n.value > 0) && n.value < 9, true)
	wait()
	go report(done, []error{nil}...)
	wait()
	go func(a int, err error) { report[any](done, a, err) }(n.both())
	wait()
	go func(f func(chan<- string, ...int), p *node) { f(done, 1) }(report, nil)
	wait()
	release := make(chan int)
	f := func(v int) { <-release; report(done, v) }
	go f(n.value)
	f, n.value = nil, 0
	go close(release)
	wait()
}
