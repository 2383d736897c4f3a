//go:build slow

package audit_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestASavedRegressionFailsUntilItsTwinReplacesTheBug(t *testing.T) {
	twins, err := filepath.Glob(testdata + "/audit/*_fixed")
	require.NoError(t, err)
	require.NotEmpty(t, twins)
	commands := map[string]string{testdata + "/explore/faults/fetcher_fixed": "explore --fault cancel"}
	for _, twin := range twins {
		commands[twin] = "audit --fail-on retained"
	}
	for twin, command := range commands {
		t.Run(filepath.Base(twin), func(t *testing.T) {
			t.Parallel()
			dir := t.TempDir()
			require.NoError(t, os.WriteFile(filepath.Join(dir, "go.mod"), []byte("module example.com/m\n\ngo 1.26\n"), 0o666))
			chaos := func(flags string) ran {
				return run(t, dir, append([]string{installed}, strings.Fields(command+" --out out "+flags)...)...)
			}
			install(t, dir, strings.TrimSuffix(twin, "_fixed"))
			require.Equal(t, 1, chaos("--save --schedules 1000").code)
			saved, err := filepath.Glob(dir + "/testdata/chaos/*")
			require.NoError(t, err)
			require.NotEmpty(t, saved)

			again := chaos("--schedules 1 --seed 2")
			assert.Equal(t, 1, again.code, again)
			assert.Regexp(t, `replay.*testdata/chaos|retains`, again.stdout, "the regression fails, or the remark that needs no schedule")
			install(t, dir, twin)
			fixed := chaos("--schedules 100")
			assert.Zero(t, fixed.code, fixed)
		})
	}
}

// install copies the Go files of a folder.
func install(t *testing.T, dir, folder string) {
	files, err := filepath.Glob(folder + "/*.go")
	require.NoError(t, err)
	for _, file := range files {
		text, err := os.ReadFile(file)
		require.NoError(t, err)
		require.NoError(t, os.WriteFile(filepath.Join(dir, filepath.Base(file)), text, 0o666))
	}
}
