//go:build !never
// +build !never

// Command old prints what depends on the language of Go 1.13.
package main // import "example.com/old"

import (
	"fmt"
	"runtime"
	"sync"
	"sync/atomic"
)

type counter struct {
	sync.Mutex
	n int32
}

// These names became predeclared later.
func min(a, b string) string { return a + b }
func clear(m map[int]int)    { m[0]++ }

type any struct{}

func main() {
	var pointers []*int
	for i := 0; i < 2; i++ {
		pointers = append(pointers, &i)
	}
	for _, v := range []int{1, 2} {
		pointers = append(pointers, &v)
	}
	for k := range map[int]bool{1: true, 2: true} {
		pointers = append(pointers, &k)
	}
	ch := make(chan int, 2)
	ch <- 1
	ch <- 2
	close(ch)
	for v := range ch {
		v := &v
		pointers = append(pointers, v)
	}
	for i := 0; i < len(pointers); i += 2 {
		fmt.Println("one variable:", pointers[i] == pointers[i+1])
	}

	c, m := new(counter), map[int]int{}
	c.Lock()
	atomic.AddInt32(&c.n, 2)
	c.Unlock()
	clear(m)
	_, _, line, _ := runtime.Caller(0)
	fmt.Println(c.n, min("a", "b"), m, any{}, line)
}
