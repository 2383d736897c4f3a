package instrument_test

import (
	"io/fs"
	"os/exec"
	"path"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	_ "github.com/chaos/chaos"
	"github.com/chaos/chaos/internal/usercode/instrument"
)

func TestTheRuntimeIsWhatInstrumentedBinariesImport(t *testing.T) {
	cmd := exec.Command("go", "list", "-deps", "-tags="+instrument.Tag, "-f={{with .Module}}{{$.ImportPath}}{{end}}",
		".", "./algos/...", "./faults/...", "./internal/guest/door", "./internal/guest/shim/hooks")
	cmd.Dir = "../../.."
	out, err := cmd.Output()
	require.NoError(t, err)

	carried := []string{"github.com/anishathalye/porcupine", "github.com/pingcap/errors", "github.com/pingcap/failpoint"}
	require.NoError(t, fs.WalkDir(instrument.Runtime, ".", func(name string, _ fs.DirEntry, err error) error {
		pkg := path.Join(instrument.Module, path.Dir(name))
		if path.Ext(name) == ".go" && !strings.HasSuffix(name, "_test.go") && !strings.Contains(name, "/testdata/") && !slices.Contains(carried, pkg) {
			carried = append(carried, pkg)
		}
		return err
	}))
	assert.ElementsMatch(t, strings.Fields(string(out)), carried, "the embedded folders must hold what instrumented binaries import, and nothing else")
}
