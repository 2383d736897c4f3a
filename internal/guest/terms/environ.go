package terms

import (
	"slices"
	"strings"
)

// WithoutListener removes, from a worker process's environment, the variable that
// would make the library open a listener there.
func WithoutListener(environ []string) []string {
	return slices.DeleteFunc(environ, func(variable string) bool {
		// Windows ignores case in the names of variables.
		return strings.HasPrefix(strings.ToUpper(variable), "GO_FAILPOINTS_HTTP=")
	})
}
