// Package terms is the bridge to pingcap/failpoint. The library draws from an
// unseeded source and sleeps on the real clock, so its terms are read once and
// turned into settings that the scheduler applies from the seed, in virtual time.
//
// Only library.go imports the library, so that an instrumented build without it
// can leave that file out.
package terms

import (
	"fmt"
	"strings"

	"github.com/chaos/chaos/internal/engine/config"
)

// Owner returns the subject that a failpoint's name lies under: the longest, if
// several do, and "" if none does.
func Owner(name string, subjects []string) string {
	owner := ""
	for _, subject := range subjects {
		if strings.HasPrefix(name+"/", subject+"/") && len(subject) > len(owner) {
			owner = subject
		}
	}
	return owner
}

// Parse reads the terms that arm one failpoint.
func Parse(name, source string) (config.Armed, error) {
	chain, err := parseChain(source)
	if err != nil {
		return config.Armed{}, badTerm(name, source, err)
	}
	return config.Armed{Name: name, Source: source, Terms: chain}, nil
}

func badTerm(name, source string, cause error) error {
	return fmt.Errorf("failpoint %.120q has the bad term %#.120q: %w", name, source, cause)
}
