package infer

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/chaos/chaos/internal/guest/probe"
)

// Notes says what was inferred, and which methods were left out.
func (t *Target) Notes(found *probe.Finding) []string {
	sh := t.candidate.shapes[found.Shape]
	model := "model: " + found.Model
	if found.Capacity > 0 {
		model += fmt.Sprintf(" that holds %d", found.Capacity)
	}
	notes := []string{model + ", made by " + t.Plan.Shapes[found.Shape].Call(found.Size)}
	if others := t.candidate.constructor.others; len(others) > 0 {
		notes = append(notes, "other constructors, for --new: "+strings.Join(others, ", "))
	}
	var ops []string
	for _, op := range inSourceOrder(t.candidate, found.Ops) {
		ops = append(ops, op.Name+" as "+op.As+sh.find(op.Name).convention(op))
	}
	notes = append(notes, "operations: "+strings.Join(ops, ", "))
	if found.Roles != nil {
		var roles []string
		for _, role := range found.Roles {
			who := "any " + role.Name + " calls "
			if role.Max == 1 {
				who = "one " + role.Name + " calls "
			}
			roles = append(roles, who+strings.Join(role.Ops, ", "))
		}
		notes = append(notes, fmt.Sprintf("roles (--roles %s): %s", t.Plan.Roles, strings.Join(roles, "; ")))
	}
	if found.Overflow != "" {
		notes = append(notes, found.Overflow)
	}
	if t.Spurious != "" {
		notes = append(notes, "calls may fail spuriously, since "+t.Spurious)
	}
	if leftOut := t.leftOut(found); leftOut != "" {
		notes = append(notes, "left out: "+leftOut)
	}
	return notes
}

func inSourceOrder(c *candidate, ops []probe.Op) []probe.Op {
	order := names(c.methods)
	return slices.SortedFunc(slices.Values(ops), func(a, b probe.Op) int {
		return slices.Index(order, a.Name) - slices.Index(order, b.Name)
	})
}

// failures says what it means for an operation to report failure.
var failures = map[string]string{
	"enqueue": "full", "push": "full", "push-front": "full", "push-back": "full",
	"dequeue": "empty", "pop": "empty", "pop-front": "empty", "pop-back": "empty",
	"add": "present", "store-if-absent": "present",
	"load": "absent", "delete": "absent", "remove": "absent", "swap": "absent", "load-or-store": "absent",
}

// convention describes how a method's results are read, in brackets.
func (m *method) convention(op probe.Op) string {
	sign := "an error"
	switch {
	case op.As == "put":
		return " (waits when full)"
	case op.As == "take":
		return " (waits when empty)"
	case op.Flag == probe.NoFlag && op.Value == probe.NoValue && (m.flag >= 0 || m.yields()):
		return " (its result is ignored)"
	case op.Flag == probe.NoFlag || failures[op.As] == "":
		return ""
	case op.Flag == probe.Sentinel:
		sign = "no value"
	case op.Flag == probe.Negated:
		sign = "true"
	case m.flag >= 0:
		sign = "false"
	}
	return fmt.Sprintf(" (%s when %s)", sign, failures[op.As])
}

func (t *Target) leftOut(found *probe.Finding) string {
	byReason := map[string][]string{}
	for _, fn := range t.candidate.methods {
		name := fn.Name()
		reason := cmp.Or(t.candidate.leftOut[name], found.LeftOut[name])
		switch {
		case slices.ContainsFunc(found.Ops, func(op probe.Op) bool { return op.Name == name }):
			continue
		case !fn.Exported(), name == "Init" && t.candidate.constructor.setup != nil:
			continue
		case reason != "":
		case slices.Contains(t.candidate.shapes[found.Shape].timed, name):
			reason = "may time out at any moment; --method adds it, and lets every call fail spuriously"
		case sizeQuery.MatchString(name):
			reason = "a size need not be exact"
		default:
			reason = "not recognised; see --method"
		}
		byReason[reason] = append(byReason[reason], name)
	}
	var groups []string
	for _, reason := range slices.Sorted(maps.Keys(byReason)) {
		groups = append(groups, strings.Join(byReason[reason], ", ")+" ("+reason+")")
	}
	return strings.Join(groups, "; ")
}
