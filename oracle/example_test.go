package oracle_test

import (
	"fmt"

	"github.com/chaos/chaos/oracle"
)

// A semaphore's state is its number of free permits.
func ExampleSequential() {
	const acquire, release = 0, 1
	semaphore := oracle.Sequential[int]{
		Name:    "semaphore",
		Initial: 1,
		Ops: []oracle.Operation[int]{
			acquire: {
				Signature: oracle.Signature{Name: "acquire"},
				Ready:     func(free int, _ oracle.Args) bool { return free > 0 },
				Apply:     func(free int, _ oracle.Args) (int, oracle.Result) { return free - 1, oracle.Void() },
			},
			release: {
				Signature: oracle.Signature{Name: "release"},
				Apply:     func(free int, _ oracle.Args) (int, oracle.Result) { return free + 1, oracle.Void() },
			},
		},
	}.Model()

	checker := semaphore.NewChecker()
	history := []oracle.Record{
		{Thread: 1, Op: acquire, Start: 1, End: 2},
		{Thread: 2, Op: acquire, Start: 3, End: 6},
		{Thread: 1, Op: release, Start: 4, End: 5},
	}
	fmt.Println("with the release:", checker.Check(history))
	fmt.Println("without it:", checker.Check(history[:2]))
	// Output:
	// with the release: legal
	// without it: illegal
}
