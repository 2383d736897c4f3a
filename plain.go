//go:build !chaos_instrumented

package chaos

import (
	"context"
	"embed"

	"github.com/chaos/chaos/internal/guest/relay"
	"github.com/chaos/chaos/internal/usercode/audit"
	"github.com/chaos/chaos/internal/usercode/instrument"
)

// source is all that an instrumented binary may need of this module: the packages
// that a test can import, and then what those import.
//
//go:embed go.mod go.sum chaos.go complaint.go explore.go options.go instrumented.go algos faults oracle subject
//go:embed internal/result internal/engine internal/search internal/guest
var source embed.FS

func init() { instrument.Runtime = source }

// runChecks builds the instrumented test binary, and runs a test's checks in it.
func runChecks(r relay.Request) relay.Reply { return audit.RunChecks(context.Background(), r) }
