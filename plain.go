//go:build !chaos_instrumented

package chaos

import (
	"context"
	"embed"

	"github.com/chaos/chaos/internal/audit"
	"github.com/chaos/chaos/internal/audit/relay"
	"github.com/chaos/chaos/internal/instrument"
)

// source is all that an instrumented binary may need of this module: the packages
// that a test can import, and then what those import.
//
//go:embed go.mod go.sum chaos.go options.go instrumented.go algos faults oracle/*.go subject/*.go
//go:embed internal/atom/*.go internal/config/*.go internal/exit/*.go internal/explore/*.go internal/harness/*.go
//go:embed internal/memory/*.go internal/race/*.go internal/result/*.go internal/rng/*.go internal/sched/*.go
//go:embed internal/shim/*.go internal/shim/*/*.go internal/strategy/*.go internal/terms/*.go internal/trace/*.go
//go:embed internal/workload/*.go internal/audit/door/*.go internal/audit/probe/*.go internal/audit/relay/*.go
//go:embed internal/audit/worker/*.go
var source embed.FS

func init() { instrument.Runtime = source }

// runChecks builds the instrumented test binary, and runs a test's checks in it.
func runChecks(r relay.Request) relay.Reply { return audit.RunChecks(context.Background(), r) }
