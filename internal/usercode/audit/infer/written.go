package infer

import (
	"fmt"
	"reflect"
	"strconv"
	"strings"

	"github.com/chaos/chaos/internal/engine/config"
	"github.com/chaos/chaos/internal/guest/probe"
	"github.com/chaos/chaos/internal/usercode/instrument"
	"github.com/chaos/chaos/oracle"
	"github.com/chaos/chaos/subject"
)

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
	// Memory says that the memory check found something, which only the harness of all methods may show.
	Memory bool
}

const testComment = `// %s checks %s. Run it with "chaos test". Under plain
// "go test", go.mod needs a replace line for %s.
`

var claimNames = map[oracle.Claim]string{
	oracle.WaitFree: "WaitFree", oracle.LockFree: "LockFree",
	oracle.ObstructionFree: "ObstructionFree", oracle.Blocking: "Blocking",
}

// testWriter writes the checks of one test.
type testWriter struct {
	*writer
	*Target
	TestFile
	api, models string
	checks      []string
}

// Test returns the harnesses, as the probe read them, as an ordinary test.
func (t *Target) Test(found *probe.Finding, file TestFile) ([]byte, error) {
	w := &testWriter{writer: newWriter(t.pkg, t.standIns, file.Inside), Target: t, TestFile: file}
	w.api, w.models = w.use(instrument.Module), w.use(oraclePath)
	if found.Model != "" {
		w.checkModel(found)
	}
	if whole := found.Whole; whole.Problem == "" {
		if w.size = strconv.Itoa(whole.Size); whole.Protocol != nil {
			w.checkProtocol(whole)
		}
		if found.NeedsItself() || file.Memory {
			w.checkItself(whole, found.NeedsItself())
		}
	}
	name := "Test" + strings.ToUpper(t.Name[:1]) + t.Name[1:] + "UnderChaos"
	function := fmt.Sprintf(testComment, name, t.Name, instrument.Module) +
		fmt.Sprintf("func %s(t *%s.T) {%s\n%s\n}\n", name, w.use("testing"), w.declarations(), strings.Join(w.checks, "\n\n"))
	return w.file(buildLine(file.GoVersion), file.Package, function)
}

// heading returns the first fields of a spec, and the options of its check. The claim is the first check's alone.
func (w *testWriter) heading(model string, roles []subject.Role) (fields, options string) {
	fields = fmt.Sprintf("Name: %q,\nModel: %s.%s,\n", w.Subject, w.models, model)
	if w.Claim != "" && w.checks == nil {
		fields += fmt.Sprintf("Claim: %s.%s,\n", w.models, claimNames[w.Claim])
		if w.Claim == oracle.LockFree || w.Claim == oracle.WaitFree {
			options = fmt.Sprintf(", %s.Faults(%[1]s.Fault{Do: %[1]s.Kill})", w.api)
		}
	}
	if roles != nil {
		fields += "Roles: []" + w.api + ".Role{\n"
		for _, role := range roles {
			fields += "{" + setFields(role) + "},\n"
		}
		fields += "},\n"
	}
	return fields, options
}

// setFields spells those fields of a struct that are not zero.
func setFields(value any) string {
	var parts []string
	for field, v := range reflect.ValueOf(value).Fields() {
		if !v.IsZero() {
			parts = append(parts, fmt.Sprintf("%s: %#v", field.Name, v.Interface()))
		}
	}
	return strings.Join(parts, ", ")
}

func (w *testWriter) checkModel(found *probe.Finding) {
	w.size = strconv.Itoa(found.Size)
	fields, options := w.heading(probe.ModelCall(found.Model, found.Capacity), found.Roles)
	if w.TestFile.Spurious {
		fields += "Spurious: true,\n"
	}
	sh := w.candidate.shapes[found.Shape]
	var ops []string
	for _, op := range inSourceOrder(w.candidate, found.Ops) {
		ops = append(ops, w.op(w.api, sh, op))
	}
	spec := w.spec(w.api, sh.constructor.subject(), w.making(sh.constructor), fields, ops)
	if w.Script == nil {
		w.check(spec, options)
		return
	}
	w.checks = append(w.checks, fmt.Sprintf("spec := %s\n%s.Check(t, spec%s)\n\n", spec, w.api, options)+
		"// One thread alone gets these calls wrong.\n"+
		fmt.Sprintf("%s.Check(t, spec, %[1]s.Program(%q))", w.api, programText(w.Script)))
}

func (w *testWriter) check(spec, options string) {
	w.checks = append(w.checks, fmt.Sprintf("%s.Check(t, %s%s)", w.api, spec, options))
}

func programText(calls []config.Call) string {
	var texts []string
	for _, call := range calls {
		texts = append(texts, strings.TrimSpace(call.Op+" "+strings.Trim(fmt.Sprint(call.Args), "[]")))
	}
	return strings.Join(texts, ", ")
}

func (w *testWriter) checkProtocol(whole *probe.Whole) {
	all, p := &w.candidate.whole, whole.Protocol
	fields, options := w.heading(probe.ModelCall(p.Model, p.Capacity), nil)
	var ops []string
	for _, op := range p.Ops {
		ops = append(ops, all.op(w.writer, w.api, op.Name, fmt.Sprintf(" As: %q,", op.As)))
	}
	w.check(w.wholeSpec(w.api, all.constructors[whole.Constructor:][:1], fields, ops), options)
}

func (w *testWriter) checkItself(whole *probe.Whole, threads bool) {
	all, signatures := &w.candidate.whole, ""
	var ops []string
	for _, use := range whole.Uses {
		signatures += fmt.Sprintf("%s.Signature{%s},\n", w.models, w.signatureFields(use.Signature))
		ops = append(ops, all.op(w.writer, w.api, use.Name, w.lifeFields(use, whole.Remaining(use.NotAfter))))
	}
	fields, options := w.heading("Itself(\n"+signatures+")", whole.Roles)
	if whole.Lingers {
		fields += fmt.Sprintf("Reclaim: %s.Reclaim[%s]{Garbage: %s.GarbageBounded},\n",
			w.use(instrument.Module+"/subject"), w.typeName(all.constructors[0].subject()), w.models)
	}
	if !threads {
		options += fmt.Sprintf(", %s.Threads(1)", w.api)
	}
	w.check(w.wholeSpec(w.api, all.constructors[whole.Constructor:][:1], fields, ops), options)
}

var readbackNames = map[oracle.Readback]string{oracle.ReadOnce: "ReadOnce", oracle.ReadEachKey: "ReadEachKey"}

func (w *testWriter) signatureFields(s oracle.Signature) string {
	readback := readbackNames[s.Readback]
	if s.Readback = oracle.NoReadback; readback == "" {
		return setFields(s)
	}
	return setFields(s) + ", Readback: " + w.models + "." + readback
}

func (w *testWriter) lifeFields(use probe.Use, notAfter []string) (fields string) {
	if notAfter != nil {
		fields = fmt.Sprintf(" NotAfter: %#v,", notAfter)
	}
	if stage := map[subject.Stage]string{subject.First: "First", subject.Last: "Last"}[use.Stage]; stage != "" {
		fields += " Stage: " + w.api + "." + stage + ","
	}
	return fields + strings.Repeat(" Closes: true,", count(use.Closes)) + strings.Repeat(" Once: true,", count(use.Once))
}
