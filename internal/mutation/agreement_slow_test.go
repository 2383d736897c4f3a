//go:build slow

package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestExhaustiveSearchesAgreeOnEveryMutant(t *testing.T) {
	t.Chdir("../..")
	mutants, err := load(os.DirFS("."))
	require.NoError(t, err)
	l := &lab{scratch: t.TempDir()}
	overlay, err := l.overlay(weave(mutants))
	require.NoError(t, err)
	tests := filepath.Join(l.scratch, "explore.exe")
	out, err := exec.CommandContext(t.Context(), "go", "test", "-c", "-vet=off", "-overlay", overlay, "-o", tests, "./internal/search/explore").CombinedOutput()
	require.NoError(t, err, "%s", out)
	for _, m := range mutants {
		command := exec.CommandContext(t.Context(), tests, "-test.v", "-test.run", "^TestExhaustiveSearchesAgreeOnEverySubject$")
		command.Env = append(os.Environ(), switchVariable+"="+m.Name, "CHAOS_SUBJECTS="+strings.Join(m.Subjects, " "))
		out, err := command.CombinedOutput()
		assert.NoError(t, err, "%s: %s", m.Name, out)
		assert.Contains(t, string(out), "compared", m.Name)
	}
}
