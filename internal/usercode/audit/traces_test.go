//go:build slow

package audit_test

import (
	"errors"
	"flag"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

var update = flag.Bool("update", false, "rewrite the golden files")

// faulty gives, for each faulty sample, its command and the lines of its faults or of their direct effects.
var faulty = map[string]struct{ command, lines string }{
	"audit/bggrow": {"audit", "36"}, "audit/keyhoard": {"audit --schedules 100", "25"}, "audit/mailroom": {"audit", "34"},
	"audit/punned": {"audit", "15 18"}, "audit/quota": {"audit", "22"}, "audit/sidecall": {"audit --schedules 300", "25"},
	"audit/spinlock": {"audit", "12 15"}, "audit/staleslot": {"audit --schedules 100", "35"},
	"audit/lateread": {"audit --schedules 300", "19"}, "audit/valuereceiver": {"audit", "13"},
	"search/masked": {"audit", "16 26 30"}, "search/regrow": {"audit", "77 91"}, "search/regrowbig": {"audit", "79 93"},
	"search/timeout": {"audit --new New(10) --roles spsc", "21 39"},

	"explore/tests/assertions": {"explore", "12"}, "explore/tests/doublehalt": {"explore", "35"}, "explore/tests/nildialer": {"explore", "30 37"},
	"explore/tests/overhire": {"explore", "19 29"}, "explore/tests/overtake": {"explore --fail-on timing", "19"},
	"explore/tests/parkedhand": {"explore", "38 41"}, "explore/tests/strandedreply": {"explore", "17 19"},
	"explore/semantics/blankread": {"explore", "15"}, "explore/semantics/implicit": {"explore", "16 22 28 39 44"},
	"explore/semantics/oldloopvar": {"explore", "14 16"}, "explore/semantics/oldtimer": {"explore", "14"},
	"explore/semantics/smallbuggy": {"explore", "17 27 33 41"}, "explore/semantics/weakptr": {"explore", "29"},
	"explore/faults/fetcher": {"explore --fault cancel", "7 8"}, "explore/faults/ledger": {"explore --fault marker", "22"},
}

// pinned are the samples whose text stands in testdata.
var pinned = map[string]bool{"search/regrow": true, "audit/valuereceiver": true, "explore/tests/nildialer": true, "explore/tests/strandedreply": true}

var (
	// unstable matches the lines that hold a path, a time or a count of schedules.
	unstable = regexp.MustCompile(`(?m)^(.*(replay:|rerun:|chaos replay|seed 1).*)\n`)
	headline = regexp.MustCompile(`(?m)^FAIL`)
)

func TestTheTextOfEachFaultySampleIsShortAndNamesItsLines(t *testing.T) {
	const page, columns = 40, 100
	for folder, sample := range faulty {
		t.Run(folder, func(t *testing.T) {
			t.Parallel()
			words := append([]string{installed}, strings.Fields(sample.command)...)
			text := run(t, filepath.Join(testdata, folder), append(words, "--seed", "1", "--out", t.TempDir())...).stdout
			lines := strings.Split(text, "\n")
			for line := range strings.FieldsSeq(sample.lines) {
				assert.Regexp(t, `\.go:`+line+`\b`, strings.Join(lines[:min(len(lines), page)], "\n"))
			}
			for _, failure := range headline.Split(text, -1) {
				assert.LessOrEqual(t, strings.Count(failure, "\n"), page-4, "with its package and the summary, this overflows:\n%s", failure)
			}
			stable := unstable.ReplaceAllString(text, "")
			for line := range strings.Lines(stable) {
				assert.LessOrEqual(t, utf8.RuneCountInString(line), columns+1, line)
			}
			if pinned[folder] {
				golden(t, path.Base(folder)+".txt", stable)
			}
		})
	}
}

func golden(t *testing.T, name, got string) {
	file := filepath.Join("testdata", name)
	if *update {
		require.NoError(t, os.WriteFile(file, []byte(got), 0o644))
	}
	want, err := os.ReadFile(file)
	require.NoError(t, err)
	assert.Equal(t, string(want), got)
}

func TestTheReadmeShowsAPinnedTrace(t *testing.T) {
	readme, errReadme := os.ReadFile("../../../README.md")
	pinned, errPinned := os.ReadFile("testdata/strandedreply.txt")
	require.NoError(t, errors.Join(errReadme, errPinned))
	shown := regexp.MustCompile("(?s)```text\n(FAIL Test.*?)```").FindSubmatch(readme)
	require.NotNil(t, shown)
	assert.Contains(t, string(pinned), string(shown[1]))
}
