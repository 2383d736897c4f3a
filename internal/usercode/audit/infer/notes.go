package infer

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/chaos/chaos/internal/guest/probe"
	"github.com/chaos/chaos/subject"
)

// Summary says in one line what the type was judged against.
func (t *Target) Summary(found *probe.Finding) string {
	var against []string
	if found.Model != "" {
		against = append(against, "a "+holding(found.Model, found.Capacity))
	}
	whole := found.Whole
	if whole.Protocol != nil {
		against = append(against, "a "+holding(whole.Protocol.Model, whole.Protocol.Capacity))
	}
	if found.NeedsItself() {
		against = append(against, "its own specification")
	}
	text := "judged as " + strings.Join(against, ", and as ")
	if leftOut := slices.Sorted(maps.Keys(t.leftOut(found))); leftOut != nil {
		text += "; left out: " + strings.Join(leftOut, ", ")
	}
	return text
}

func holding(model string, capacity int) string {
	if capacity > 0 {
		return fmt.Sprintf("%s that holds %d", model, capacity)
	}
	return model
}

// Notes says what was inferred, and which methods were left out.
func (t *Target) Notes(found *probe.Finding) (notes []string) {
	if found.Model != "" {
		notes = t.modelNotes(found)
	}
	if notes = append(notes, found.Readings...); found.Unmodelled != "" {
		notes = append(notes, found.Unmodelled)
	}
	if found.Whole.Problem == "" {
		notes = append(notes, t.wholeNotes(found)...)
	} else if found.Model != "" {
		notes = append(notes, "only those methods were called, and memory was not checked, since otherwise it "+found.Whole.Problem)
	}
	if t.Spurious != "" {
		notes = append(notes, "calls may fail spuriously, since "+t.Spurious)
	}
	if leftOut := t.leftOut(found); len(leftOut) > 0 {
		notes = append(notes, "left out: "+byReason(leftOut))
	}
	return notes
}

func (t *Target) modelNotes(found *probe.Finding) []string {
	sh := t.candidate.shapes[found.Shape]
	notes := []string{"model: " + holding(found.Model, found.Capacity) + ", made by " + probe.Call(t.Plan.Shapes[found.Shape].Constructor, found.Size)}
	if others := sh.constructor.others; len(others) > 0 {
		notes = append(notes, "other constructors, for --new: "+strings.Join(others, ", "))
	}
	var ops []string
	for _, op := range inSourceOrder(t.candidate, found.Ops) {
		ops = append(ops, op.Name+" as "+op.As+sh.find(op.Name).convention(op))
	}
	notes = append(notes, "operations: "+strings.Join(ops, ", "))
	notes = append(notes, t.roleNotes(found.Roles)...)
	if found.Overflow != "" {
		notes = append(notes, found.Overflow)
	}
	return notes
}

func (t *Target) roleNotes(all []subject.Role) []string {
	if all == nil {
		return nil
	}
	var roles []string
	for _, role := range all {
		who := "any " + role.Name + " calls "
		if role.Max == 1 {
			who = "one " + role.Name + " calls "
		}
		roles = append(roles, who+strings.Join(role.Ops, ", "))
	}
	return []string{fmt.Sprintf("roles (--roles %s): %s", t.Plan.Roles, strings.Join(roles, "; "))}
}

func (t *Target) wholeNotes(found *probe.Finding) (notes []string) {
	whole := found.Whole
	madeBy := ", made by " + probe.Call(t.Plan.Whole.Constructors[whole.Constructor].Text, whole.Size)
	if p := whole.Protocol; p != nil {
		var ops []string
		for _, op := range p.Ops {
			ops = append(ops, op.Name+" as "+op.As)
		}
		notes = append(notes, "model: "+holding(p.Model, p.Capacity)+madeBy, "operations: "+strings.Join(ops, ", "))
	}
	if !found.NeedsItself() {
		return notes
	}
	notes = append(notes, "its own specification"+madeBy)
	groups := map[string][]string{}
	for _, use := range whole.Uses {
		how := treatment(use, whole.Lingers, slices.Contains(whole.Varying, use.Name))
		groups[how] = append(groups[how], use.Name)
	}
	for _, how := range slices.Sorted(maps.Keys(groups)) {
		notes = append(notes, how+": "+strings.Join(groups[how], ", "))
	}
	return append(notes, t.roleNotes(whole.Roles)...)
}

func treatment(use probe.Use, lingers, varies bool) string {
	switch {
	case use.Idle:
		return "added, since the type uses the clock"
	case use.Stage == subject.First:
		return "called only before the threads start"
	case use.Stage == subject.Last:
		return "called only after the threads end"
	case use.Closes && lingers:
		return "ends each schedule"
	case use.Closes:
		return "ends each schedule, and must leave no goroutine"
	case varies:
		return "judged for races, panics and deadlocks only, since its answers vary on one thread"
	case use.Inexact:
		return "judged for races, panics and deadlocks only, since it need not be exact"
	}
	return "answers compared with those of one call at a time"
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
	case op.Last:
		return " (only once the threads have ended, since it need not be exact)"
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

// leftOut gives the reason for each exported method that no search called.
func (t *Target) leftOut(found *probe.Finding) map[string]string {
	c, whole, reasons := t.candidate, found.Whole, map[string]string{}
	for _, fn := range c.whole.methods {
		name := fn.Name()
		named := func(op probe.Op) bool { return op.Name == name }
		switch {
		case !fn.Exported() || slices.ContainsFunc(found.Ops, named) || whole.Protocol != nil && slices.ContainsFunc(whole.Protocol.Ops, named):
		case found.NeedsItself() && slices.ContainsFunc(whole.Uses, func(use probe.Use) bool { return use.Name == name }):
		case c.whole.readies(name):
		case found.Roles != nil:
			reasons[name] = cmp.Or(c.leftOut[name], found.LeftOut[name], "nothing says which role may call it; see --method")
		default:
			reasons[name] = cmp.Or(c.whole.leftOut[name], whole.LeftOut[name], found.LeftOut[name], "not recognised; see --method")
		}
	}
	return reasons
}

func byReason(leftOut map[string]string) string {
	names := map[string][]string{}
	for _, name := range slices.Sorted(maps.Keys(leftOut)) {
		names[leftOut[name]] = append(names[leftOut[name]], name)
	}
	var groups []string
	for _, reason := range slices.Sorted(maps.Keys(names)) {
		groups = append(groups, strings.Join(names[reason], ", ")+" ("+reason+")")
	}
	return strings.Join(groups, "; ")
}
