package testsuite

import (
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestAPatternIsNarrowedToOneTest(t *testing.T) {
	for run, want := range map[string]string{
		"": "^TestA$", "A|B": "^TestA$", "A/x|B/y": "^TestA$/x", "(A|B)/[/|]": "^TestA$/[/|]", `A/a\/b/c|Test/d`: `^TestA$/a\/b/c|^TestA$/d`,
	} {
		assert.Equal(t, want, Selection{Run: run}.narrowedTo("TestA").Run, run)
	}
}

func TestSkippingASubtestKeepsItsTest(t *testing.T) {
	skipped, err := matcher("skip", "A/slow|B", true)
	require.NoError(t, err)
	assert.False(t, skipped("TestA"))
	assert.True(t, skipped("TestB"))
	_, err = matcher("run", "A/(", false)
	assert.ErrorContains(t, err, `--run "A/("`)
}

func FuzzSplitPatternLosesNothing(f *testing.F) {
	f.Add(`(A|B)/[/|]|c\/`)
	f.Fuzz(func(t *testing.T, pattern string) {
		var alternatives []string
		for _, levels := range splitPattern(pattern) {
			alternatives = append(alternatives, strings.Join(levels, "/"))
		}
		if _, err := regexp.Compile(pattern); err == nil {
			assert.Equal(t, pattern, strings.Join(alternatives, "|"))
		}
	})
}
