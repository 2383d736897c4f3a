// Command scheduled runs small programs under the scheduler, and reports every
// outcome that each had. Each argument adds a worker.
package main

import "sync"

// program is a function, and the outcomes that Go allows it, sorted and joined by bars.
type program struct {
	name, want string
	body       func() any
}

// varies stands for more than one outcome.
const varies = "varies"

var programs []program

func expect(name, want string, body func() any) {
	programs = append(programs, program{name, want, body})
}

// The driver sets these.
var (
	drive, collect func()
	observe        func(func()) bool
)

func main() { drive() }

// together runs functions on threads of their own, and waits for them.
func together(functions ...func()) any {
	var wg sync.WaitGroup
	for _, f := range functions {
		wg.Go(f)
	}
	wg.Wait()
	return "ok"
}

func twice(f func()) any { return together(f, f) }
