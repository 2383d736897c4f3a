// Package aside keeps pingcap/failpoint from reading the environment as the
// process starts, where it would exit with code 1 on a bad term, or open a listener.
//
// Go initialises packages in the order of their paths, as soon as their imports
// allow. This one imports only os, and so comes before net/http, which the library
// waits for. Only the command may import it.
package aside

import "os"

// The variables that the library reads.
const (
	TermsVariable    = "GO_FAILPOINTS"
	ListenerVariable = "GO_FAILPOINTS_HTTP"
)

// The values that the variables had.
var (
	Terms    = take(TermsVariable)
	Listener = take(ListenerVariable)
)

func take(variable string) string {
	value := os.Getenv(variable)
	_ = os.Unsetenv(variable) // fails only for a malformed name
	return value
}
