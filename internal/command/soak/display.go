package soak

import (
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/chaos/chaos/internal/command/session"
	"github.com/chaos/chaos/internal/result"
	"github.com/chaos/chaos/reports"
)

// Display is the Listener for a person: a bar on a terminal, and elsewhere a line now and then.
type Display struct {
	out io.Writer
	bar *session.Bar
	// nextLine is when the next line of progress is due.
	nextLine time.Duration
}

// NewDisplay says what a soak is about to do, and returns its Listener.
func NewDisplay(stderr io.Writer, s *Soak) *Display {
	d := &Display{out: stderr, bar: session.NewBar(stderr)}
	verb, shard := "soaking", ""
	if s.resumed {
		verb = "resuming"
	}
	if s.options.Shard.Count > 1 {
		shard = ", shard " + s.options.Shard.String()
	}
	d.say("%s %s for %v with seed %d%s, in %s", verb, result.Plural(len(s.options.Targets), "case"),
		s.left().Round(10*time.Millisecond), s.journal.Seed, shard, s.Dir())
	return d
}

// Progress implements Listener.
func (d *Display) Progress(s Status) {
	counts := fmt.Sprintf("%s, %s", result.Plural(s.Schedules, "schedule"), result.Plural(s.Unexpected, "failure"))
	if session.IsTerminal(d.out) {
		d.bar.Show(counts, int(s.Spent.Seconds()), max(1, int(s.Duration.Seconds())))
		return
	}
	if s.Spent < d.nextLine {
		return
	}
	if d.nextLine > 0 {
		d.say("%v of %v: %s", s.Spent.Round(time.Second), s.Duration, counts)
	}
	interval := min(max(s.Duration/10, 2*time.Second), time.Minute)
	d.nextLine = (s.Spent + interval).Truncate(interval)
}

// Found implements Listener.
func (d *Display) Found(found Discovery) {
	d.bar.Clear()
	if f := found.Failure; f == nil {
		d.say("INCONCLUSIVE %s: %s", found.Case, found.Reason)
	} else if f.Native {
		d.say("FAIL %s %s (seed %d), saved in %s", found.Case, f.Reason, found.Seed, f.File)
	} else {
		d.say("FAIL %s %s (seed %d)", found.Case, f.Reason, found.Seed)
		d.say("  replay: %s", reports.ReplayCommand(f.File))
	}
}

// Close wipes the bar.
func (d *Display) Close() { d.bar.Clear() }

// say keeps a user's text to its line, so that it cannot pass for a line of ours, or of a CI system's.
func (d *Display) say(format string, args ...any) {
	fmt.Fprintln(d.out, strings.ReplaceAll(session.Printable(fmt.Sprintf(format, args...)), "\n", " "))
}
