package main

import (
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/chaos/chaos/internal/catalogue"
	"github.com/chaos/chaos/internal/command/scenario"
	"github.com/chaos/chaos/internal/engine/config"
	"github.com/chaos/chaos/oracle"
)

var (
	bugPattern = flag.String("bugs", "", "measure only the bugs whose name matches this regular expression")
	partList   = flag.String("without", "random,pct,pos,lockstep,starve,clash,linger,ambush,pileup,"+
		"smaller,specialised,writing,fine,quiescent,large,learnt", "the parts of the portfolio to leave out, one at a time")
	choiceFile    = flag.String("choices", "", "a file that keeps the case chosen for each bug, which saves most of the time of a second run")
	seedCount     = flag.Int("seeds", 30, "the number of seeds")
	scheduleLimit = flag.Int("limit", 10_000, "the schedules after which a search has missed")
)

// wholePortfolio is the part that stands for leaving nothing out.
const wholePortfolio = "nothing"

// faultyPackages holds the folder under testdata and the flags of each audit that a search fails.
var faultyPackages = []string{
	"subjects/lazytail --claim lock-free", "subjects/poolqueue", "subjects/earlyring", "subjects/tryring",
	"subjects/checkthenact", "subjects/lateread", "subjects/lostwake",
	"shapes/onecond --new New(1)", "shapes/onetoken", "shapes/fullchan", "shapes/twoends", "shapes/tickets --type Sequence",
	"shapes/tornpair", "shapes/badgrowth", "shapes/oddnames", "shapes/spscring --roles mpmc",
	"search/regrow", "search/regrowbig",
}

// A bug is a fault, and the commands that may find it. The quickest is measured.
type bug struct {
	name, mutant string
	commands     [][]string
}

// effort is the type of that name in package explore.
type effort struct {
	Schedules, Steps int
	Found            bool
}

// BenchmarkSearch prints what the portfolio spends to find each bug, and what it
// spends with each of its parts left out. Counts of steps do not depend on the machine.
func BenchmarkSearch(b *testing.B) {
	b.Chdir("../..")
	mutants, err := load(os.DirFS("."))
	require.NoError(b, err)
	l := &lab{scratch: b.TempDir()}
	require.NoError(b, l.build(b.Context(), withBenchmark(b, weave(mutants))))
	parts := append([]string{wholePortfolio}, strings.FieldsFunc(*partList, func(r rune) bool { return r == ',' })...)
	choices := map[string][]string{}
	if text, err := os.ReadFile(*choiceFile); err == nil {
		require.NoError(b, json.Unmarshal(text, &choices))
	}
	for b.Loop() {
		var measured []measurement
		fmt.Println("| Bug | Median schedules | Worst | Median steps | Worst | Misses |")
		for _, bug := range bugs(b, mutants) {
			if !regexp.MustCompile(*bugPattern).MatchString(bug.name) {
				continue
			}
			command, chosen := choices[bug.name]
			if !chosen {
				command = l.quickest(b, bug)
				choices[bug.name] = command
			}
			if command == nil {
				fmt.Printf("| %s | found only by another strategy |\n", bug.name)
				continue
			}
			m := measurement{bug.name, l.measure(b, bug, command, parts, *seedCount, *scheduleLimit)}
			measured = append(measured, m)
			fmt.Printf("| %s | %s |\n", bug.name, figuresOf(m.efforts[wholePortfolio]))
		}
		fmt.Println("\n| Left out | Median schedules | Worst | Median steps | Worst | Misses | Suffers most |")
		for _, part := range parts {
			fmt.Printf("| %s | %s | %s |\n", part, overall(measured, part), suffersMost(measured, part))
		}
		b.ReportMetric(overall(measured, wholePortfolio).medianSteps, "steps-to-bug")
		b.ReportMetric(float64(len(measured)), "bugs")
	}
	if *choiceFile != "" {
		text, err := json.Marshal(choices)
		require.NoError(b, err)
		require.NoError(b, os.WriteFile(*choiceFile, text, 0o666))
	}
}

// withBenchmark adds the files that make a search measure itself.
func withBenchmark(b *testing.B, files map[string]string) map[string]string {
	b.Helper()
	const folder, entry = "internal/search/explore/", "func (e *exploration) search(m *campaign) findings {"
	inner, errInner := os.ReadFile(folder + "effort_test.go")
	search, errSearch := os.ReadFile(folder + "search.go")
	require.NoError(b, errors.Join(errInner, errSearch))
	require.Contains(b, string(search), entry)
	files[folder+"effort.go"] = string(inner)
	files[folder+"search.go"] = strings.Replace(string(search), entry, entry+" e.benchmark(m);", 1)
	return files
}

func bugs(b *testing.B, mutants []mutant) (all []bug) {
	b.Helper()
	for _, entry := range catalogue.All() {
		if entry.Broken {
			all = append(all, bug{name: entry.Name, commands: commandsFor(b, []string{entry.Name}, false)})
		}
	}
	for _, m := range mutants {
		if m.Equivalent == "" {
			all = append(all, bug{name: "mutant " + m.Name, mutant: m.Name, commands: commandsFor(b, m.Subjects, true)})
		}
	}
	for _, faulty := range faultyPackages {
		words := strings.Fields(faulty)
		folder, err := filepath.Abs(filepath.Join("testdata", words[0]))
		require.NoError(b, err)
		all = append(all, bug{name: "audit " + faulty, commands: [][]string{append([]string{"audit", folder}, words[1:]...)}})
	}
	return all
}

// commandsFor lists the built-in cases in which the portfolio searches one of the subjects.
func commandsFor(b *testing.B, subjects []string, passing bool) (commands [][]string) {
	b.Helper()
	for _, source := range scenario.Embedded() {
		loaded, err := source.Load()
		require.NoError(b, err)
		for _, c := range loaded.Cases {
			drawn := c.Settings.Strategy == "" || c.Settings.Strategy == config.Portfolio
			if drawn && slices.Contains(subjects, c.Subject.Name) && passing == (c.Expect == oracle.Pass) {
				commands = append(commands, []string{"run", source.Path, "--case", c.Name})
			}
		}
	}
	return commands
}

// quickest returns the command that finds the bug in the fewest steps on a few seeds, or nil.
func (l *lab) quickest(b *testing.B, bug bug) (best []string) {
	b.Helper()
	const seeds, shortLimit = 3, 300
	if len(bug.commands) == 1 {
		return bug.commands[0]
	}
	fewest := math.Inf(1)
	for _, limit := range []int{shortLimit, *scheduleLimit} {
		for _, command := range bug.commands {
			f := figuresOf(l.measure(b, bug, command, []string{wholePortfolio}, seeds, limit)[wholePortfolio])
			if f.misses <= seeds/2 && f.meanSteps < fewest {
				best, fewest = command, f.meanSteps
			}
		}
		if best != nil {
			break
		}
	}
	return best
}

func (l *lab) measure(b *testing.B, bug bug, args, parts []string, seeds, limit int) (efforts map[string][]effort) {
	b.Helper()
	file := filepath.Join(b.TempDir(), "efforts.json")
	command := exec.CommandContext(b.Context(), l.binary(), args...)
	command.Dir = l.scratch
	command.Env = append(os.Environ(), "GO_FAILPOINTS=", switchVariable+"="+bug.mutant,
		"CHAOS_BENCHMARK_FILE="+file, "CHAOS_BENCHMARK_PARTS="+strings.Join(parts, ","),
		"CHAOS_BENCHMARK_SEEDS="+strconv.Itoa(seeds), "CHAOS_BENCHMARK_SCHEDULES="+strconv.Itoa(limit))
	// An audit takes the end of its worker for a crash, so only the file tells of success.
	output, _ := command.CombinedOutput()
	text, err := os.ReadFile(file)
	require.NoError(b, err, "%s: %s", bug.name, output)
	require.NoError(b, json.Unmarshal(text, &efforts))
	return efforts
}

type measurement struct {
	bug     string
	efforts map[string][]effort
}

// figures sums up the seeds of one bug. A miss counts with all that it spent.
type figures struct {
	medianSchedules, worstSchedules, medianSteps, worstSteps float64
	misses                                                   int
	meanSteps                                                float64
}

func (f figures) String() string {
	return fmt.Sprintf("%.1f | %.1f | %.0f | %.0f | %d", f.medianSchedules, f.worstSchedules, f.medianSteps, f.worstSteps, f.misses)
}

func figuresOf(efforts []effort) (f figures) {
	var schedules, steps []float64
	for _, e := range efforts {
		schedules, steps = append(schedules, float64(e.Schedules)), append(steps, float64(max(e.Steps, 1)))
		if f.meanSteps += float64(e.Steps) / float64(len(efforts)); !e.Found {
			f.misses++
		}
	}
	slices.Sort(schedules)
	slices.Sort(steps)
	middle, last := len(efforts)/2, len(efforts)-1
	f.medianSchedules, f.worstSchedules, f.medianSteps, f.worstSteps = schedules[middle], schedules[last], steps[middle], steps[last]
	return f
}

// overall is the geometric mean of each figure over the bugs, and the sum of the misses.
func overall(measured []measurement, part string) figures {
	all := figures{medianSchedules: 1, worstSchedules: 1, medianSteps: 1, worstSteps: 1}
	root := func(x float64) float64 { return math.Pow(x, 1/float64(len(measured))) }
	for _, m := range measured {
		f := figuresOf(m.efforts[part])
		all.medianSchedules *= root(f.medianSchedules)
		all.worstSchedules *= root(f.worstSchedules)
		all.medianSteps *= root(f.medianSteps)
		all.worstSteps *= root(f.worstSteps)
		all.misses += f.misses
	}
	return all
}

// suffersMost names the bug whose mean steps grow most without a part.
func suffersMost(measured []measurement, part string) (text string) {
	most := 1.0
	for _, m := range measured {
		if factor := figuresOf(m.efforts[part]).meanSteps / figuresOf(m.efforts[wholePortfolio]).meanSteps; factor > most {
			most, text = factor, fmt.Sprintf("%s, %.1f×", m.bug, factor)
		}
	}
	return text
}

func TestTheSearchBenchmarkTakesMediansThenGeometricMeans(t *testing.T) {
	measured := []measurement{
		{"easy", map[string][]effort{
			wholePortfolio: {{1, 10, true}, {9, 90, true}, {2, 20, true}},
			"pct":          {{1, 10, true}, {9, 90, true}, {2, 20, true}},
		}},
		{"hard", map[string][]effort{
			wholePortfolio: {{8, 80, true}, {4, 10, true}, {100, 1000, false}},
			"pct":          {{100, 1090, false}, {100, 1090, false}, {100, 1090, false}},
		}},
	}
	assert.Equal(t, "4.0 | 30.0 | 40 | 300 | 1", overall(measured, wholePortfolio).String())
	assert.Equal(t, "hard, 3.0×", suffersMost(measured, "pct"))
}
