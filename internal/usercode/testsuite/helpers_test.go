//go:build slow

package testsuite_test

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"

	_ "github.com/chaos/chaos" // it carries the runtime
	"github.com/chaos/chaos/internal/engine/config"
	"github.com/chaos/chaos/internal/result"
	"github.com/chaos/chaos/internal/usercode/testsuite"
)

const testdata = "../../../testdata/explore"

func request(dir string, packages ...string) testsuite.Request {
	return testsuite.Request{Selection: testsuite.Selection{Dir: dir, Packages: packages}, Search: config.Search{Workers: 2}}
}

func explore(t *testing.T, r testsuite.Request) *result.Result {
	t.Helper()
	res, err := testsuite.Explore(t.Context(), r)
	require.NoError(t, err)
	require.Empty(t, res.Problems)
	require.NotEmpty(t, res.Cases)
	return res
}

// module writes files into a module of their own.
func module(t *testing.T, files map[string]string) string {
	t.Helper()
	dir := t.TempDir()
	if files["go.mod"] == "" {
		files["go.mod"] = "module example.com/m\n\ngo 1.26\n"
	}
	for name, text := range files {
		require.NoError(t, os.MkdirAll(filepath.Dir(filepath.Join(dir, name)), 0o777))
		require.NoError(t, os.WriteFile(filepath.Join(dir, name), []byte(text), 0o666))
	}
	return dir
}

func label(c result.Case) string {
	if c.Kind == "" {
		return string(c.Verdict)
	}
	return string(c.Verdict) + "/" + string(c.Kind)
}
