package infer

import (
	"bytes"
	"fmt"
	"go/types"
	"go/version"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/chaos/chaos/internal/guest/probe"
	"github.com/chaos/chaos/internal/usercode/instrument"
	"github.com/chaos/chaos/internal/usercode/instrument/rewrite"
)

// Entry is the function of the harness that runs the audit.
const Entry = "ChaosAudit"

// buildLine lets a file of an old module use generics. It stops short of the
// version that changes loop variables.
func buildLine(goVersion string) string {
	if version.Compare(goVersion, "go1.21") >= 0 {
		return ""
	}
	return "//go:build go1.21\n\n"
}

// Harness returns a file of the audited package that offers the types to the worker.
// The operations of each shape return all that the methods do, for the probe to interpret.
func (f *Found) Harness(goVersion string, targets []*Target) ([]byte, error) {
	w := newWriter(f.pkg, f.standIns, true)
	w.size, w.unhooked, w.files = fmt.Sprintf("env.Options[%q]", probe.SizeOption), true, f.files
	var offers string
	for _, t := range targets {
		if t.Problem == "" {
			offers += t.offer(w)
		}
	}
	function := fmt.Sprintf("// %s runs the audit.\nfunc %[1]s() {%s\n%s}\n", Entry, w.declarations(), offers)
	return w.file(buildLine(goVersion), f.pkg.Name(), function)
}

func (t *Target) offer(w *writer) string {
	api, door := "", w.use(instrument.AuditPath)
	if t.candidate.whole.uses != nil || t.candidate.shapes != nil {
		api = w.use(instrument.Module + "/subject")
	}
	specs := "nil,\n"
	if all := t.candidate.whole; all.uses != nil {
		specs = fmt.Sprintf("%s.Bind(%s),\n", door, w.wholeSpec(api, all.constructors, "", all.plainOps(w, api)))
	}
	for _, sh := range t.candidate.shapes {
		var ops []string
		for _, m := range sh.methods {
			all := probe.Op{Name: m.Name}
			if m.Flagged {
				all.Flag = probe.Plain
			}
			if m.yields() {
				all.Value = probe.Always
			}
			ops = append(ops, w.op(api, sh, all))
		}
		specs += fmt.Sprintf("%s.Bind(%s),\n", door, w.spec(api, sh.constructor.subject(), w.making(sh.constructor), "", ops))
	}
	return fmt.Sprintf("%s.Offer(%q, %q, %s)\n", door, t.pkg.Path(), t.Subject, specs)
}

// making returns the statements that make an object and return it.
func (w *writer) making(c *constructor) string {
	byValue := c.subject() != c.result
	if !byValue && !c.fails && c.setup == nil && c.start == nil {
		return "return " + c.call(w)
	}
	body := "s := " + c.call(w)
	if c.fails {
		body = "s, err := " + c.call(w) + "\nif err != nil {\npanic(err)\n}"
	}
	if c.setup != nil {
		body += "\ns." + c.setup(w)
	}
	if c.start != nil {
		body += "\nenv.Start(func() { s." + c.start(w) + " })"
	}
	return "\n" + body + "\nreturn " + strings.Repeat("&", count(byValue)) + "s\n"
}

const oraclePath = instrument.Module + "/oracle"

func (w *writer) spec(api string, subject types.Type, making, fields string, ops []string) string {
	env := api + ".Env"
	if strings.Contains(making, "env.") {
		env = "env " + env
	}
	return fmt.Sprintf("%s.Spec[%s]{\n%sNew: func(%s) %[2]s {%[5]s},\nOps: []%[1]s.Op[%[2]s]{\n%[6]s},\n}",
		api, w.typeName(subject), fields, env, making, strings.Join(ops, ""))
}

func (w *writer) op(api string, sh *shape, op probe.Op) string {
	m := sh.find(op.Name)
	as, call := "", "c"
	if op.As != "" {
		as = fmt.Sprintf(" As: %q,", op.As)
	}
	if op.Last {
		as += " Stage: " + api + ".Last,"
	}
	if m.key == nil && m.value == nil {
		call = "_"
	}
	return fmt.Sprintf("{Name: %q,%s Do: func(s %s, %s %s.Call) %s.Result {\n%s\n}},\n",
		op.Name, as, w.typeName(sh.constructor.subject()), call, api, w.use(oraclePath), w.call(sh, m, op.Reading))
}

// call returns the statements that call a method and return its result under a reading.
func (w *writer) call(sh *shape, m *method, r probe.Reading) string {
	f, subject := sh.family, sh.constructor.subject()
	vars := slices.Repeat([]string{"_"}, m.fn.Signature().Results().Len())
	text := ""
	if m.out != nil {
		text = "var v " + w.typeName(m.out.typ) + "\n"
	}
	var value, flag string
	if r.Value != probe.NoValue {
		value = w.value(f, m, vars)
	}
	if r.Flag == probe.Plain || r.Flag == probe.Negated {
		flag = m.success(r.Flag, vars)
	}
	if slices.ContainsFunc(vars, func(name string) bool { return name != "_" }) {
		text += strings.Join(vars, ", ") + " := "
	}
	text += w.receiver(subject, m.fn) + "." + w.member(m.fn) + "(" + w.list(m.args) + ")\n"
	if r.Flag == probe.Sentinel {
		if value != "v" {
			text, value = text+"n := "+value+"\n", "n"
		}
		flag = value + " > 0"
	}
	results := w.use(oraclePath)
	switch {
	case value == "" && flag == "":
		return text + "return " + results + ".Void()"
	case value == "":
		return text + fmt.Sprintf("return %s.OK(%s)", results, flag)
	case flag == "":
		return text + fmt.Sprintf("return %s.Value(%s)", results, value)
	case r.Value == probe.OnSuccess:
		return text + fmt.Sprintf("if %s {\nreturn %s.Pair(%s, true)\n}\nreturn %[2]s.OK(false)", flag, results, value)
	}
	return text + fmt.Sprintf("return %s.Pair(%s, %s)", results, value, flag)
}

// value names the results that carry the value, and returns its number.
func (w *writer) value(f *family, m *method, vars []string) string {
	if m.out != nil {
		return w.decode(m.out, "v")
	}
	var parts []string
	for n, i := range slices.Sorted(maps.Keys(m.values)) {
		if vars[i] = "v"; n > 0 {
			vars[i] += strconv.Itoa(n + 1)
		}
		part := w.decode(m.values[i], vars[i])
		if f == counters && isKind(m.values[i].typ, types.Uint32) {
			part = "int(int32(v))" // below zero it wraps around
		}
		parts = append(parts, part)
	}
	return w.same(parts)
}

// success names the bool and the error among the results, and returns the
// condition under which the call succeeded.
func (m *method) success(flag probe.Flag, vars []string) string {
	var conditions []string
	if m.flag >= 0 {
		vars[m.flag], conditions = "ok", []string{"ok"}
	}
	if m.failure >= 0 {
		vars[m.failure], conditions = "err", append(conditions, "err == nil")
	}
	if flag == probe.Negated {
		return strings.NewReplacer("ok", "!ok", "==", "!=").Replace(strings.Join(conditions, " || "))
	}
	return strings.Join(conditions, " && ")
}

var harnessLandmark = regexp.MustCompile(`New: func|\{Name: "([^"]+)"`)

// Retreat gives up the part of a type's harness that does not compile: one method of the
// harness of all methods, or else all of that. It reports false if there is nothing left to give up.
func (t *Target) Retreat(harness []byte, line int, complaint string) bool {
	lines := bytes.SplitAfter(harness, []byte("\n"))
	landmarks := harnessLandmark.FindAllSubmatch(bytes.Join(lines[:min(line, len(lines))], nil), -1)
	all, reason := &t.candidate.whole, "its call does not compile: "+complaint
	if all.uses == nil {
		t.Problem = "cannot be called from a harness: " + complaint
		return false
	}
	blamed := func(*use) bool { return true }
	if len(landmarks) > 0 {
		name := string(landmarks[len(landmarks)-1][1])
		if i := slices.IndexFunc(all.uses, func(u *use) bool { return u.Name == name }); i >= 0 {
			culprit := all.uses[i]
			held := culprit.Acquires + culprit.Releases
			blamed = func(u *use) bool { return u == culprit || held != "" && u.Acquires+u.Releases == held }
		}
	}
	for _, u := range all.uses {
		if blamed(u) {
			all.leftOut[u.Name] = reason
			t.Plan.Whole.Uses = slices.DeleteFunc(t.Plan.Whole.Uses, func(planned probe.Use) bool { return planned.Name == u.Name })
		}
	}
	if all.uses = slices.DeleteFunc(all.uses, blamed); len(all.uses) == 0 {
		all.uses = nil
	}
	if all.uses == nil && t.candidate.shapes == nil {
		t.Problem = "cannot be called from a harness: " + complaint
	}
	return t.Problem == ""
}

// receiver returns the object as the receiver of a method. A value receiver is a copy, whose
// making nothing would check in a file that is not rewritten. The check is put at the method's own line.
func (w *writer) receiver(subject types.Type, fn *types.Func) string {
	own := fn.Signature().Recv().Type()
	if !w.unhooked || !isStruct(own) || types.IsInterface(subject) || namedOf(own) == nil || namedOf(own).Origin() != namedOf(subject).Origin() {
		return "s"
	}
	at, name := w.files.Position(fn.Pos()), fmt.Sprint(Entry, "Copy", len(w.copiers))
	w.copiers = append(w.copiers, fmt.Sprintf("func %s[T any](s *T) *T {\n//line %s:%d\nreturn %s.ReadLocks(\"read@receiver\", s)\n}\n",
		name, at.Filename, at.Line, w.use(rewrite.HooksPath)))
	return name + "(s)"
}
