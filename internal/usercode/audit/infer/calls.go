package infer

import (
	"fmt"
	"go/types"
	"regexp"
	"slices"
	"strings"

	"github.com/chaos/chaos/internal/usercode/instrument/rewrite"
	"github.com/chaos/chaos/subject"
)

// This file writes the calls of the harness of all methods.

var (
	valueName  = regexp.MustCompile(`(?i)^(v|x|val|value|item|elem|element|data|msg|message|obj|object|payload|event|new|old)s?$`)
	weightName = regexp.MustCompile(`(?i)^(n|w|weight|count|permits|size|tokens|cost|num)$`)
	// onceName marks what promises to run a function within one atomic step.
	onceName = regexp.MustCompile(`(?i)once`)
	// vagueResult is a result that is inexact by nature.
	vagueResult = regexp.MustCompile(`(?i)shared|^dup`)
)

// writeCalls gives each use its body, and leaves out those whose arguments cannot be made up.
func (s *search) writeCalls(c *candidate) {
	all := &c.whole
	for _, u := range all.uses {
		call := &callWriter{search: s, candidate: c, use: u}
		if problem := call.write(); problem != "" {
			all.leftOut[u.Name] = problem
		}
	}
	all.uses = slices.DeleteFunc(all.uses, func(u *use) bool { return u.body == nil })
	all.uses = slices.DeleteFunc(slices.Clone(all.uses), func(u *use) bool {
		partner := slices.IndexFunc(all.uses, func(other *use) bool {
			return u.Acquires != "" && other.Releases == u.Acquires || u.Releases != "" && other.Acquires == u.Releases
		})
		if partner >= 0 && u.Releases != "" {
			// The release is given the key of the call that acquired.
			all.uses[partner].Key = all.uses[partner].Key || u.Key
		} else if partner < 0 && u.Acquires+u.Releases != "" {
			all.leftOut[u.Name] = "is half of a pair"
			return true
		}
		return false
	})
	if len(all.uses) == 0 {
		all.uses = nil
	}
}

// callWriter writes one use.
type callWriter struct {
	*search
	candidate *candidate
	*use
	// before and after are the statements around the call.
	before, after []expr
	args          []expr
	// names has one for each result, and value and flags are the parts of the answer.
	names []string
	value expr
	flags []string
	// counts says that the answer tells whether the call ran the function that it was given.
	counts bool
}

func (c *callWriter) write() (problem string) {
	var callee expr
	sig := types.NewSignatureType(nil, nil, nil, nil, nil, false)
	switch {
	case c.fn != nil:
		callee, sig = func(w *writer) string {
			object := c.candidate.whole.constructors[0].subject()
			if types.IsInterface(object) && c.fn.Exported() {
				return w.bound("s", c.fn.Name())
			}
			return w.receiver(object, c.fn) + "." + w.member(c.fn)
		}, c.fn.Signature()
	case c.finish == "":
		callee, sig = literal(c.take(c.handle, false)), c.handle.Underlying().(*types.Signature)
	default:
		handle := c.take(c.handle, false)
		callee = func(w *writer) string { return w.bound(handle, c.finish) }
	}
	c.Plain = true
	for i := range sig.Params().Len() {
		name, t := sig.Params().At(i).Name(), sig.Params().At(i).Type()
		if sig.Variadic() && i == sig.Params().Len()-1 {
			if t = t.(*types.Slice).Elem(); namedOf(t) != nil && settingsName.MatchString(namedOf(t).Obj().Name()) {
				break
			}
		}
		arg := c.argument(name, t)
		if arg == nil {
			return "it is not known what to pass for " + strings.TrimSpace(name+" "+c.show(t))
		}
		c.args = append(c.args, arg)
	}
	c.readResults(sig.Results())
	c.flagged = c.flags != nil
	c.body = func(w *writer) string { return c.text(w, callee) }
	return ""
}

// bound spells a method value that may turn out to be a lock's own. In a file that is not rewritten, that takes a hook.
func (w *writer) bound(receiver, method string) string {
	if !w.unhooked || !strings.HasSuffix(strings.ToLower(method), "lock") {
		return receiver + "." + method
	}
	return fmt.Sprintf(`%s.Bound("%s@harness", %q, %[1]s.Receiver(%[4]s).%[3]s)`, w.use(rewrite.HooksPath), strings.ToLower(method), method, receiver)
}

func (c *callWriter) text(w *writer, callee expr) string {
	var lines []string
	for _, statement := range c.before {
		lines = append(lines, statement(w))
	}
	call := callee(w) + "(" + w.list(c.args) + ")"
	if slices.ContainsFunc(c.names, func(name string) bool { return name != "_" }) {
		call = strings.Join(c.names, ", ") + " := " + call
	}
	lines = append(lines, call)
	for _, statement := range c.after {
		lines = append(lines, statement(w))
	}
	answer, flags := "Void()", c.flags
	switch {
	case c.value != nil && flags != nil:
		answer, flags = "Pair("+c.value(w)+", "+flags[0]+")", flags[1:]
	case c.value != nil:
		answer = "Value(" + c.value(w) + ")"
	case flags != nil:
		answer, flags = "OK("+flags[0]+")", flags[1:]
	}
	for _, flag := range flags {
		answer += ".And(" + flag + ")"
	}
	return strings.Join(lines, "\n") + "\nreturn " + w.use(oraclePath) + "." + answer
}

// take gets a handle from the thread's hand, and skips the call if there is none.
func (c *callWriter) take(t types.Type, keep bool) string {
	name := fmt.Sprint("handle", len(c.before)+1)
	c.before = append(c.before, func(w *writer) string {
		return fmt.Sprintf("var %s %s\nif !c.Hand.Take(&%[1]s) {\nreturn %[3]s.Void()\n}", name, w.typeName(t), w.use(oraclePath))
	})
	if keep {
		c.before = append(c.before, literal("c.Hand.Keep("+name+")"))
	}
	return name
}

func (c *callWriter) argument(name string, t types.Type) expr {
	if isNamed(t, "context.Context") {
		return background
	}
	c.params++
	paired, carrier := c.Acquires+c.Releases != "", c.codecOf(t, 0)
	switch {
	case !c.visible(t):
		return nil
	case c.Releases != "" && c.handle != nil && types.Identical(t, c.handle):
		return literal(c.take(t, false))
	case c.isHandle(t):
		return literal(c.take(t, !hasWord(c.Name, deleteWords) && !hasWord(c.Name, []string{"cancel", "close", "release", "free", "put"})))
	case paired && isCount(t) && (weightName.MatchString(name) || name == "" || name == "_"):
		c.Plain = false
		return literal("1")
	case standardValue(name, t) != nil:
		c.Plain, c.Tries = false, c.Tries || isNamed(t, "time.Duration") && (paired || timeoutName.MatchString(name))
		return standardValue(name+strings.Repeat("timeout", count(paired)), t)
	case carrier == nil || carrier.holdsFunctions() || c.hasMaker(t) || isStandardStruct(t):
		c.Plain = false
		return c.madeUp(name+c.Name, t, c.source(t), 0)
	case paired || c.keyType == nil && c.isKey(name, t) || isCount(t) && !valueName.MatchString(name) && !c.isContent(t):
		if c.Key, c.Plain = true, c.Plain && c.keyType == nil; c.keyType == nil {
			c.keyType = t
		}
		return func(w *writer) string { return w.encodeKey(carrier, "c.Key") }
	}
	return c.element(carrier)
}

func isStandardStruct(t types.Type) bool {
	named := namedOf(t)
	return named != nil && isStandard(named.Obj().Pkg()) && isStruct(named)
}

func (c *callWriter) source(t types.Type) source {
	from := source{key: "c.Key", used: &c.Key}
	if !isFunction(t) || c.Inexact {
		return from
	}
	once := onceName.MatchString(c.candidate.name + c.Name)
	if !once {
		from.calledBack = "c.Hand.CalledBack()"
	}
	// Whether a function ran is all that there is to see of one that returns nothing.
	if (once || c.Name == "Do" && t.Underlying().(*types.Signature).Results().Len() == 0) && !c.counts {
		c.counts, from.calledBack = true, strings.TrimSuffix("ran.Store(true); "+from.calledBack, "; ")
		c.before = append(c.before, func(w *writer) string { return "var ran " + w.use("sync/atomic") + ".Bool" })
	}
	return from
}

// element passes a value that no other call has, and lets the memory check know it.
func (c *callWriter) element(carrier *codec) expr {
	c.Value, c.Plain = true, false
	if !slices.Contains([]codecKind{boxed, pointer, sequence, rawPointer}, carrier.kind) && !isBytes(carrier.typ) {
		return func(w *writer) string { return w.encode(carrier, "c.Value") }
	}
	name := fmt.Sprint("element", len(c.before)+1)
	c.before = append(c.before, func(w *writer) string {
		return fmt.Sprintf("var %s %s = %s\nc.Hand.Track(%[1]s)", name, w.typeName(carrier.typ), w.encode(carrier, "c.Value"))
	})
	return literal(name)
}

func isSlice(t types.Type) bool {
	_, ok := t.Underlying().(*types.Slice)
	return ok
}

func isBytes(t types.Type) bool {
	slice, ok := t.Underlying().(*types.Slice)
	return ok && isKind(slice.Elem(), types.Byte)
}

// isKey reports whether a parameter says which item is meant, as opposed to being one.
func (c *callWriter) isKey(name string, t types.Type) bool {
	return c.anyParam(t, func(u *use, position, _ int) bool {
		return position == 0 && (hasWord(u.Name, readWords[:len(readWords)-1]) || hasWord(u.Name, deleteWords))
	}) || !valueName.MatchString(name) && !c.isContent(t) && (isKind(t, types.String) || strings.HasPrefix(strings.ToLower(name), "k"))
}

// isContent reports whether the type is that of the last argument of a method that adds.
func (c *callWriter) isContent(t types.Type) bool {
	return c.anyParam(t, func(u *use, position, of int) bool {
		return u == c.use && position == of-1 && slices.Contains(insertWords, firstWord(u.Name))
	})
}

// anyParam reports whether some method has a parameter of the type that passes a test. Contexts and durations do not count.
func (c *callWriter) anyParam(t types.Type, test func(u *use, position, of int) bool) bool {
	return slices.ContainsFunc(c.candidate.whole.uses, func(u *use) bool {
		if u.fn == nil {
			return false
		}
		params := slices.DeleteFunc(slices.Collect(u.fn.Signature().Params().Variables()), func(v *types.Var) bool {
			return standardValue("", v.Type()) != nil
		})
		for i, v := range params {
			if types.Identical(v.Type(), t) && test(u, i, len(params)) {
				return true
			}
		}
		return false
	})
}

// isHandle reports whether values of the type come from the object itself, and go back into it.
func (c *callWriter) isHandle(t types.Type) bool {
	_, isChannel := t.Underlying().(*types.Chan)
	named := namedOf(t)
	opaque := named != nil && !isStandard(named.Obj().Pkg()) && named.Origin() != c.candidate.named && (isStruct(named) || types.IsInterface(named))
	if !isChannel && !opaque || c.isElement(c.candidate, t) || !c.anyParam(t, func(*use, int, int) bool { return true }) {
		return false
	}
	return slices.ContainsFunc(c.candidate.whole.uses, func(u *use) bool {
		return u.fn != nil && u.Acquires == "" &&
			slices.ContainsFunc(slices.Collect(u.fn.Signature().Results().Variables()), func(v *types.Var) bool { return types.Identical(v.Type(), t) })
	})
}

// readResults decides what of the results goes into the answer.
func (c *callWriter) readResults(results *types.Tuple) {
	c.names = slices.Repeat([]string{"_"}, results.Len())
	for i := range results.Len() {
		name, t := fmt.Sprint("r", i+1), results.At(i).Type()
		c.names[i] = c.readResult(name, results.At(i))
		if paths := outlets(t, c.Name); paths != nil && (namedOf(t) == nil || namedOf(t).Origin() != c.candidate.named) {
			if c.names[i] == "_" {
				c.names[i] = name
			}
			c.after = append(c.after, func(w *writer) string { return ifPresent(c.names[i], t, w.drain(c.names[i], paths)) })
		}
	}
	if c.counts {
		c.flags = append(c.flags, "ran.Load()")
	}
	if c.Acquires != "" {
		c.readAcquisition()
	}
}

// readResult returns the name of the result's variable, or a blank if it is of no use.
func (c *callWriter) readResult(name string, v *types.Var) string {
	t := v.Type()
	sig, isFunction := t.Underlying().(*types.Signature)
	switch {
	case c.Acquires != "" && c.handle != nil && types.Identical(t, c.handle):
		return "held"
	case isError(t):
		c.flags = slices.Insert(c.flags, 0, name+" == nil")
	case c.Releases != "", vagueResult.MatchString(v.Name()):
		return "_"
	case isKind(t, types.Bool):
		c.flags = append(c.flags, map[bool]string{true: name, false: "bool(" + name + ")"}[namedOf(t) == nil])
	case c.isHandle(t):
		c.after = append(c.after, literal(ifPresent(name, t, "c.Hand.Keep("+name+")")))
	case isFunction && isIterator(sig):
		yield := c.madeUp("yield", sig.Params().At(0).Type(), constants(), 0)
		if yield == nil {
			return "_"
		}
		c.after = append(c.after, func(w *writer) string { return name + "(" + yield(w) + ")" })
	case c.value == nil && c.Acquires == "" && c.comparable(t):
		carrier := c.codecOf(t, 0)
		c.value = func(w *writer) string { return w.decode(carrier, name) }
	case c.value == nil && c.Stage == subject.Last && isSlice(t) && c.comparable(t.Underlying().(*types.Slice).Elem()):
		// Results that have been collected may come in any order.
		carrier := c.codecOf(t.Underlying().(*types.Slice).Elem(), 0)
		c.value = func(w *writer) string {
			body := "for _, v := range all {\nsum += " + w.decode(carrier, "v") + "\n}\nreturn sum"
			return w.helper("total", "(all "+w.typeName(t)+") (sum int)", body) + "(" + name + ")"
		}
	default:
		return "_"
	}
	return name
}

// comparable reports whether a result is a plain number or text, or of a type that the harness puts in.
func (c *callWriter) comparable(t types.Type) bool {
	carrier := c.codecOf(t, 0)
	if carrier == nil || carrier.holdsFunctions() || standardValue("", t) != nil || !c.visible(t) || isKind(t, types.Float32, types.Float64, types.Uintptr) {
		return false
	}
	given := c.anyParam(t, func(*use, int, int) bool { return true }) && !c.hasMaker(t) && !isStandardStruct(t)
	return isInteger(t) || isKind(t, types.String) || given || carrier.inner == intCodec || types.Identical(deref(t), intType)
}

func nilable(t types.Type) bool {
	switch t.Underlying().(type) {
	case *types.Pointer, *types.Interface, *types.Signature, *types.Chan, *types.Slice, *types.Map:
		return true
	}
	return false
}

func ifPresent(name string, t types.Type, statement string) string {
	if nilable(t) {
		return "if " + name + " != nil {\n" + statement + "\n}"
	}
	return statement
}

// readAcquisition makes one flag of all that says whether the call acquired, and keeps its handle.
func (c *callWriter) readAcquisition() {
	// The token of a lock may well be nil.
	if c.handle != nil && nilable(c.handle) && (c.Acquires == c.Name || c.flags == nil && verbOf(c.Word) == nil) {
		c.flags = append(c.flags, "held != nil")
	}
	if c.flags != nil {
		c.after, c.flags = append(c.after, literal("ok := "+strings.Join(c.flags, " && "))), []string{"ok"}
	}
	if c.handle == nil {
		return
	}
	c.after = append(c.after, func(w *writer) string {
		keep := "c.Hand.Keep(held)"
		if c.finish == "Unlock" && comesUnlocked(c.Name, c.handle) {
			keep = w.bound("held", "Lock") + "()\n" + keep
		}
		if c.flags != nil {
			keep = "if ok {\n" + keep + "\n}"
		}
		return keep
	})
	if c.Handle = !isFunction(c.handle); c.Handle {
		c.value = literal("c.Hand.Number(held)")
	}
}

var inletName = regexp.MustCompile(`^(In|Input|Send|Sink)`)

// outlets lists the selectors that lead from a value to the channels on which its user is meant to receive.
func outlets(t types.Type, name string) (paths []string) {
	if ch, ok := t.Underlying().(*types.Chan); ok {
		if ch.Dir() == types.SendOnly || ch.Elem().String() == "struct{}" || ch.Dir() == types.SendRecv && inletName.MatchString(name) {
			return nil
		}
		return []string{""}
	}
	if fields, ok := deref(t).Underlying().(*types.Struct); ok && !isStandardStruct(t) {
		for field := range fields.Fields() {
			if _, ok := field.Type().Underlying().(*types.Chan); ok && field.Exported() && outlets(field.Type(), field.Name()) != nil {
				paths = append(paths, "."+field.Name())
			}
		}
	}
	return paths
}

// drain returns statements that start a goroutine to receive from each outlet, as the type's user would.
func (w *writer) drain(value string, paths []string) string {
	var statements []string
	for _, path := range paths {
		if w.unhooked {
			statements = append(statements, fmt.Sprintf("%s.Drain(%s%s)", w.use(rewrite.HooksPath), value, path))
		} else {
			statements = append(statements, fmt.Sprintf("go func() {\nfor range %s%s {\n}\n}()", value, path))
		}
	}
	return strings.Join(statements, "\n")
}
