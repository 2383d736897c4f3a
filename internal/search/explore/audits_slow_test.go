//go:build slow

package explore_test

import (
	"encoding/json"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/chaos/chaos/internal/result"
)

func TestAuditsOfTheSearchSamples(t *testing.T) {
	binary := filepath.Join(t.TempDir(), "chaos.exe")
	out, err := exec.CommandContext(t.Context(), "go", "build", "-buildvcs=false", "-o", binary, "../../../cmd/chaos").CombinedOutput()
	require.NoError(t, err, "%s", out)
	for args, want := range map[string][]result.Kind{
		"masked":                               {result.DataRace, result.Deadlock},
		"timeout --new New(10) --roles spsc":   {result.NotLinearizable},
		"timeout --new New(1000) --roles spsc": {result.NotLinearizable},
		"ttlmap":                               nil,
		"tryonce --spurious":                   nil,
		"regrowbig":                            {result.NotLinearizable},
		"regrow":                               {result.NotLinearizable},
	} {
		t.Run(args, func(t *testing.T) {
			audit := exec.CommandContext(t.Context(), binary, append(strings.Fields("audit ./"+args), "--json", "--out", t.TempDir())...)
			audit.Dir = "../../../testdata/search"
			// A violation exits 1.
			text, _ := audit.Output()
			var r result.Result
			require.NoError(t, json.Unmarshal(text, &r))
			require.Len(t, r.Cases, 1)
			assert.Equal(t, want == nil, r.OK, r.Cases[0].Reason)
			assert.Subset(t, kindsOf(r.Cases[0]), want)
		})
	}
}
