//go:build slow

package main

import (
	"encoding/json"
	"os/exec"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
	"github.com/stretchr/testify/require"
)

// TestSlowScripts runs the scripts that build Go code or search at length.
func TestSlowScripts(t *testing.T) {
	out, err := exec.Command("go", "env", "-json", "GOCACHE", "GOMODCACHE", "GOPROXY", "GOSUMDB", "GOFLAGS").Output()
	require.NoError(t, err)
	var settings map[string]string
	require.NoError(t, json.Unmarshal(out, &settings))

	params := scriptParams("testdata/slow")
	params.Setup = func(env *testscript.Env) error {
		env.Setenv("HOME", t.TempDir())
		for name, value := range settings {
			env.Setenv(name, value)
		}
		return nil
	}
	testscript.Run(t, params)
}
