package session

import (
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/chaos/chaos/internal/command/scenario"
	"github.com/chaos/chaos/internal/result"
	"github.com/chaos/chaos/internal/search/explore"
	"github.com/chaos/chaos/oracle"
)

// IsPackage reports whether a name means a package of the user's and no built-in subject.
func IsPackage(name string) bool {
	if _, err := scenario.FindSubject(name); err == nil {
		return false
	}
	host, _, _ := strings.Cut(filepath.ToSlash(name), "/")
	info, err := os.Stat(name)
	return strings.Contains(host, ".") || filepath.IsAbs(name) || err == nil && info.IsDir()
}

// Subjects makes one case for each named package or built-in subject, or for all that are built in. Its
// errors are bad input.
func Subjects(names []string, options Options) (*Batch, error) {
	if len(names) == 0 {
		names = scenario.SubjectNames()
	}
	batch := &Batch{Seed: options.Seed, commands: map[[2]string][]string{}}
	for _, name := range names {
		if IsPackage(name) {
			c := explore.Case{Scenario: "classify", Origin: &result.Origin{Package: name}, Expect: oracle.Pass}
			options.Apply(&c)
			batch.add(c, options, "classify", name)
			continue
		}
		entry, err := scenario.FindSubject(name)
		if err != nil {
			return nil, err
		}
		if slices.ContainsFunc(batch.Cases, func(c explore.Case) bool { return c.Name == entry.Name }) {
			continue
		}
		c := explore.Case{Scenario: "classify", Name: entry.Name, Subject: entry.Subject, Expect: oracle.Pass}
		options.Apply(&c)
		batch.add(c, options, "classify", entry.Name)
	}
	return batch, batch.complete(options)
}
