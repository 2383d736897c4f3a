package infer

import (
	"fmt"
	"go/token"
	"go/types"
	"regexp"
	"strings"
)

// standIn is an integer type that the harness declares, with the methods that an
// interface or a constraint asks of an element, such as Less or String.
type standIn struct {
	named  *types.Named
	bodies []expr
}

// standInKey is an interface, and whether its stand-in is a mere stub.
type standInKey struct {
	iface types.Type
	stub  bool
}

// expr writes a piece of the harness.
type expr func(*writer) string

func literal(text string) expr { return func(*writer) string { return text } }

func (s *standIn) codec() *codec {
	if s == nil {
		return nil
	}
	return &codec{typ: s.named}
}

// implement returns a stand-in with the methods of an interface, or nil if their
// meaning cannot be guessed. In their signatures it takes the place of self, and
// other type parameters are replaced as given.
func (s *search) implement(iface types.Type, self *types.TypeParam, given bindings) *standIn {
	return s.standInFor(standInKey{iface: iface}, self, given, s.function)
}

func (s *search) standInFor(key standInKey, self *types.TypeParam, given bindings, write func(string, *types.Signature) expr) *standIn {
	if known, ok := s.standIns[key]; ok {
		return known
	}
	name := fmt.Sprintf("%sItem%d", lowerFirst(s.prefix), len(s.standIns)+1)
	made := &standIn{named: types.NewNamed(types.NewTypeName(token.NoPos, s.pkg, name, nil), intType, nil)}
	s.standIns[key] = made
	replace := func(tuple *types.Tuple) *types.Tuple {
		var vars []*types.Var
		for v := range tuple.Variables() {
			t := v.Type()
			if t == self {
				t = made.named
			} else if given[t] != nil {
				t = given[t]
			}
			vars = append(vars, types.NewParam(token.NoPos, nil, "", t))
		}
		return types.NewTuple(vars...)
	}
	for m := range key.iface.Underlying().(*types.Interface).Methods() {
		receiver := types.NewParam(token.NoPos, nil, "a", made.named)
		sig := types.NewSignatureType(receiver, nil, nil, replace(m.Signature().Params()), replace(m.Signature().Results()),
			m.Signature().Variadic())
		body := write(m.Name(), sig)
		if body == nil || !m.Exported() && m.Pkg() != s.pkg {
			s.standIns[key] = nil
			return nil
		}
		made.named.AddMethod(types.NewFunc(token.NoPos, s.pkg, m.Name(), sig))
		made.bodies = append(made.bodies, body)
	}
	return made
}

var equality = regexp.MustCompile(`(?i)eq|same`)

// function returns the signature and body of a function that the user's code is
// given: one that compares two elements, derives a value such as a hash from one,
// or is only told of something. It returns nil for any other.
func (s *search) function(name string, sig *types.Signature) expr {
	var operands []expr
	names := make([]string, sig.Params().Len())
	for i := range names {
		names[i] = string(rune('b' + i))
		if c := s.codecOf(sig.Params().At(i).Type(), 0); c != nil {
			operands = append(operands, func(w *writer) string { return w.decode(c, names[i]) })
		}
	}
	result := sig.Results()
	compares := result.Len() == 1 && (isKind(result.At(0).Type(), types.Bool, types.Int) && !hashing.MatchString(name))
	if sig.Recv() != nil && (len(operands) == 0 || compares && len(operands) == 1) {
		operands = append([]expr{literal("int(a)")}, operands...)
	}
	var value expr
	switch {
	case result.Len() == 0:
	case result.Len() > 1 || len(operands) == 0 || sig.Variadic():
		return nil
	case compares && len(operands) == 2:
		value = comparison(name, result.At(0).Type(), operands[0], operands[1])
	default:
		c := s.codecOf(result.At(0).Type(), 0)
		if c == nil {
			return nil
		}
		value = func(w *writer) string { return w.encode(c, operands[0](w)) }
	}
	return func(w *writer) string {
		var params []string
		for i, name := range names {
			param := w.typeName(sig.Params().At(i).Type())
			if sig.Variadic() && i == len(names)-1 {
				param = "..." + strings.TrimPrefix(param, "[]")
			}
			params = append(params, name+" "+param)
		}
		if value == nil {
			return "(" + strings.Join(params, ", ") + ") {}"
		}
		return fmt.Sprintf("(%s) %s { return %s }", strings.Join(params, ", "), w.typeName(result.At(0).Type()), value(w))
	}
}

var hashing = regexp.MustCompile(`(?i)hash|shard`)

func comparison(name string, result types.Type, a, b expr) expr {
	operator := " < "
	if !isKind(result, types.Bool) {
		operator = " - "
	} else if equality.MatchString(name) {
		operator = " == "
	}
	return func(w *writer) string { return a(w) + operator + b(w) }
}

// declare adds a stand-in to the harness.
func (w *writer) declare(s *standIn) {
	name := s.named.Obj().Name()
	text := fmt.Sprintf("// %s has the methods that the package asks for.\ntype %[1]s int\n", name)
	outer := w.locals
	for i, body := range s.bodies {
		// A method cannot see the test's own helpers, so it gets those that it needs.
		w.locals = nil
		head, rest, _ := strings.Cut(body(w), " {")
		text += fmt.Sprintf("\nfunc (a %s) %s%s {%s%s\n", name, w.member(s.named.Method(i)), head, w.declarations(), rest)
	}
	w.locals = outer
	w.types = append(w.types, text)
}

func lowerFirst(name string) string {
	letters := []rune(name)
	return strings.ToLower(string(letters[:1])) + string(letters[1:])
}
