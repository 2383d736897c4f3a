package main

import (
	"fmt"
	"path"
	"slices"
	"strings"
)

const (
	// switchVariable is the environment variable that names the mutant to run.
	switchVariable = "CHAOS_MUTANT"
	// switchFile is added to each mutated package, to read that variable.
	switchFile = "mutant_switch.go"
)

// weave returns the files in which each mutated function first asks whether one of
// its mutants is switched on, and if so runs that mutant's body in place of its own.
// A build for each mutant would take a hundred times as long as this one.
func weave(mutants []mutant) map[string]string {
	files := map[string]string{}
	// Working backwards keeps the offsets of the earlier functions valid.
	backwards := func(a, b mutant) int { return b.variant.brace - a.variant.brace }
	for _, m := range slices.SortedStableFunc(slices.Values(mutants), backwards) {
		source, begun := files[m.File]
		if !begun {
			source = m.original
		}
		inside := m.variant.brace + 1
		files[m.File] = source[:inside] + m.branch() + source[inside:]
		files[path.Join(path.Dir(m.File), switchFile)] = fmt.Sprintf(
			"package %s\n\nimport \"os\"\n\nvar activeMutant = os.Getenv(%q)\n", m.variant.pkg, switchVariable)
	}
	return files
}

// branch is the statement that runs the mutant. Its body becomes a function literal,
// which has results, labels and deferred calls of its own. The line directive keeps
// compiler errors and traces pointing at the original's lines.
func (m mutant) branch() string {
	call := "func() " + m.variant.results + " " + m.variant.body + "()"
	if m.variant.results == "" {
		call += "; return"
	} else {
		call = "return " + call
	}
	line := 1 + strings.Count(m.original[:m.variant.brace], "\n")
	return fmt.Sprintf(" if activeMutant == %q { %s }; /*line :%d:1*/", m.Name, call, line)
}
