package session

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/chaos/chaos/internal/engine/exit"
	"github.com/chaos/chaos/internal/result"
	"github.com/chaos/chaos/oracle"
)

// racing returns the result of an audit with a race on each of some lines, whose texts are given by position.
func racing(source map[string]string) *result.Result {
	c := result.Case{Name: "ring.Ring", Subject: "ring.Ring", Expect: oracle.Pass, Verdict: oracle.Pass}
	for position := range source {
		c.Add(&result.Failure{Verdict: oracle.Safety, Kind: result.DataRace, Cause: "data-race " + position, Trace: &result.Trace{Source: source}})
	}
	return &result.Result{Cases: []result.Case{c}}
}

func TestKnownFindings(t *testing.T) {
	path := filepath.Join(t.TempDir(), "known.json")
	judge := func(update bool, source map[string]string) *result.Result {
		known, res := Known{Path: path, Update: update}, racing(source)
		require.NoError(t, known.read())
		known.excuse(res)
		require.NoError(t, known.write())
		return res
	}
	require.Equal(t, exit.Usage, exit.Of((&Known{Path: path}).read()), "a missing file is not an empty one")
	judge(true, map[string]string{"ring.go:10": "r.n++"})

	assert.True(t, judge(false, map[string]string{"ring.go:25": "\tr.n++"}).Cases[0].Known, "the line has only moved")
	fresh := judge(false, map[string]string{"ring.go:10": "r.n++", "ring.go:11": "r.m++"}).Cases[0]
	assert.False(t, fresh.Known)
	assert.Equal(t, "data-race ring.go:11", fresh.Failure.Cause)

	assert.Len(t, judge(false, nil).Notes, 1, "it is gone")
	judge(true, nil)
	assert.Empty(t, judge(false, nil).Notes)

	require.NoError(t, os.WriteFile(path, []byte(`{"format": 2}`), 0o666))
	assert.ErrorContains(t, (&Known{Path: path}).read(), "has format 2")
}
