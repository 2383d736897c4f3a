// Command foreign mixes C with code that must be rewritten.
package main

/*
#include <stdlib.h>
typedef struct opaque opaque;
typedef struct { int n; } counter;
static int next(counter *c) { return ++c->n; }
*/
import "C"

import (
	"fmt"
	"runtime"
	"sync"
	"unsafe"
)

type guarded struct {
	sync.Mutex
	counter C.counter
	handle  *C.opaque
	seen    []C.int
	calls   int
}

func (g *guarded) next() int {
	g.Lock()
	defer g.Unlock()
	g.calls++
	counter := &C.counter{n: g.counter.n}
	g.counter.n = C.next(counter)
	g.seen = append(g.seen, g.counter.n)
	g.handle = nil
	return int(g.counter.n)
}

// schedule is replaced by the driver, if there is one.
var schedule = func(func()) string { return "C.next at line 32" }

func main() {
	g, results := new(guarded), make(chan C.int)
	text := C.CString("text")
	defer C.free(unsafe.Pointer(text))
	go func(n C.int) { results <- n }(C.int(g.next()))
	for _, n := range g.seen {
		fmt.Println(n, g.calls, C.GoString(text))
	}
	_, _, line, _ := runtime.Caller(0)
	fmt.Println(<-results, line, schedule(func() { new(guarded).next() }))
}
