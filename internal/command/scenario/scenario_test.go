package scenario

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding/unicode"

	"github.com/chaos/chaos/faults"
	"github.com/chaos/chaos/internal/command/textfile"
	"github.com/chaos/chaos/internal/engine/config"
	"github.com/chaos/chaos/internal/engine/exit"
	"github.com/chaos/chaos/internal/search/explore"
	"github.com/chaos/chaos/oracle"
)

func parse(text string) (*Scenario, error) {
	return Source{Name: "s", Path: "s.yaml"}.Parse(textfile.Decode([]byte(text)))
}

// load parses and validates a scenario.
func load(text string) ([]explore.Case, error) {
	s, err := parse(text)
	if err != nil {
		return nil, err
	}
	var cases []explore.Case
	for _, c := range s.Cases {
		if err := c.Validate(); err != nil {
			return nil, err
		}
		cases = append(cases, c.Case)
	}
	return cases, nil
}

func mustLoad(t *testing.T, text string) []explore.Case {
	t.Helper()
	cases, err := load(text)
	require.NoError(t, err)
	return cases
}

const clean = `about: A dead producer / consumer.
schedules: 10000
claim: lock-free
faults:
  - do: kill
    at: enqueue.swing-tail
    chance: 0.5
cases:
  - subject: queue/michael-scott
    program: [[enqueue 1], [dequeue]]
  - subject: queue/no-helping
    expect: progress
`

func TestCleanFile(t *testing.T) {
	cases := mustLoad(t, clean)
	require.Len(t, cases, 2)
	first := cases[0]
	assert.Equal(t, []string{"s", "A dead producer / consumer.", "queue/michael-scott", "queue/michael-scott"},
		[]string{first.Scenario, first.About, first.Name, first.Subject.Name})
	assert.Equal(t, config.Settings{
		Schedules: 10000, Claim: oracle.LockFree,
		Faults:  []faults.Fault{{Do: faults.Kill, At: "enqueue.swing-tail", Chance: 0.5}},
		Program: [][]config.Call{{{Op: "enqueue", Args: []int{1}}}, {{Op: "dequeue"}}},
	}, first.Settings)
	assert.Equal(t, []oracle.Verdict{oracle.Pass, oracle.Progress}, []oracle.Verdict{first.Expect, cases[1].Expect})
}

func variants() map[string]string {
	with := func(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(clean) }
	utf16, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(with("\n", "\r\n"))
	return map[string]string{
		"byte-order mark":  "\ufeff" + clean,
		"UTF-16 and CRLF":  utf16,
		"upper case":       strings.Replace(strings.ToUpper(clean), "A DEAD PRODUCER / CONSUMER", "A dead producer / consumer", 1),
		"underscores":      with("lock-free", "lock_free", "michael-scott", "michael_scott", "swing-tail", "swing_tail"),
		"spaces":           with("lock-free", "lock free", "\n", "  \n"),
		"quoted numbers":   with("10000", `"10000"`, "0.5", "'0.5'"),
		"grouped digits":   with("10000", "10_000", "0.5", "50%"),
		"exponent":         with("10000", "1e4", "0.5", ".5"),
		"leading zero":     with("10000", "010000"),
		"calls as traced":  with("enqueue 1", "enqueue(1)", "[dequeue]", "[dequeue()]"),
		"blank lines":      with("\n", "\n\n \t\n"),
		"legacy comments":  with("\n", " # caf\xe9 \x93\x82\xa0\n\t# \xff\n"),
		"document markers": "---\n" + clean + "...\n---\n",
		"format":           "format: 1\n" + clean,
		"folded about":     with("A dead producer /", ">\n  A dead\n  producer /"),
		"anchors": `about: A dead producer / consumer.
cases:
  - <<: &shared {schedules: 10000, claim: &claim lock-free, expect: pass}
    faults: &faults [{do: kill, at: enqueue.swing-tail, chance: 0.5}]
    subject: queue/michael-scott
    program: [[enqueue 1], [dequeue]]
  - {expect: progress, <<: [*shared, {schedules: 1}], claim: *claim, faults: *faults, subject: queue/no-helping}
`,
		"JSON": "{\n\t" + `"$schema": "scenario.schema.json", "about":"A dead producer \/ consum\u0065r.","schedules":10000,` + "\n\t" +
			`"claim":"lock-free","faults":[{"do":"kill","at":"enqueue.swing-tail","chance":0.5}],"cases":[` +
			`{"subject":"queue\/michael-scott","program":[["enqueue 1"],["dequeue"]]},{"subject":"queue/no-helping","expect":"progress"}]}`,
	}
}

func TestFilesAsPeopleSaveThem(t *testing.T) {
	want := mustLoad(t, clean)
	for name, text := range variants() {
		t.Run(name, func(t *testing.T) { assert.Equal(t, want, mustLoad(t, text)) })
	}
	assert.Equal(t, "😀 \\/", mustLoad(t, `{"subject": "counter/cas", "name": "\ud83d\ude00 \\/"}`)[0].Name)
}

const queue = "subject: queue/michael-scott\n"

// mistakes maps a file to the line that its error names and a part of the message.
var mistakes = map[string]string{
	"":                                        "1: the file is empty",
	"# nothing\n":                             "1: the file is empty",
	"- a\n":                                   "1: a scenario must be a mapping, not a list",
	"about: x\n":                              "1: a scenario needs cases, or a subject",
	"about: x\ncases: []\n":                   "2: cases is empty",
	queue + "cases:\n":                        "2: cases is empty",
	"cases:\n  - name: x\n":                   "2: a case needs a subject",
	"cases:\n  - queue/hazard\n":              `2: a case must be a mapping, not "queue/hazard"`,
	"\nsubject: queue/michal-scott\n":         `2: did you mean "queue/michael-scott"?`,
	queue + "thraeds: 2\n":                    `2: unknown key "thraeds" in a scenario; did you mean "threads"?`,
	queue + "armed: []\n":                     `2: unknown key "armed"`,
	queue + "seed: 2\n":                       "2: give it as the flag --seed",
	queue + "at: x\n":                         `2: "at" belongs to a fault`,
	queue + "cases:\n  - about: x\n":          "3: it belongs at the top of the file",
	queue + "cases: [{threads:3}]\n":          "2: a colon and a space",
	queue + "ops: 1\nOps: 2\n":                `3: the key "Ops" is repeated; line 2 has it too`,
	queue + "---\n" + queue:                   "2: a second document",
	queue + "faults:\n\t- do: kill\n":         "3: indented with a tab",
	queue + "faults:\n  - at: *\n":            "3: needs quotes",
	queue + "\n\n\nops: *nowhere\n":           "5: unknown anchor",
	queue + "ops: 1\n\n- threads: 2\n":        "4: not valid YAML",
	"// note\n{\"subject\": \"counter/cas\"}": "1: JSON has none",
	"```yaml\n" + queue:                       "1: a Markdown fence",
	"ops:\u00a02\n" + queue:                   "2: a no-break space",
	queue + "name: caf\xe9\n":                 "2: save the file as UTF-8",
	queue + "name: \x1b[2J\n":                 "2: a control character",
	queue + "name: !env HOME\n":               `2: the tag "!env"`,
	queue + "? [a]\n: b\n":                    "2: a key must be a word",
	queue + "<<: 3\n":                         "2: << merges a mapping",
	queue + "setup: &a [*a]\n":                "2: inside its own anchor",
	"novel: 1\nformat: 2\n":                   "2: the newer format 2",
	queue + "ops:\n":                          "2: ops has no value",
	queue + "ops: 0\n":                        "2: ops must be at least 1",
	queue + "ops: 1.5\n":                      "2: ops must be a whole number",
	queue + "ops: 1.000\n":                    "2: ops must be a whole number",
	queue + "ops: 1,000\n":                    "2: ops must be a whole number",
	queue + "ops: [1]\n":                      "2: ops must be a single value, not a list",
	queue + "claim: lockless\n":               `2: did you mean "lock-free"?`,
	queue + "expect: inconclusive\n":          "2: one of: pass, safety, progress, leak",
	queue + "strategy: exhaustiv\n":           `2: did you mean "exhaustive"?`,
	queue + "garbage: bound\n":                `2: did you mean "bounded"?`,
	queue + "preemptions: 2\n":                "2: preemptions bounds an exhaustive search",
	queue + "strategy: pos\njitter: 1":        "3: jitter tunes the lockstep strategy",
	queue + "strategy: sweep\nfaults:\n- do: kill\n  times: 2":     "5: times has no effect",
	queue + "strategy: sweep\nfaults:\n- do: stall\n  chance: 0.5": "5: chance has no effect",
	queue + "setup: []\nprefill: 1\n":                              "3: give one of the two",
	queue + "program: []\n":                                        "2: program has no threads",
	queue + "program: [[]]\n":                                      "2: has no calls",
	queue + "program: [dequeue]\n":                                 "2: must be a list",
	queue + "program:\n- [\n dequeu]\n":                            `4: has no operation "dequeu"; did you mean "dequeue"?`,
	queue + "program: [[enqueue]]\n":                               `2: write "enqueue VALUE"`,
	queue + "program: [[enqueue x]]\n":                             "2: cannot read the call",

	queue + "program: [[dequeue]]\nthreads: 2\n":                 "3: threads is 2, but the program at line 2 has 1",
	queue + "program: [[dequeue, dequeue]]\nops: 1\n":            "3: ops is 1",
	queue + "program: [[dequeue]]\nprefill: 1\n":                 "3: nothing is drawn",
	queue + "ops: x\ncases: [{ops: 1}]\n":                        "2: ops must be a whole number",
	queue + "cases:\n- name: a\n- name: a\n":                     `4: the case at line 3 is called "a" too`,
	queue + "faults:\n- at: x\n":                                 "3: a fault needs do",
	queue + "faults:\n- do: kil\n":                               `3: did you mean "kill"?`,
	queue + "faults:\n- do: kill\n  for: 3\n":                    "4: means nothing for kill",
	queue + "faults:\n- do: stall\n  with: splice\n":             "4: means nothing for stall",
	queue + "faults:\n- do: mutate\n":                            "3: mutate needs with",
	queue + "faults:\n- do: kill\n  chance: 0\n":                 "4: chance must be above 0",
	queue + "faults:\n- do: kill\n  chance: 50\n":                "4: at most 1",
	queue + "faults:\n- do: kill\n  thread: 9\n":                 "4: thread",
	queue + "faults:\n- do: kill\n- do: kill\n  at: enqueue.lnk": `5: enqueue.link"?`,
	"subject: cycle/floyd\nfaults:\n- {do: mutate, with: slice}": `3: has no adversary "slice"; did you mean "splice"?`,
	"subject: cycle/floyd\noptions:\n  max-lop: 3\n":             `3: has no option "max-lop"; did you mean "max-loop"?`,
}

func assertRefused(t *testing.T, text, want string) {
	t.Helper()
	_, err := load(text)
	if assert.Error(t, err, "%.200q", text) {
		line, message, _ := strings.Cut(want, ": ")
		assert.Regexp(t, `^s\.yaml:`+line+": ", err.Error(), "%.200q", text)
		assert.ErrorContains(t, err, message, "%.200q", text)
		assert.Equal(t, exit.Usage, exit.Of(err))
	}
}

func TestMistakesNameLineAndCause(t *testing.T) {
	for text, want := range mistakes {
		assertRefused(t, text, want)
	}
}

func repeated(item string, times int) string {
	return "[" + strings.Repeat(item+",", times) + "]"
}

func TestLimits(t *testing.T) {
	laughs, tower := "a0: &a0 [x]\n", "a0: &a0 [x]\n"
	for i := 1; i < 40; i++ {
		laughs += fmt.Sprintf("a%d: &a%[1]d %s\n", i, repeated(fmt.Sprint("*a", i-1), 10))
		tower += fmt.Sprintf("a%d: &a%[1]d [*a%d]\n", i, i-1)
	}
	for text, want := range map[string]string{
		laughs: "7: limit of 250000 values",
		tower:  "32: limit of 32 levels",
		"a: " + strings.Repeat("[", 40) + strings.Repeat("]", 40):                         "1: limit of 32 levels",
		"a: " + strings.Repeat("[", 100_000):                                              "1: limit of 32 levels",
		queue + "about: " + strings.Repeat("x", MaxText+1):                                "2: limit of 4096 bytes",
		queue + "cases: " + repeated("{}", MaxCases+1):                                    "2: limit of 1000",
		queue + "faults: " + repeated("{do: kill}", MaxFaults+1):                          "2: limit of 1000",
		queue + "program: " + repeated("[dequeue]", config.MaxThreads+1):                  "2: limit of 256",
		queue + "setup: " + repeated("dequeue", 2000) + "\ncases: " + repeated("{}", 999): "3: limit of 250000 values",
		queue + "setup: " + repeated("a", MaxValues+1):                                    "2: limit of 250000 values",
		queue + strings.Repeat("k", maxName+1) + ": 1":                                    "2: limit of 100 bytes",
		queue + "threads: 257":                                                            "2: limit of 256",
		queue + "ops: 1e999":                                                              "2: limit of 100000",
		queue + "steps: 100_000_001":                                                      "2: limit of 100000000",
		queue + "threads: 256\nops: 100_000":                                              "[23]: limit",
	} {
		assertRefused(t, text, want)
	}
	mustLoad(t, queue+"threads: 64\nops: 1000")
	mustLoad(t, queue+"program: "+repeated(repeated("dequeue", 1000), 64))
}

func TestCaseOverridesTheTop(t *testing.T) {
	cases := mustLoad(t, queue+`
threads: 4
prefill: 0
strategy: exhaustive
preemptions: 0
faults: [{do: kill}]
cases:
  - {}
  - {threads: 2, faults: [], strategy: random}
  - {program: [[dequeue]], setup: [enqueue 1], faults: null}
`)
	zero := new(int)
	assert.Equal(t, config.Settings{
		Threads: 4, Prefill: zero, Strategy: config.Exhaustive, Preemptions: zero, Faults: []faults.Fault{{Do: faults.Kill}},
	}, cases[0].Settings)
	assert.Equal(t, config.Settings{Threads: 2, Prefill: zero, Strategy: config.Random}, cases[1].Settings)
	assert.Equal(t, config.Settings{
		Strategy: config.Exhaustive, Preemptions: zero,
		Setup: []config.Call{{Op: "enqueue", Args: []int{1}}}, Program: [][]config.Call{{{Op: "dequeue"}}},
	}, cases[2].Settings)
}

func TestUnnamedCasesGetNamesOfTheirOwn(t *testing.T) {
	var names []string
	for _, c := range mustLoad(t, `{subject: counter/cas, cases: [{}, {}, {name: "counter/cas #2"}, {}]}`) {
		names = append(names, c.Name)
	}
	assert.Equal(t, []string{"counter/cas", "counter/cas #3", "counter/cas #2", "counter/cas #4"}, names)
}

func FuzzScenario(f *testing.F) {
	for _, text := range variants() {
		f.Add(text)
	}
	for text := range mistakes {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		cases, err := load(text)
		if err != nil {
			require.Regexp(t, `^s\.yaml:[1-9]\d*: \S`, err.Error())
			require.Equal(t, exit.Usage, exit.Of(err))
			return
		}
		require.NotEmpty(t, cases)
	})
}
