package scenario

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/chaos/chaos/faults"
	"github.com/chaos/chaos/internal/catalogue"
	"github.com/chaos/chaos/internal/command/suggest"
	"github.com/chaos/chaos/internal/engine/config"
)

// SubjectNames lists the built-in subjects.
func SubjectNames() []string {
	var names []string
	for _, entry := range catalogue.All() {
		names = append(names, entry.Name)
	}
	return names
}

// FindSubject returns the built-in subject that a user's text names. Its error is
// bad input.
func FindSubject(given string) (catalogue.Entry, error) {
	name, err := suggest.Pick("subject", given, SubjectNames())
	entry, _ := catalogue.Find(name)
	return entry, err
}

func readSubject(c *Case, key string, value *node) error {
	if err := value.need(key, scalar); err != nil {
		return err
	}
	entry, err := FindSubject(value.text)
	c.Subject = entry.Subject
	return at(value.line, err)
}

// ownName reads a name that the subject defines. The top of a file has no subject
// of its own, so there a name stands until a case inherits it. In users' code it stands until that runs.
func (c *Case) ownName(what, given string, line int, valid func() []string) (string, error) {
	if c.Subject == nil {
		return given, nil
	}
	name, ok := suggest.Match(given, valid())
	if !ok {
		return "", problemAt(line, "%s has no %s %s%s", c.Subject.Name, what, suggest.Quote(given), suggest.Hint(given, valid()))
	}
	return name, nil
}

func readOptions(c *Case, key string, value *node) error {
	if value.shape == nothing {
		return nil
	}
	if err := value.need(key, mapping); err != nil {
		return err
	}
	for _, e := range value.entries {
		name, err := c.ownName("option", e.key, e.line, func() []string { return slices.Sorted(maps.Keys(c.Subject.Options)) })
		if err != nil {
			return err
		}
		if c.Settings.Options == nil {
			c.Settings.Options = map[string]int{}
		}
		if c.Settings.Options[name], err = e.value.integer("the option "+suggest.Quote(name), -Unlimited, Unlimited); err != nil {
			return err
		}
	}
	return nil
}

func readSetup(c *Case, key string, value *node) (err error) {
	c.Settings.Setup, err = c.readCalls(value, key)
	return err
}

func readProgram(c *Case, key string, value *node) (err error) {
	if len(value.items) > config.MaxThreads {
		return fmt.Errorf("program has %d threads, past the limit of %d", len(value.items), config.MaxThreads)
	}
	c.Settings.Program, err = each(value, key, func(thread *node) ([]config.Call, error) {
		calls, err := c.readCalls(thread, "each thread of program, as in [[enqueue 1], [dequeue]],")
		if err == nil && len(calls) == 0 {
			err = problemAt(thread.line, "a thread of program has no calls")
		}
		return calls, err
	})
	if err == nil && len(c.Settings.Program) == 0 {
		return errors.New("program has no threads")
	}
	return err
}

func (c *Case) readCalls(n *node, what string) ([]config.Call, error) {
	if len(n.items) > config.MaxOps {
		return nil, problemAt(n.line, "a thread has %d calls, past the limit of %d", len(n.items), config.MaxOps)
	}
	var operations []string
	if c.Subject != nil {
		operations = c.Subject.OpNames()
	}
	return each(n, what, func(item *node) (config.Call, error) {
		if err := item.need(`a call, such as "enqueue 1",`, scalar); err != nil {
			return config.Call{}, err
		}
		call, ok := config.ParseCall(item.text)
		if !ok || len(item.text) > maxName {
			return call, problemAt(item.line, `cannot read the call %s; write an operation and its numbers, as in "put 1 2"`,
				suggest.Quote(item.text))
		}
		var err error
		call.Op, err = c.ownName("operation", call.Op, item.line, func() []string { return operations })
		if err == nil && c.Subject != nil {
			_, err = c.Subject.Read([][]config.Call{{call}})
		}
		return call, at(item.line, err)
	})
}

func readFaults(c *Case, key string, value *node) (err error) {
	if len(value.items) > MaxFaults {
		return fmt.Errorf("there are %d faults, past the limit of %d", len(value.items), MaxFaults)
	}
	c.Settings.Faults, err = each(value, key, c.readFault)
	return err
}

func (c *Case) readFault(n *node) (faults.Fault, error) {
	var fault faults.Fault
	entries, err := n.keyed("a fault", faultKeys.names())
	if err == nil {
		err = faultKeys.read(&fault, entries)
	}
	// Globs ignore letter case, and one spelling gives one name in results.
	fault.At = strings.ToLower(fault.At)
	switch {
	case err != nil:
	case fault.Do == "":
		err = problemAt(n.line, "a fault needs do: stall, kill, mutate, spurious, cancel or marker")
	case entries.has("for") && fault.Do != faults.Stall:
		err = problemAt(entries["for"].line, "for is the length of a stall, and means nothing for %s", fault.Do)
	case entries.has("with") && fault.Do != faults.Mutate:
		err = problemAt(entries["with"].line, "with names the adversary of mutate, and means nothing for %s", fault.Do)
	case fault.Do == faults.Mutate && !entries.has("with"):
		err = problemAt(n.line, "mutate needs with, the name of an adversary")
	case fault.Do == faults.Mutate:
		fault.With, err = c.ownName("adversary", fault.With, entries["with"].line,
			func() []string { return c.Subject.AdversaryNames() })
	}
	c.faultKeys = append(c.faultKeys, entries)
	return fault, err
}
