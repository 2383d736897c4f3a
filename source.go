//go:build !chaos_instrumented

package chaos

import (
	"embed"

	"github.com/chaos/chaos/internal/instrument"
)

// source is all that an instrumented binary may need of this module. The
// packages that users can import come first, then what those import.
//
//go:embed go.mod go.sum *.go algos faults oracle/*.go subject/*.go
//go:embed internal/atom/*.go internal/config/*.go internal/race/*.go internal/result/*.go
//go:embed internal/rng/*.go internal/sched/*.go internal/shim internal/workload/*.go
var source embed.FS

func init() { instrument.Runtime = source }
