package infer

import (
	"fmt"
	"go/types"
	"regexp"
	"slices"
	"strings"
)

// source says where a made-up value gets its numbers from.
type source struct {
	// key is an int expression, and used is set once a value depends on it.
	key  string
	used *bool
	// calledBack is the statement with which a made-up function starts.
	calledBack string
	// fresh makes an interface hold a new object, as a factory's result must.
	fresh bool
}

// constants is the source of a constructor's arguments.
func constants() source { return source{key: "1", used: new(bool), fresh: true} }

func (from source) number() string {
	*from.used = true
	return from.key
}

func anHour(w *writer) string { return w.use("time") + ".Hour" }

var (
	timeoutName  = regexp.MustCompile(`(?i)timeout|wait`)
	deadlineName = regexp.MustCompile(`(?i)deadline|until|expir`)
	goOnName     = regexp.MustCompile(`(?i)yield|iter|visit|range|each|walk`)
)

// madeUp returns a value of any type, or nil if none is known that would mean anything.
func (s *search) madeUp(name string, t types.Type, from source, depth int) expr {
	if value := standardValue(name, t); value != nil || depth > maxNesting {
		return value
	}
	if isStandardStruct(t) {
		return nil
	}
	if s.hasMaker(t) {
		if value := s.made(t, depth); value != nil || !types.IsInterface(t) {
			return value
		}
	}
	switch u := t.Underlying().(type) {
	case *types.Signature:
		return s.madeUpFunction(name, u, from, depth)
	case *types.Interface:
		return s.madeUpInterface(name, t, from, depth)
	case *types.Map:
		return func(w *writer) string { return w.typeName(t) + "{}" }
	case *types.Chan:
		return func(w *writer) string { return "make(chan " + w.typeName(u.Elem()) + ", 64)" }
	}
	if isKind(t, types.Bool) {
		n := from.number()
		return literal(map[bool]string{true: "true", false: n + "%2 == 1"}[n == "1"])
	}
	if c := s.codecOf(t, 0); c != nil && !c.holdsFunctions() {
		n := from.number()
		return func(w *writer) string { return w.encode(c, n) }
	}
	return s.madeUpComposite(name, t, from, depth)
}

// holdsFunctions reports whether the codec's values have functions in them, which panic when they are called.
func (c *codec) holdsFunctions() bool {
	return c.kind == task || c.inner != nil && c.inner.holdsFunctions()
}

func standardValue(name string, t types.Type) expr {
	call := func(path, text string) expr { return func(w *writer) string { return w.use(path) + "." + text } }
	switch types.Unalias(t).String() {
	case "context.Context":
		return background
	case "time.Duration":
		if timeoutName.MatchString(name) {
			return call("time", "Second")
		}
		return anHour
	case "time.Time":
		// Virtual time starts then.
		return func(w *writer) string {
			return fmt.Sprintf("%s.Date(2000, 1, 1, %d, 0, 0, 0, %[1]s.UTC)", w.use("time"), count(deadlineName.MatchString(name)))
		}
	case "error":
		return call("errors", `New("made up")`)
	case "io.Writer":
		return call("io", "Discard")
	case "io.Reader":
		return call("strings", `NewReader("1")`)
	case "sync.Locker", "*sync.Mutex":
		return func(w *writer) string { return "new(" + w.use("sync") + ".Mutex)" }
	case "*bytes.Buffer", "*sync.WaitGroup", "*sync.RWMutex":
		return func(w *writer) string { return "new(" + w.typeName(deref(t)) + ")" }
	}
	return nil
}

func (s *search) madeUpComposite(name string, t types.Type, from source, depth int) expr {
	switch u := t.Underlying().(type) {
	case *types.Slice:
		if element := s.madeUp(name, u.Elem(), from, depth+1); element != nil {
			return func(w *writer) string { return w.typeName(t) + "{" + element(w) + "}" }
		}
	case *types.Pointer:
		if s.visible(u.Elem()) {
			return func(w *writer) string { return "new(" + w.typeName(u.Elem()) + ")" }
		}
	case *types.Struct, *types.Array:
		if s.visible(t) {
			return func(w *writer) string { return w.typeName(t) + "{}" }
		}
	}
	return nil
}

// visible reports whether the harness can spell a type.
func (s *search) visible(t types.Type) bool {
	spelled := true
	types.TypeString(t, func(pkg *types.Package) string {
		_, inside, isInternal := strings.Cut("/"+pkg.Path()+"/", "/internal/")
		root := strings.TrimSuffix(pkg.Path()+"/", "internal/"+inside)
		spelled = spelled && (!isInternal || root != "" && strings.HasPrefix(s.pkg.Path()+"/", root))
		return ""
	})
	named := namedOf(t)
	return spelled && (named == nil || named.Obj().Exported() || named.Obj().Pkg() == s.pkg || named.Obj().Pkg() == nil)
}

// madeUpFunction returns a function whose results depend on nothing but the source's key.
func (s *search) madeUpFunction(name string, sig *types.Signature, from source, depth int) expr {
	body := s.madeUpBody(name, sig, from, depth)
	if body == nil {
		return nil
	}
	return func(w *writer) string { return "func" + body(w) }
}

func (s *search) madeUpBody(name string, sig *types.Signature, from source, depth int) expr {
	var results []expr
	inner := from
	inner.calledBack = ""
	for v := range sig.Results().Variables() {
		result := s.madeUpResult(name, v, inner, depth)
		if results = append(results, result); result == nil {
			return nil
		}
	}
	for v := range sig.Params().Variables() {
		if !s.visible(v.Type()) {
			return nil
		}
	}
	return func(w *writer) string {
		var statements []string
		if from.calledBack != "" {
			statements = append(statements, from.calledBack)
		}
		if results != nil {
			statements = append(statements, "return "+w.list(results))
		}
		return strings.TrimPrefix(w.typeName(unnamed(sig)), "func") + " { " + strings.Join(statements, "; ") + " }"
	}
}

func (s *search) madeUpResult(name string, v *types.Var, from source, depth int) expr {
	switch t := v.Type(); {
	case !s.visible(t):
		return nil
	case isError(t) && from.key == "1":
		return literal("nil")
	case isError(t):
		n := from.number()
		return func(w *writer) string {
			body := fmt.Sprintf("if key%%3 == 2 {\nreturn %s.New(\"made up\")\n}\nreturn nil", w.use("errors"))
			return w.helper("failure", "(key int) error", body) + "(" + n + ")"
		}
	case isKind(t, types.Bool) && goOnName.MatchString(name):
		return literal("true")
	}
	return s.madeUp(v.Name(), v.Type(), from, depth+1)
}

func (s *search) madeUpInterface(name string, t types.Type, from source, depth int) expr {
	iface := t.Underlying().(*types.Interface)
	switch {
	case iface.Empty() && from.fresh:
		return literal("new(int)")
	case iface.Empty():
		return literal(from.number())
	case !s.visible(t):
		return nil
	}
	for _, name := range s.pkg.Scope().Names() {
		adapter, ok := s.pkg.Scope().Lookup(name).(*types.TypeName)
		if !ok || namedOf(adapter.Type()) == nil || namedOf(adapter.Type()).TypeParams() != nil {
			continue
		}
		if sig, ok := adapter.Type().Underlying().(*types.Signature); ok && types.Implements(adapter.Type(), iface) {
			if function := s.madeUpFunction(name, sig, from, depth); function != nil {
				return func(w *writer) string { return w.object(adapter) + "(" + function(w) + ")" }
			}
		}
	}
	stub := s.standInFor(standInKey{t, true}, nil, nil, func(method string, sig *types.Signature) expr {
		if !stateless(name, method) {
			return nil
		}
		return s.madeUpBody(method, sig, constants(), depth)
	})
	if stub == nil {
		return nil
	}
	if from.fresh {
		return func(w *writer) string { return "new(" + w.typeName(stub.named) + ")" }
	}
	n := from.number()
	return func(w *writer) string { return w.typeName(stub.named) + "(" + n + ")" }
}

// stateless reports whether a method that does nothing can stand for a real one. A lock
// or a clock that does nothing would break the code that relies on it.
func stateless(param, method string) bool {
	return !regexp.MustCompile(`(?i)lock|^(acquire|now|sleep|after|tick)`).MatchString(method) && !strings.EqualFold(param, "clock")
}

// worthSupplying reports whether a function among a struct of settings should be given, and not left
// to its default. The default of a clock or of a test for errors does better than a constant.
func worthSupplying(field *types.Var) bool {
	sig := field.Type().Underlying().(*types.Signature)
	for _, v := range slices.Concat(slices.Collect(sig.Params().Variables()), slices.Collect(sig.Results().Variables())) {
		if isNamed(v.Type(), "time.Time") || isError(v.Type()) && sig.Results().Len() == 1 && isKind(sig.Results().At(0).Type(), types.Bool) {
			return false
		}
	}
	return true
}
