package session

import (
	"slices"

	"github.com/chaos/chaos/internal/command/scenario"
	"github.com/chaos/chaos/internal/search/explore"
	"github.com/chaos/chaos/oracle"
)

// Subjects makes one case for each named built-in subject, or for all of them. Its
// errors are bad input.
func Subjects(names []string, options Options) (*Batch, error) {
	if len(names) == 0 {
		names = scenario.SubjectNames()
	}
	batch := &Batch{Seed: options.Seed, commands: map[[2]string][]string{}}
	for _, name := range names {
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
