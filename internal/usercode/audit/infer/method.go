package infer

import (
	"go/types"
	"slices"
	"strings"

	"github.com/chaos/chaos/internal/guest/probe"
)

// method is a method bound to an operation.
type method struct {
	probe.Method
	fn *types.Func
	// op is the operation that it most likely is.
	op   string
	args []expr
	// key and value are the codecs of its arguments, if it takes them.
	key, value *codec
	// values holds, by position, the codec of each result that carries the value.
	values map[int]*codec
	// out is the codec of a value that is returned through a pointer argument.
	out *codec
	// flag and failure are the positions of a bool and an error result, or -1.
	flag, failure int
	// timed says that it takes a timeout, and ranked that it takes a priority.
	timed, ranked bool
}

// bind returns the method as a verb of a family, or nil if its signature does not
// fit. lead, if not nil, is a method that shows the types of keys and values.
func (s *search) bind(fn *types.Func, f *family, v verb, lead *method) *method {
	m := &method{fn: fn, op: v.ops[0], values: map[int]*codec{}, flag: -1, failure: -1}
	m.Name, m.Prompt = fn.Name(), prompt.MatchString(fn.Name())
	arity := f.arity(m.op)
	if !s.bindParams(m, f, arity) {
		return nil
	}
	element := m.value
	if lead != nil && f != counters {
		if element = lead.value; !sameType(m.key, lead.key) && f != registers || !sameType(m.value, lead.value) {
			return nil
		}
	}
	s.bindResults(m, f, arity, element)
	m.Flagged = m.flag >= 0 || m.failure >= 0
	for _, op := range slices.Concat(v.ops, v.doubtful) {
		if m.Readings == nil && slices.Contains(v.doubtful, op) {
			// A doubt is only ever about a usual reading.
			break
		}
		for _, reading := range m.readings(f, op) {
			reading.Doubtful = reading.Doubtful || slices.Contains(v.doubtful, op)
			reading.Last = f == counters && op == "read" && s.request.Methods[m.Name] == "" && s.request.Roles == "" && says(s.comment(fn), saysInexact)
			m.Readings = append(m.Readings, reading)
		}
	}
	if m.Readings == nil || arity.needsValue && !m.yields() {
		return nil
	}
	m.op = m.Readings[0].As
	return m
}

// sameType reports whether a method's argument, if it has one, is like the lead's.
func sameType(own, lead *codec) bool {
	return own == nil || lead != nil && types.Identical(own.typ, lead.typ)
}

// open reports whether the name leaves it open which operation the method is.
func (m *method) open() bool { return m.Readings[0].As != m.Readings[len(m.Readings)-1].As }

func (m *method) yields() bool { return len(m.values) > 0 || m.out != nil }

func (s *search) bindParams(m *method, f *family, arity arity) bool {
	sig := m.fn.Signature()
	for i := range sig.Params().Len() {
		param := sig.Params().At(i)
		t, variadic := param.Type(), sig.Variadic() && i == sig.Params().Len()-1
		if variadic {
			t = t.(*types.Slice).Elem()
		}
		wanted := arity.key && m.key == nil || arity.value && m.value == nil
		if variadic && !wanted {
			break
		}
		arg := s.argument(m, f, arity, param.Name(), t)
		if arg == nil {
			return false
		}
		m.args = append(m.args, arg)
	}
	numeric := m.value == nil || m.value.kind == number
	return arity.key == (m.key != nil) && arity.value == (m.value != nil) &&
		(numeric || f != counters && m.op != "compare-and-swap")
}

// argument decides what to pass for one parameter, or returns nil.
func (s *search) argument(m *method, f *family, arity arity, name string, t types.Type) expr {
	if isNamed(t, "context.Context") {
		return background
	}
	c := s.codecOf(t, 0)
	value := func(w *writer) string { return w.encode(c, "c.Value") }
	switch {
	case isNamed(t, "time.Duration") && f.holdsItems() && (!arity.value || m.value != nil):
		m.timed = true
		return func(w *writer) string { return w.use("time") + ".Millisecond" }
	case isNamed(t, "time.Duration") && m.value != nil:
		return forever
	case c == nil || c.kind == task && !f.holdsItems():
		return s.supplier(m, arity, t)
	case arity.key && m.key == nil:
		if m.key = c; f == registers {
			return func(w *writer) string { return w.encode(c, "c.Key-1") }
		}
		return func(w *writer) string { return w.encodeKey(c, "c.Key") }
	case f.holdsItems() && arity.value && priorityName.MatchString(name) && m.fn.Signature().Params().Len() > 1:
		m.ranked = true
		return value
	case arity.value && m.value == nil:
		m.value = c
		return value
	case f == registers && m.op == "write":
		return value
	case arity.needsValue && m.out == nil && c.kind == pointer && !m.returnsValue(s):
		m.out = c.inner
		return literal("&v")
	}
	return nil
}

func (m *method) returnsValue(s *search) bool {
	for result := range m.fn.Signature().Results().Variables() {
		if !isError(result.Type()) && s.codecOf(result.Type(), 0) != nil {
			return true
		}
	}
	return false
}

func background(w *writer) string { return w.use("context") + ".Background()" }

// forever is a lifetime that no schedule outlasts: virtual time stops short of 148 years.
func forever(w *writer) string { return "1.3e6 * " + w.use("time") + ".Hour" }

// supplier returns the function from which a method like LoadOrCompute gets its value.
func (s *search) supplier(m *method, arity arity, t types.Type) expr {
	sig, ok := t.Underlying().(*types.Signature)
	if !ok || m.key == nil || !arity.value || m.value != nil || sig.Results().Len() == 0 || sig.Params().Len() > 1 {
		return nil
	}
	c, rest := s.codecOf(sig.Results().At(0).Type(), 0), ""
	for i := 1; i < sig.Results().Len(); i++ {
		switch result := sig.Results().At(i); {
		case isError(result.Type()):
			rest += ", nil"
		case isKind(result.Type(), types.Bool) && strings.Contains(result.Name(), "cancel"):
			rest += ", false"
		default:
			return nil
		}
	}
	if m.value = c; c == nil {
		return nil
	}
	return func(w *writer) string {
		return w.typeName(unnamed(sig)) + " { return " + w.encode(c, "c.Value") + rest + " }"
	}
}

// unnamed drops the names of parameters and results, which could hide the harness's.
func unnamed(sig *types.Signature) *types.Signature {
	strip := func(tuple *types.Tuple) *types.Tuple {
		var vars []*types.Var
		for v := range tuple.Variables() {
			vars = append(vars, types.NewParam(v.Pos(), nil, "", v.Type()))
		}
		return types.NewTuple(vars...)
	}
	return types.NewSignatureType(nil, nil, nil, strip(sig.Params()), strip(sig.Results()), sig.Variadic())
}

func (s *search) bindResults(m *method, f *family, arity arity, element *codec) {
	results := m.fn.Signature().Results()
	other := -1
	for i := range results.Len() {
		t := results.At(i).Type()
		switch {
		case isKind(t, types.Bool) && m.flag < 0:
			m.flag = i
		case isError(t):
			m.failure = i
		case m.isReceiver(t):
			m.Guessed = true // it may leave the receiver alone, as a persistent structure does
		case !arity.yields || s.codecOf(t, 0) == nil:
		case f == counters && s.codecOf(t, 0).kind != number:
		case f == registers, len(m.values) == 0 && (f == counters || carries(t, element)):
			m.values[i] = s.codecOf(t, 0)
		case other < 0:
			other = i
		}
	}
	if arity.needsValue && !m.yields() && other >= 0 {
		// It returns something else than was put in, such as an entry that holds it.
		m.values[other], m.Guessed = s.codecOf(results.At(other).Type(), 0), true
	}
}

func (m *method) isReceiver(t types.Type) bool {
	result, receiver := namedOf(t), namedOf(m.fn.Signature().Recv().Type())
	return result != nil && receiver != nil && result.Origin() == receiver.Origin()
}

// carries reports whether a result is an element, a pointer to one, or one in an interface.
func carries(t types.Type, element *codec) bool {
	return element != nil && (types.Identical(t, element.typ) || types.Identical(deref(t), element.typ) ||
		types.IsInterface(t) && types.Identical(element.typ, intType))
}
