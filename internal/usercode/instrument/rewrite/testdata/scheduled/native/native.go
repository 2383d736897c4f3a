// Package native has what the scheduled programs need from another package.
package native

import (
	"runtime"
	"sync"
)

// Shards is sized by the machine.
var Shards = runtime.GOMAXPROCS(0)

type hidden struct{ sync.Mutex }

// Locked has a lock that other packages can use and cannot name.
type Locked struct{ hidden }

// Nothing is written in assembly.
func Nothing()
