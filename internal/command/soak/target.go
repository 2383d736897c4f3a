package soak

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/json"
	"fmt"

	"github.com/chaos/chaos/internal/catalogue"
	"github.com/chaos/chaos/internal/command/native"
	"github.com/chaos/chaos/internal/engine/config"
	"github.com/chaos/chaos/internal/result"
	"github.com/chaos/chaos/internal/search/explore"
	"github.com/chaos/chaos/internal/usercode/audit"
	"github.com/chaos/chaos/oracle"
)

// Target is what a worker runs on one seed: a scenario's case, or a user's test.
// It is plain data, since it crosses to another process.
type Target struct {
	identity
	About string `json:"about,omitempty"`
	// Settings are those of a case, or the overrides for a test.
	Settings config.Settings `json:"settings"`
	Test     *audit.Test     `json:"test,omitempty"`
	// Code names the user's own, which the worker builds.
	Code *result.Origin `json:"code,omitempty"`
}

// identity tells the cases whose counts may be added up.
type identity struct {
	Scenario string         `json:"scenario"`
	Name     string         `json:"name"`
	Subject  string         `json:"subject,omitempty"`
	Expect   oracle.Verdict `json:"expect"`
	Native   bool           `json:"native,omitempty"`
	// Ordinary and Found are the case's Test and Found.
	Ordinary bool `json:"ordinary,omitempty"`
	Found    bool `json:"found,omitempty"`
}

func identify(c *result.Case) identity {
	return identity{
		Scenario: c.Scenario, Name: c.Name, Subject: c.Subject, Expect: cmp.Or(c.Expect, oracle.Pass),
		Native: c.Native, Ordinary: c.Test, Found: c.Found,
	}
}

func (id identity) blank() result.Case {
	return result.Case{
		Scenario: id.Scenario, Name: id.Name, Subject: id.Subject, Expect: id.Expect, Native: id.Native, Test: id.Ordinary, Found: id.Found,
	}
}

// Title names the case for a person.
func (id identity) Title() string { return id.Scenario + ": " + id.Name }

// caseTarget makes a target of a scenario's case.
func caseTarget(c explore.Case, onRealGoroutines bool) Target {
	id := identity{Scenario: c.Scenario, Name: c.Name, Expect: cmp.Or(c.Expect, oracle.Pass), Native: onRealGoroutines}
	if c.Subject != nil {
		id.Subject = c.Subject.Name
	}
	return Target{identity: id, About: c.About, Settings: c.Settings, Code: c.Origin}
}

// testTarget makes a target of a test that calls Check.
func testTarget(test audit.Test, overrides config.Settings) Target {
	id := identity{Scenario: test.Package, Name: test.Name, Expect: oracle.Pass}
	return Target{identity: id, Settings: overrides, Test: &test}
}

// fingerprint hashes plain data.
func fingerprint[T any](value T) string {
	data, _ := json.Marshal(value) // plain data always encodes
	sum := sha256.Sum256(data)
	return fmt.Sprintf("%x", sum[:5])
}

// Search runs a target on one seed. It calls alive whenever it gets somewhere.
type Search func(ctx context.Context, t Target, seed uint64, alive func()) ([]result.Case, error)

// SearchTarget is the Search of a real worker.
func SearchTarget(ctx context.Context, t Target, seed uint64, alive func()) ([]result.Case, error) {
	if t.Test != nil {
		// A test runs in a process of its own, which audit watches for hangs.
		defer every(heartbeat, alive)()
		return t.Test.Run(ctx, config.Search{Seed: &seed, Workers: 1, Settings: t.Settings})
	}
	if t.Code != nil {
		defer every(heartbeat, alive)()
		return searchCode(ctx, t, seed)
	}
	entry, found := catalogue.Find(t.Subject)
	if !found {
		return nil, fmt.Errorf("this chaos has no subject %q", t.Subject)
	}
	run := explore.Run
	if t.Native {
		run = native.Run
	}
	outcome, err := run(ctx, explore.Case{
		Scenario: t.Scenario, About: t.About, Name: t.Name, Subject: entry.Subject, Settings: t.Settings,
		Expect: t.Expect, Seed: seed, Workers: 1, Announce: func(int) { alive() },
	})
	return []result.Case{outcome}, err
}

func searchCode(ctx context.Context, t Target, seed uint64) ([]result.Case, error) {
	c := explore.Case{About: t.About, Origin: t.Code, Settings: t.Settings, Expect: t.Expect, Seed: seed, Workers: 1}
	// What the command has found keeps the names that it would have outside a soak.
	if !t.Found {
		c.Scenario, c.Name = t.Scenario, t.Name
	}
	cases, err := audit.RunCase(ctx, c)
	for i := range cases {
		cases[i].Found = t.Found
	}
	return cases, err
}
