package harness

import (
	"regexp"
	"strings"

	"github.com/chaos/chaos/faults"
	"github.com/chaos/chaos/internal/result"
)

// The actions that the engine has besides those of package faults.
const (
	// Solo freezes every other thread until the operation completes.
	Solo faults.Action = "solo"
	// Collect starts the finalizer of the object that the thread is using.
	Collect faults.Action = "collect"
	// Lag lets time pass although threads could run, as on a busy machine.
	Lag faults.Action = "lag"
	// Expire lags until a timeout on which a call waits has passed, however long it is.
	Expire faults.Action = "expire"

	sleep     faults.Action = "sleep"
	raise     faults.Action = "panic"
	printLine faults.Action = "print"
)

// Rule is a fault, ready to be matched against failpoints.
type Rule struct {
	faults.Fault
	// Goroutines lets the fault strike those that the subject has started.
	Goroutines bool
	pattern    *regexp.Regexp
}

// NewRule compiles a fault's glob, in which * and ? also match a slash.
func NewRule(fault faults.Fault) Rule {
	if fault.At == "" {
		fault.At = "*"
	}
	pattern := regexp.QuoteMeta(strings.ToValidUTF8(fault.At, "?"))
	pattern = strings.NewReplacer(`\*`, ".*", `\?`, ".").Replace(pattern)
	return Rule{Fault: fault, pattern: regexp.MustCompile("(?is)^" + pattern + "$")}
}

// Matches reports whether the glob fits a failpoint's full name, the part after
// the subject, or the label.
func (r Rule) Matches(subject, failpoint string) bool {
	_, label, _ := strings.Cut(failpoint, ".")
	return r.pattern.MatchString(subject+"/"+failpoint) || r.pattern.MatchString(failpoint) || r.pattern.MatchString(label)
}

// Strike is a fault with its moment. It fires at the first failpoint that fits, at
// or after that moment.
type Strike struct {
	result.Strike
	// Rule indexes the rule whose failpoints fit. If it is -1, only the one named At does.
	Rule int
	// Hit, if not 0, gives the moment by the thread's count of the rule's failpoints.
	Hit int
}

// AnyThread is the Thread of a Strike that the first thread to get there takes.
const AnyThread = -1

// Strike returns a strike of the rule with that index, at the first chance it gets.
func (r Rule) Strike(index, thread int) Strike {
	return Strike{Rule: index, Strike: result.Strike{Do: string(r.Do), Thread: thread, For: int64(r.For), With: r.With}}
}
