// Command awkward prints the results of code that is easy to rewrite wrongly.
package main

import (
	"fmt"
	"path/filepath"
	"runtime"
)

// here returns the caller's file and line.
func here() string {
	_, file, line, _ := runtime.Caller(1)
	return fmt.Sprint(filepath.Base(file), ":", line)
}

func show(values ...any) { fmt.Println(values...) }

// panics shows what f panics with, and the line that did it.
func panics(f func()) {
	defer func() {
		line := 0
		for depth := 1; line == 0; depth++ {
			_, file, at, ok := runtime.Caller(depth)
			if !ok || filepath.Base(filepath.Dir(file)) == "awkward" {
				line = at + 1
			}
		}
		show("panic:", recover(), line-1)
	}()
	f()
}

func main() {
	for _, part := range []func(){
		order, assignments, builtins, failures, lines, generated, loops, channels, spawns, primitives, generics, names, directives, library,
	} {
		part()
	}
}
