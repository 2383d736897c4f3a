package audit

import (
	"os"
	"strconv"
	"strings"

	"github.com/chaos/chaos/internal/command/suggest"
	"github.com/chaos/chaos/internal/engine/config"
	"github.com/chaos/chaos/internal/engine/exit"
	"github.com/chaos/chaos/internal/search/strategy"
)

// environment is what the CHAOS_ variables say to every check.
type environment struct {
	config.Search
	// keep saves failures as regressions, and out is another folder for them.
	keep bool
	out  string
	// given spells the variables that decide what is found, but for the seed, as flags.
	given []string
}

// Variable returns the name of the variable behind a flag of chaos test.
func Variable(flag string) string { return "CHAOS_" + strings.ToUpper(flag) }

func readEnvironment() (environment, error) {
	e := environment{out: os.Getenv(Variable("out"))}
	count := func(into *int) func(string) error {
		return func(text string) error {
			n, err := strconv.ParseUint(strings.ReplaceAll(text, "_", ""), 10, 31)
			*into = int(n)
			return err
		}
	}
	for _, v := range []struct {
		flag, wanted string
		decides      bool
		set          func(string) error
	}{
		{"seed", "a whole number", false, func(text string) error {
			seed, err := strconv.ParseUint(strings.ReplaceAll(text, "_", ""), 10, 64)
			e.Seed = &seed
			return err
		}},
		{"schedules", "a whole number", true, count(&e.Settings.Schedules)},
		{"threads", "a whole number", true, count(&e.Settings.Threads)},
		{"ops", "a whole number", true, count(&e.Settings.Ops)},
		{"preemptions", "a whole number", true, func(text string) error {
			e.Settings.Preemptions = new(int)
			return count(e.Settings.Preemptions)(text)
		}},
		{"workers", "a whole number", false, count(&e.Workers)},
		{"strategy", "one of " + strings.Join(strategy.Names(), ", "), true, func(text string) (err error) {
			e.Settings.Strategy, err = suggest.Pick("strategy", text, strategy.Names())
			return err
		}},
		{"save", "1 or 0", false, func(text string) (err error) {
			e.keep, err = strconv.ParseBool(text)
			return err
		}},
	} {
		text := os.Getenv(Variable(v.flag))
		if text == "" {
			continue
		}
		if v.set(text) != nil {
			return e, exit.BadInputf("%s is %s; it must be %s", Variable(v.flag), suggest.Quote(text), v.wanted)
		}
		if v.decides {
			e.given = append(e.given, "--"+v.flag, text)
		}
	}
	return e, nil
}
