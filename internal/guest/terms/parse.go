package terms

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/chaos/chaos/internal/engine/config"
)

var (
	// termSyntax splits off modifiers, action and value. The library measures a
	// string value after unescaping it, and so cannot read one with a backslash
	// or a line break.
	termSyntax = regexp.MustCompile("^((?:\\d+\\*|\\d+(?:\\.\\d*)?%)*)([A-Za-z]*)" +
		"(?:\\((\"[^\"\\\\\n]*\"|`[^`\n]*`|0|-?[1-9]\\d*|true|false|)\\))?")
	modifierSyntax = regexp.MustCompile(`[\d.]+[*%]`)

	returns = []config.TermAction{config.TermKill, config.TermStall, config.TermSpurious}
)

// maxSleep keeps virtual time far from overflowing.
const maxSleep = 365 * 24 * time.Hour

// parseChain reads terms joined by "->".
func parseChain(source string) ([]config.Term, error) {
	if !utf8.ValidString(source) {
		// The library would panic.
		return nil, errors.New("it is not valid UTF-8")
	}
	var chain []config.Term
	for rest, more := source, true; more; {
		parts := termSyntax.FindStringSubmatch(rest)
		rest, more = strings.CutPrefix(rest[len(parts[0]):], "->")
		if !more && rest != "" {
			return nil, fmt.Errorf(`cannot read it from %#.40q on; a term looks like 50%%2*return("kill"), and -> joins two`, rest)
		}
		term, err := parseAction(parts[2], parts[3])
		if err == nil {
			err = applyModifiers(&term, parts[1])
		}
		if err != nil {
			return nil, err
		}
		chain = append(chain, term)
	}
	return chain, nil
}

// applyModifiers follows the library, which tries modifiers from left to right
// and stops at the first that refuses. A count is spent whenever it is reached:
// after the chances it counts the times that the term acts, before them its tries.
func applyModifiers(term *config.Term, modifiers string) error {
	term.Count, term.Chance = -1, 1
	drawn := false
	for _, modifier := range modifierSyntax.FindAllString(modifiers, -1) {
		number := modifier[:len(modifier)-1]
		whole, _, _ := strings.Cut(number, ".")
		count, err := strconv.Atoi(whole)
		if err != nil {
			return fmt.Errorf("the number %.40s is too large", number)
		}
		if strings.HasSuffix(modifier, "*") {
			if term.Count < 0 || count < term.Count {
				term.Count = count
			}
			continue
		}
		if term.Count > 0 {
			if drawn {
				return errors.New("the scheduler cannot follow a count between two chances")
			}
			term.Tries, term.Count = term.Count, -1
		}
		drawn = true
		percent, _ := strconv.ParseFloat(number, 64) // the syntax and Atoi have vouched for it
		term.Chance *= min(percent/100, 1)
	}
	return nil
}

func parseAction(action, value string) (config.Term, error) {
	text := strings.Trim(value, "\"`")
	switch action {
	case "off", "panic", "print":
		return config.Term{Action: config.TermAction(action)}, nil
	case "pause":
		return config.Term{Action: config.TermStall}, nil
	case "sleep":
		length, err := sleepLength(text, text != value)
		return config.Term{Action: config.TermSleep, Nanos: int64(max(length, 0))}, err
	case "return":
		if !slices.Contains(returns, config.TermAction(text)) {
			return config.Term{}, errors.New(`under the scheduler, return takes "kill", "stall" or "spurious"`)
		}
		return config.Term{Action: config.TermAction(text)}, nil
	case "break":
		return config.Term{}, errors.New("break starts a debugger, which means nothing under the scheduler")
	case "":
		return config.Term{}, errors.New(`the action is missing, such as return("kill")`)
	}
	if slices.Contains(returns, config.TermAction(action)) {
		return config.Term{}, fmt.Errorf("unknown action %q; did you mean return(%[1]q)?", action)
	}
	return config.Term{}, fmt.Errorf("unknown action %.40q (one of: return, sleep, pause, panic, print, off)", action)
}

func sleepLength(text string, quoted bool) (time.Duration, error) {
	if !quoted {
		text += "ms"
	}
	length, err := time.ParseDuration(text)
	if err != nil || length > maxSleep {
		return 0, errors.New(`sleep takes milliseconds, as in sleep(10), or a duration, as in sleep("1.5s"), of a year at most`)
	}
	return length, nil
}
