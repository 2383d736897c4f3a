package instrument

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestArgumentsAreSplitAsGoTestSplitsThem(t *testing.T) {
	for _, c := range []struct{ args, patterns, build, rest string }{
		{"", "", "", ""},
		{"-run X ./a ./b -v", "./a ./b", "", "-run=X -v"},
		{"-race --tags x,y ./... -count=1", "./...", "-race --tags=x,y", "-count=1"},
		{"./a -timeout 1s word", "./a", "", "-timeout=1s word"},
		{"./a -mine 5 -tags=x", "./a", "-tags=x", "-mine 5"},
		{"-mine 5 ./a", "", "", "-mine 5 ./a"},
		{"./a -args -race ./b", "./a", "", "-args -race ./b"},
		{"-test.run X .", ".", "", "-test.run=X"},
	} {
		parsed, err := parseTestArgs(strings.Fields(c.args))
		require.NoError(t, err, c.args)
		assert.Equal(t, []string{c.patterns, c.build, c.rest},
			[]string{strings.Join(parsed.patterns, " "), strings.Join(parsed.build, " "), strings.Join(parsed.rest, " ")}, c.args)
	}
	parsed, err := parseTestArgs([]string{"-C", "some where", "-exec", "sudo -E"})
	require.NoError(t, err)
	assert.Equal(t, testArgs{dir: "some where", exec: "sudo -E"}, parsed)

	_, err = parseTestArgs([]string{"-run"})
	assert.ErrorContains(t, err, "-run needs a value")
}
