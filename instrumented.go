//go:build chaos_instrumented

package chaos

import "github.com/chaos/chaos/internal/guest/relay"

// runChecks leaves a test's checks to the chaos command that built this binary.
func runChecks(r relay.Request) relay.Reply { return relay.Ask(r) }
