package reports_test

import (
	"flag"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"unicode"
	"unicode/utf8"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/chaos/chaos/internal/result"
	"github.com/chaos/chaos/oracle"
	"github.com/chaos/chaos/reports"
)

var update = flag.Bool("update", false, "rewrite the golden files")

func golden(t *testing.T, name, got string) {
	t.Helper()
	path := filepath.Join("testdata", name)
	if *update {
		require.NoError(t, os.WriteFile(path, []byte(got), 0o644))
	}
	want, err := os.ReadFile(path)
	require.NoError(t, err)
	assert.Equal(t, string(want), got, name)
}

func text(t *testing.T, r *reports.Result, o reports.TextOptions) string {
	t.Helper()
	var b strings.Builder
	require.NoError(t, reports.Text(&b, r, o))
	return b.String()
}

func TestText(t *testing.T) {
	long := make([]int, 40)
	for i := range long {
		long[i] = i + 1
	}
	long[39], long[20] = 39, 3
	for name, c := range map[string]struct {
		*reports.Result
		reports.TextOptions
	}{
		"livelock":   {Result: resultOf(livelock())},
		"aba":        {Result: resultOf(aba())},
		"caught":     {Result: resultOf(floyd(), pass("cycle/brent"))},
		"traced":     {resultOf(floyd(), spliced(listPicture(long, 20, 5, 39))), reports.TextOptions{Trace: true}},
		"leak":       {resultOf(pinned()), reports.TextOptions{Trace: true}},
		"crowds":     {Result: resultOf(crowd(3), crowd(9))},
		"garbage":    {Result: resultOf(garbage()...)},
		"schedulers": {Result: resultOf(schedulers()...)},
		"classified": {Result: resultOf(classified())},
		"oddities":   {Result: resultOf(oddities()...)},
		"gone":       {resultOf(pass("stack/aba")), reports.TextOptions{Replay: true}},
		"empty":      {Result: &reports.Result{Interrupted: true, Notes: []string{"Shard 2 is missing."}}},
	} {
		plain := text(t, c.Result, c.TextOptions)
		golden(t, name+".txt", plain)
		c.Color = true
		colored := text(t, c.Result, c.TextOptions)
		assert.NotEqual(t, plain, colored, name)
		assert.Equal(t, plain, regexp.MustCompile("\x1b\\[[0-9;]*m").ReplaceAllString(colored, ""), "colour changes nothing else")
	}
}

func TestAPassOwnsUpToBlockedThreads(t *testing.T) {
	c := pass("counter/locked")
	c.Claim, c.Penalties = oracle.Blocking, []result.Penalty{{Thread: 1, At: "read.load", InHand: 1}}
	assert.Contains(t, text(t, resultOf(c), reports.TextOptions{}), "is safe and never stuck in")
	c.Penalties[0].Blocked = 2
	assert.Contains(t, text(t, resultOf(c), reports.TextOptions{}), "is safe, and stuck only behind a dead thread, in")
}

func TestAPassOwnsUpToUntestedLocks(t *testing.T) {
	for want, failpoints := range map[string][]result.Failpoint{
		"a takes locks, but with no kill or stall is safe and looks lock-free": {{Kind: "lock", Hits: 9}},
		"b is safe and lock-free": {{Kind: "lock", Hits: 9}, {Kind: "load", Hits: 9, Kills: 1}},
		"c is safe and lock-free": {{Kind: "lock", Hits: 9, Stalls: 1}},
		"d is safe and lock-free": {{Kind: "lock"}, {Kind: "CAS", Hits: 9}},
	} {
		c := pass(want[:1])
		c.Failpoints = failpoints
		assert.Contains(t, text(t, resultOf(c), reports.TextOptions{}), want)
	}
}

func TestTextFitsItsColumns(t *testing.T) {
	// Commands and positions are never broken.
	whole := regexp.MustCompile(`trace: chaos|^\S.*:\d+\n`)
	results := []*reports.Result{hostile(attack), hostile(strings.Repeat("x", 300)), hostile(strings.Repeat("ab ", 100))}
	for _, threads := range []int{1, 2, 3, 4, 5, 6, 64, 256} {
		results = append(results, resultOf(crowd(threads)))
	}
	for _, r := range results {
		for line := range strings.Lines(text(t, r, reports.TextOptions{Trace: true})) {
			if !whole.MatchString(line) {
				assert.LessOrEqual(t, utf8.RuneCountInString(line), 101, line)
			}
		}
	}
	for line := range strings.Lines(text(t, hostile(strings.Repeat("語", 200)), reports.TextOptions{})) {
		if !whole.MatchString(line) {
			assert.LessOrEqual(t, utf8.RuneCountInString(line)+strings.Count(line, "語"), 101, line)
		}
	}
}

func TestALongTraceKeepsWhatMatters(t *testing.T) {
	s := newScript(2)
	s.call(1, "read()")
	s.call(2, "write(1)")
	for i := range 600 {
		if e := s.step(1+i%2, "load x = 1", 5); i == 300 {
			e.Text, e.Blame = "free n7", true
			s.add(result.FaultEvent, 2, "stalled", 5)
		}
	}
	s.add(result.ViolationEvent, 1, "use after free of n7", 5)
	got := text(t, resultOf(violation("long", result.UseAfterFree, "uses a freed node", s)), reports.TextOptions{})
	assert.Less(t, strings.Count(got, "\n"), 100)
	assert.Regexp(t, `(?s)more lines.*free n7 ◀.*stalled.*more lines.*use after free of n7`, got)
}

func TestTextLetsNoControlCharacterThrough(t *testing.T) {
	got := text(t, hostile(attack), reports.TextOptions{Trace: true})
	assert.True(t, utf8.ValidString(got))
	assert.NotContains(t, got, "\n# ")
	assert.Equal(t, -1, strings.IndexFunc(got, func(r rune) bool { return r != '\n' && !unicode.IsGraphic(r) }))
}

func TestCommandsSurviveTheShell(t *testing.T) {
	sh, err := exec.LookPath("sh")
	require.NoError(t, err)
	for _, name := range []string{"plain/name", "two words", "it's", "", "*", "~", "a;b", "é", "-\x01", attack} {
		c := floyd()
		c.Rerun[4] = name
		_, command, found := strings.Cut(text(t, resultOf(c), reports.TextOptions{}), "trace: ")
		require.True(t, found)
		command, _, _ = strings.Cut(command, "\n")
		words, err := exec.Command(sh, "-c", `chaos() { printf '%s\0' "$@"; }; `+command).Output()
		require.NoError(t, err, command)
		assert.Equal(t, []string{"run", "demo", "--case", name, "--seed", "1", "--trace", ""}, strings.Split(string(words), "\x00"))
	}
	assert.Equal(t, "chaos replay './-a b.json'", reports.ReplayCommand("-a b.json"))
}

func TestWitnessesOfOneSortShareALine(t *testing.T) {
	c := classified()
	c.Witnesses = append(c.Witnesses, result.Witness{Claim: oracle.LockFree, Operations: []string{"pop"}, Failure: c.Witnesses[1].Failure})
	assert.Contains(t, text(t, resultOf(c), reports.TextOptions{}), "- not lock-free (push, pop): ")
	assert.Contains(t, text(t, resultOf(c), reports.TextOptions{Trace: true}), "- not lock-free (pop): ")
}
