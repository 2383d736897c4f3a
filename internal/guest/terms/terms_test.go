package terms_test

import (
	"testing"
	"time"

	"github.com/pingcap/failpoint"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/chaos/chaos/internal/engine/config"
	"github.com/chaos/chaos/internal/engine/exit"
	"github.com/chaos/chaos/internal/guest/terms"
)

func always(action config.TermAction) config.Term {
	return config.Term{Count: -1, Chance: 1, Action: action}
}

func sleep(length time.Duration) config.Term {
	term := always(config.TermSleep)
	term.Nanos = int64(length)
	return term
}

var sound = map[string][]config.Term{
	`return("kill")`:           {always(config.TermKill)},
	"return(`spurious`)":       {always(config.TermSpurious)},
	`pause`:                    {always(config.TermStall)},
	`panic("a->b")`:            {always(config.TermPanic)},
	`print(7)`:                 {always(config.TermPrint)},
	`sleep(10)`:                {sleep(10 * time.Millisecond)},
	`sleep("1.5s")`:            {sleep(1500 * time.Millisecond)},
	`sleep(-1)`:                {sleep(0)},
	`0*panic`:                  {{Count: 0, Chance: 1, Action: config.TermPanic}},
	`2*50%off`:                 {{Tries: 2, Count: -1, Chance: 0.5, Action: config.TermOff}},
	`3*50%1*off`:               {{Tries: 3, Count: 1, Chance: 0.5, Action: config.TermOff}},
	`5*2*off`:                  {{Count: 2, Chance: 1, Action: config.TermOff}},
	`200%25.%50%3*pause()`:     {{Count: 3, Chance: 0.125, Action: config.TermStall}},
	`2*off->return("stall")`:   {{Count: 2, Chance: 1, Action: config.TermOff}, always(config.TermStall)},
	`12.5%return("kill")->off`: {{Count: -1, Chance: 0.125, Action: config.TermKill}, always(config.TermOff)},
}

var unsound = map[string]string{
	"panic(\"a\nb\")":          "cannot read it",
	"panic(\"a\xd1\xe8\")":     "not valid UTF-8",
	``:                         "the action is missing",
	`1*`:                       "the action is missing",
	`off->`:                    "the action is missing",
	`kill`:                     `did you mean return("kill")?`,
	`retrun("kill")`:           `unknown action "retrun"`,
	`return`:                   `return takes "kill"`,
	`return(true)`:             `return takes "kill"`,
	`return("kil")`:            `return takes "kill"`,
	`return(kill)`:             "cannot read it from `(kill)` on",
	`return("kill"`:            "cannot read it",
	`1.5*off`:                  "cannot read it",
	`break`:                    "means nothing under the scheduler",
	`sleep`:                    "sleep takes milliseconds",
	`sleep("soon")`:            "sleep takes milliseconds",
	`sleep(99999999999999)`:    "a year at most",
	`99999999999999999999*off`: "too large",
	`50%2*50%off`:              "between two chances",
}

func TestParse(t *testing.T) {
	for source, want := range sound {
		armed, err := terms.Parse("a/b.c", source)
		require.NoError(t, err, source)
		assert.Equal(t, config.Armed{Name: "a/b.c", Source: source, Terms: want}, armed)
	}
	for source, want := range unsound {
		_, err := terms.Parse("a/b.c", source)
		assert.ErrorContains(t, err, want, source)
		assert.ErrorContains(t, err, `"a/b.c"`)
	}
}

func enable(t *testing.T, list string) error {
	t.Cleanup(func() {
		for _, name := range terms.Names() {
			require.NoError(t, failpoint.Disable(name))
		}
	})
	return terms.Enable(list)
}

func TestUnderGivesEachSubjectItsOwn(t *testing.T) {
	require.NoError(t, enable(t, "q/h/get.a=off;q/h-x/get.a=pause;q/h/deep/get.a=panic;theirs=return(5)"))
	require.NoError(t, failpoint.Enable("q/h/get.b", "print"))
	require.NoError(t, failpoint.Enable("q/h/get.gone", "print"))
	require.NoError(t, failpoint.Disable("q/h/get.gone"))

	armed, err := terms.Under("q/h", []string{"q/h", "q/h-x", "q/h/deep"})
	require.NoError(t, err)
	assert.Equal(t, []config.Armed{
		{Name: "q/h/get.a", Source: "off", Terms: []config.Term{always(config.TermOff)}},
		{Name: "q/h/get.b", Source: "print", Terms: []config.Term{always(config.TermPrint)}},
	}, armed)

	_, err = terms.Under("theirs", nil)
	assert.Equal(t, exit.Usage, exit.Of(err))
}

func TestEnableRefusesWhatTheLibraryWould(t *testing.T) {
	for list, want := range map[string]string{
		"a":               "is not NAME=TERMS",
		"a=off;":          "is not NAME=TERMS",
		"a=off; b=off":    "is not NAME=TERMS",
		"a=b=off":         "is not NAME=TERMS",
		"a=kill":          `did you mean return("kill")?`,
		`a=return("kill"`: "cannot read it",
	} {
		err := enable(t, list)
		assert.ErrorContains(t, err, want, list)
		assert.Equal(t, exit.Usage, exit.Of(err), list)
	}
}

// FuzzTerms checks that whatever is parsed is in range, and that the library takes it too.
func FuzzTerms(f *testing.F) {
	for source := range sound {
		f.Add(source)
	}
	for source := range unsound {
		f.Add(source)
	}
	f.Fuzz(func(t *testing.T, source string) {
		if err := enable(t, "fuzz="+source); err != nil {
			require.Equal(t, exit.Usage, exit.Of(err))
		}
		armed, err := terms.Parse("fuzz", source)
		if err != nil {
			return
		}
		require.NoError(t, new(failpoint.Failpoint).Enable(source))
		require.NotEmpty(t, armed.Terms)
		for _, term := range armed.Terms {
			require.True(t, term.Chance >= 0 && term.Chance <= 1 && term.Count >= -1 && term.Nanos >= 0, "%+v", term)
		}
	})
}
