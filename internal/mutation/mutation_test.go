package main

import (
	"context"
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const sample = `package p

// twice is mentioned here, outside any declaration.
func (s *Stack[V]) Push() { twice(); s.top.CompareAndSwap("swing", nil, n) }
func (q Queue) Push()     { twice(); once() }
func Pop() bool           { return s.top.CompareAndSwap("tag", a, 1, b, 2) }
`

func TestAnEditChangesExactlyOnePlace(t *testing.T) {
	for want, e := range map[string]edit{
		"twice(); never() }": {Old: "once", New: "never"},
		"{  once() }":        {Within: "Queue.Push", Old: "twice();"},
		"{ x(); s.top":       {Within: "Stack.Push", Old: "twice", New: "x"},
		`func(...any) bool { s.top.Store("swing", n); return true }(nil)`:   {Store: "swing"},
		`func(...any) bool { s.top.Store("tag", b, 2); return true }(a, 1)`: {Within: "Pop", Store: "tag"},
	} {
		got, err := e.apply(sample)
		require.NoError(t, err)
		assert.Contains(t, got.body, want)
	}
}

func TestAnEditThatFindsNoSinglePlaceIsRefused(t *testing.T) {
	for want, e := range map[string]edit{
		`"twice" is found 2 times`:             {Old: "twice"},
		`"twice" within Push is found 2 times`: {Within: "Push", Old: "twice"},
		`"once" within Pop is found 0 times`:   {Within: "Pop", Old: "once"},
		"labelled gone is found 0 times":       {Store: "gone"},
		"a different new":                      {Old: "once", New: "once"},
		"either store":                         {Store: "swing", Old: "once"},
	} {
		_, err := e.apply(sample)
		assert.ErrorContains(t, err, want)
	}
}

func TestAWovenMutantRunsOnlyWhenItIsSwitchedOn(t *testing.T) {
	const program = `package main

func double(n int) (result int) {
	defer func() { result *= 2 }()
	return n
}

func main() { print(double(5)) }
`
	mutants, err := load(fstest.MapFS{
		"main.go": {Data: []byte(program)},
		"internal/mutation/mutants/m.yaml": {Data: []byte(`
- {name: triple, file: main.go, old: "*= 2", new: "*= 3", subjects: [s]}
- {name: negate, file: main.go, old: "return n", new: "return -n", subjects: [s]}
- {name: seven, file: main.go, old: "5", new: "7", subjects: [s]}`)},
	})
	require.NoError(t, err)
	folder := t.TempDir()
	for name, text := range weave(mutants) {
		require.NoError(t, os.WriteFile(filepath.Join(folder, name), []byte(text), 0o600))
	}
	build := exec.CommandContext(t.Context(), "go", "build", "-o", "woven.exe", "main.go", switchFile)
	build.Dir = folder
	output, err := build.CombinedOutput()
	require.NoError(t, err, "%s", output)

	for name, want := range map[string]string{"": "10", "m/triple": "15", "m/negate": "-10", "m/seven": "14"} {
		t.Setenv(switchVariable, name)
		output, err := exec.CommandContext(t.Context(), filepath.Join(folder, "woven.exe")).CombinedOutput()
		require.NoError(t, err)
		assert.Equal(t, want, string(output), name)
	}
}

func TestABadMutantIsNamed(t *testing.T) {
	const good = "- {name: a, file: p.go, store: swing, subjects: [s]}\n"
	for text, want := range map[string]string{
		good + good:                              "family/a: the name is used twice",
		strings.Replace(good, "store", "sto", 1): "field sto not found",
		strings.Replace(good, "swing", "x", 1):   "family/a: does not apply to p.go",
		strings.Replace(good, "[s]", "[]", 1):    "subjects must all be given",
	} {
		_, err := load(fstest.MapFS{"p.go": {Data: []byte(sample)}, "internal/mutation/mutants/family.yaml": {Data: []byte(text)}})
		assert.ErrorContains(t, err, want)
	}
}

func TestOnlyACatchOrAnExplainedSurvivorPasses(t *testing.T) {
	for _, c := range []struct {
		catch, equivalent string
		err               error
		line              string
		passes            bool
	}{
		{catch: "safety", line: "caught", passes: true},
		{equivalent: "because", line: "equivalent", passes: true},
		{line: "SURVIVED"},
		{catch: "safety", equivalent: "because", line: "MISLABELLED"},
		{equivalent: "because", err: errors.New("does not compile"), line: "ERROR"},
	} {
		var out strings.Builder
		err := score(t.Context(), &out, []mutant{{Name: "m", Equivalent: c.equivalent}},
			func(context.Context, mutant) (string, error) { return c.catch, c.err })
		assert.Equal(t, c.passes, err == nil, c.line)
		assert.Regexp(t, "^"+c.line+" +m", out.String())
	}
}

func TestEveryMutantAppliesAndTheDocsCountIt(t *testing.T) {
	mutants, err := choose(os.DirFS("../.."), "")
	require.NoError(t, err)
	docs, err := os.ReadFile("../../docs/mutation.md")
	require.NoError(t, err)

	equivalent := 0
	for _, m := range mutants {
		if m.Equivalent != "" {
			equivalent++
		}
	}
	want := summary(len(mutants), len(mutants)-equivalent, equivalent)
	assert.True(t, strings.Contains(string(docs), want), "run the suite, and put its score in docs/mutation.md: %s", want)
}
