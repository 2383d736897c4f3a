package terms

import (
	"fmt"
	"strings"

	"github.com/pingcap/failpoint"

	"github.com/chaos/chaos/internal/engine/config"
	"github.com/chaos/chaos/internal/engine/exit"
)

// Enable arms in the library what a value of GO_FAILPOINTS lists. Its errors are
// bad input.
func Enable(list string) error {
	if list == "" {
		return nil
	}
	for entry := range strings.SplitSeq(list, ";") {
		name, source, found := strings.Cut(entry, "=")
		if !found || strings.Contains(source, "=") || name != strings.TrimSpace(name) {
			return exit.BadInputf("GO_FAILPOINTS: %.120q is not NAME=TERMS; entries are joined by ; with no spaces",
				entry)
		}
		if err := enable(name, source); err != nil {
			// Our parser names the cause, where the library only names the place.
			if _, cause := parseChain(source); cause != nil {
				err = cause
			}
			return exit.BadInputf("GO_FAILPOINTS: %w", badTerm(name, source, err))
		}
	}
	return nil
}

func enable(name, source string) (err error) {
	// The library slices past the end of a term that lacks its last bracket.
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("%v", cause)
		}
	}()
	return failpoint.Enable(name, source)
}

// Names lists the failpoints that are armed in the library, in order.
func Names() []string {
	var names []string
	for _, name := range failpoint.List() {
		if _, err := failpoint.Status(name); err == nil {
			names = append(names, name)
		}
	}
	return names
}

// Under returns what is armed in the library under a subject, and not under one
// of the others whose name is longer. Its errors are bad input.
func Under(subject string, others []string) ([]config.Armed, error) {
	subjects := append([]string{subject}, others...)
	var all []config.Armed
	for _, name := range failpoint.List() {
		source, disabled := failpoint.Status(name)
		if disabled != nil || Owner(name, subjects) != subject {
			continue
		}
		armed, err := Parse(name, source)
		if err != nil {
			return nil, exit.BadInput(err)
		}
		all = append(all, armed)
	}
	return all, nil
}
