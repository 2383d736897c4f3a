package infer

import (
	"strings"

	"github.com/chaos/chaos/internal/guest/probe"
)

// readings lists the ways in which the method's results may be those of an
// operation, the strictest first.
func (m *method) readings(f *family, op string) []probe.Reading {
	value := probe.NoValue
	if m.yields() {
		value = probe.Always
	}
	var all []probe.Reading
	add := func(value probe.Value, flags ...probe.Flag) {
		for _, flag := range flags {
			all = append(all, probe.Reading{As: op, Flag: flag, Value: value})
		}
	}
	switch arity := f.arity(op); {
	case op == "compare-and-swap", op == "contains":
		if m.Flagged {
			add(probe.NoValue, probe.Plain)
		}
	case f == counters && m.flag >= 0:
		// It may refuse, as at a limit, which no counter does.
	case f == counters && !m.yields() && strings.HasSuffix(op, "-and-get"):
		// That is the plain operation.
	case f == counters, f == registers:
		add(value, probe.NoFlag)
	case op == "store", op == "clear":
		add(probe.NoValue, probe.NoFlag)
	case op == "swap" && !m.Flagged && !m.yields():
		// That is a store.
	case op == "load-or-store" && !m.yields(), op == "store-if-absent" && m.yields():
		// Each is the other.
	case op == "load-or-store":
		// Some return the new value after storing it, and some nothing.
		add(probe.Always, m.polarities()...)
		add(probe.OnSuccess, append(m.polarities(), probe.Sentinel)...)
		if m.flag < 0 {
			add(probe.Always, probe.NoFlag)
		}
	case m.yields():
		add(value, m.polarities()...)
		if m.flag < 0 {
			add(value, probe.Sentinel)
		}
		if !arity.needsValue && !m.Flagged {
			all = append(all, probe.Reading{As: op, Doubtful: true})
		}
	default:
		all = m.flagReadings(op, arity)
	}
	return all
}

// flagReadings is for a method that returns no value.
func (m *method) flagReadings(op string, arity arity) []probe.Reading {
	var all []probe.Reading
	for _, flag := range m.polarities() {
		// No convention says "true" for a key that was not there to remove.
		if flag != probe.Negated || op != "remove" && op != "delete" {
			all = append(all, probe.Reading{As: op, Flag: flag})
		}
	}
	switch insertsItem := !arity.key; {
	case insertsItem:
		all = append(all, probe.Reading{As: op, Doubtful: m.Flagged})
	case m.flag < 0:
		// An error may be kept for other troubles than a key that is there, or is not.
		all = append(all, probe.Reading{As: op})
	}
	return all
}

// polarities lists what the method's bool or error may mean.
func (m *method) polarities() []probe.Flag {
	switch {
	case m.flag >= 0:
		return []probe.Flag{probe.Plain, probe.Negated}
	case m.failure >= 0:
		return []probe.Flag{probe.Plain}
	}
	return nil
}
