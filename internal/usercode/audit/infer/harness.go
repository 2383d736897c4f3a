package infer

import (
	"fmt"
	"go/types"
	"go/version"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/chaos/chaos/internal/engine/config"
	"github.com/chaos/chaos/internal/guest/probe"
	"github.com/chaos/chaos/internal/usercode/instrument"
	"github.com/chaos/chaos/oracle"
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

// Harness returns a file of the audited package that has one spec for each shape.
// Their operations return all that the methods do, for the probe to interpret.
func (t *Target) Harness(goVersion string) ([]byte, error) {
	w := newWriter(t.pkg, t.standIns, true)
	w.size = fmt.Sprintf("env.Options[%q]", probe.SizeOption)
	api := w.use(instrument.Module + "/subject")
	var specs string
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
			ops = append(ops, w.op(api, t.candidate.constructor, sh, all))
		}
		specs += w.spec(api, t.candidate.constructor, "", ops) + ","
	}
	function := fmt.Sprintf("// %s runs the audit.\nfunc %[1]s() {%s\n%s.Main(%s)\n}\n",
		Entry, w.declarations(), w.use(instrument.AuditPath), specs)
	return w.file(buildLine(goVersion), t.pkg.Name(), function)
}

// TestFile says where a written test goes, and what it checks.
type TestFile struct {
	// Package is the name of the file's package. Inside says that it is the audited one.
	Package   string
	Inside    bool
	GoVersion string
	Claim     oracle.Claim
	Spurious  bool
	// Script holds calls that one thread alone gets wrong, which drawn workloads may be too short to meet.
	Script []config.Call
}

const testComment = `// %s checks %s. Run it with "chaos test". Under plain
// "go test", go.mod needs a replace line for %s.
`

// Test returns the harness, as the probe read it, as an ordinary test.
func (t *Target) Test(found *probe.Finding, file TestFile) ([]byte, error) {
	w := newWriter(t.pkg, t.standIns, file.Inside)
	w.size = strconv.Itoa(found.Size)
	api, models := w.use(instrument.Module), w.use(oraclePath)
	fields := fmt.Sprintf("Name: %q,\nModel: %s.%s,\n", t.Subject, models, found.ModelCall())
	options := ""
	if file.Claim != "" {
		fields += fmt.Sprintf("Claim: %s.%s,\n", models, claimNames[file.Claim])
	}
	if file.Claim == oracle.LockFree || file.Claim == oracle.WaitFree {
		options = fmt.Sprintf(", %s.Faults(%[1]s.Fault{Do: %[1]s.Kill})", api)
	}
	if file.Spurious {
		fields += "Spurious: true,\n"
	}
	if found.Roles != nil {
		fields += "Roles: []" + api + ".Role{\n"
		for _, role := range found.Roles {
			if fields += fmt.Sprintf("{Name: %q, Ops: %#v", role.Name, role.Ops); role.Max > 0 {
				fields += fmt.Sprint(", Max: ", role.Max)
			}
			fields += "},\n"
		}
		fields += "},\n"
	}
	var ops []string
	for _, op := range inSourceOrder(t.candidate, found.Ops) {
		ops = append(ops, w.op(api, t.candidate.constructor, t.candidate.shapes[found.Shape], op))
	}
	spec := w.spec(api, t.candidate.constructor, fields, ops)
	body := fmt.Sprintf("%s.Check(t, %s%s)", api, spec, options)
	if file.Script != nil {
		body = fmt.Sprintf("spec := %s\n%s.Check(t, spec%s)\n\n", spec, api, options) +
			"// One thread alone gets these calls wrong.\n" +
			fmt.Sprintf("%s.Check(t, spec, %[1]s.Program(%q))", api, programText(file.Script))
	}
	name := "Test" + strings.ToUpper(t.Name[:1]) + t.Name[1:] + "UnderChaos"
	function := fmt.Sprintf(testComment, name, t.Name, instrument.Module) +
		fmt.Sprintf("func %s(t *%s.T) {%s\n%s\n}\n", name, w.use("testing"), w.declarations(), body)
	return w.file(buildLine(file.GoVersion), file.Package, function)
}

func programText(calls []config.Call) string {
	var texts []string
	for _, call := range calls {
		texts = append(texts, strings.TrimSpace(call.Op+" "+strings.Trim(fmt.Sprint(call.Args), "[]")))
	}
	return strings.Join(texts, ", ")
}

const oraclePath = instrument.Module + "/oracle"

var claimNames = map[oracle.Claim]string{
	oracle.WaitFree: "WaitFree", oracle.LockFree: "LockFree",
	oracle.ObstructionFree: "ObstructionFree", oracle.Blocking: "Blocking",
}

func (w *writer) spec(api string, c *constructor, fields string, ops []string) string {
	body := "return " + c.call(w)
	if byValue := c.subject() != c.result; byValue || c.fails || c.setup != nil {
		body = "s := " + c.call(w)
		if c.fails {
			body = "s, err := " + c.call(w) + "\nif err != nil {\npanic(err)\n}"
		}
		if c.setup != nil {
			body += "\ns." + c.setup(w)
		}
		body = "\n" + body + "\nreturn " + strings.Repeat("&", count(byValue)) + "s\n"
	}
	env := api + ".Env"
	if strings.Contains(body, "env.") {
		env = "env " + env
	}
	return fmt.Sprintf("%s.Spec[%s]{\n%sNew: func(%s) %[2]s {%[5]s},\nOps: []%[1]s.Op[%[2]s]{\n%[6]s},\n}",
		api, w.typeName(c.subject()), fields, env, body, strings.Join(ops, ""))
}

func (w *writer) op(api string, c *constructor, sh *shape, op probe.Op) string {
	m := sh.find(op.Name)
	as, call := "", "c"
	if op.As != "" {
		as = fmt.Sprintf(" As: %q,", op.As)
	}
	if m.key == nil && m.value == nil {
		call = "_"
	}
	return fmt.Sprintf("{Name: %q,%s Do: func(s %s, %s %s.Call) %s.Result {\n%s\n}},\n",
		op.Name, as, w.typeName(c.subject()), call, api, w.use(oraclePath), w.call(sh.family, m, op.Reading))
}

// call returns the statements that call a method and return its result under a reading.
func (w *writer) call(f *family, m *method, r probe.Reading) string {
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
	text += "s." + w.member(m.fn) + "(" + w.list(m.args) + ")\n"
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
