package infer

import (
	"fmt"
	"go/types"
	"math"
	"regexp"
	"slices"
	"strings"
)

// codec carries a number in a value of the user's type. Nil and zero values carry 0.
type codec struct {
	typ  types.Type
	kind codecKind
	// inner is the codec of what a pointer, slice or interface holds.
	inner *codec
	// fields are those of a struct that carry the number, the payload first.
	fields []field
	// whole says that all the fields are read back, so that a torn value shows.
	whole bool
}

type codecKind int

const (
	number codecKind = iota
	text
	boxed
	pointer
	sequence
	record
	rawPointer
	// task is a function that tells its number by panicking with it, which takes no shared variable.
	task
)

type field struct {
	*types.Var
	codec *codec
}

var (
	intType   = types.Typ[types.Int]
	intCodec  = &codec{typ: intType}
	errorType = types.Universe.Lookup("error").Type()

	payloadNames = strings.Fields("value val data item payload elem v param arg body msg n id key name")
	priorityName = regexp.MustCompile(`(?i)^(prio|priority|pri|score|rank|weight)$`)
)

// maxNesting ends the search for a payload in a type that holds itself.
const maxNesting = 4

// codecOf returns nil if no way is known to carry a number in the type.
func (s *search) codecOf(t types.Type, depth int) *codec {
	if depth > maxNesting {
		return nil
	}
	c := &codec{typ: t, whole: s.wholeValues}
	switch u := t.Underlying().(type) {
	case *types.Basic:
		return basicCodec(c, u)
	case *types.Interface:
		c.kind, c.inner = boxed, intCodec
		if !u.Empty() {
			c.inner = s.implement(t, nil, nil).codec()
		}
	case *types.Pointer:
		c.kind, c.inner = pointer, s.codecOf(u.Elem(), depth+1)
	case *types.Slice:
		if types.Identical(u.Elem(), types.Typ[types.Byte]) {
			return &codec{typ: t, kind: text}
		}
		c.kind, c.inner = sequence, s.codecOf(u.Elem(), depth+1)
	case *types.Array:
		if u.Len() > 0 {
			c.kind, c.inner = sequence, s.codecOf(u.Elem(), depth+1)
		}
	case *types.Signature:
		if c.kind = task; depth == 0 && u.Params().Len() == 0 {
			return c
		}
	case *types.Struct:
		if c.kind, c.fields = record, s.carriers(u, depth); c.fields != nil {
			return c
		}
	}
	if c.inner == nil {
		return nil
	}
	return c
}

func basicCodec(c *codec, t *types.Basic) *codec {
	switch {
	case t.Info()&(types.IsInteger|types.IsFloat) != 0:
		c.kind = number
	case t.Info()&types.IsString != 0:
		c.kind = text
	case t.Kind() == types.UnsafePointer:
		c.kind = rawPointer
	default:
		return nil
	}
	return c
}

// carriers picks the field that holds a struct's payload, and any that orders it.
// The others may be the structure's own, such as links and stamps.
func (s *search) carriers(t *types.Struct, depth int) []field {
	var fields []field
	for v := range t.Fields() {
		hidden := v.Name() == "_" || !v.Exported() && v.Pkg() != s.pkg
		link := types.Identical(deref(v.Type()).Underlying(), t) || isKind(v.Type(), types.UnsafePointer)
		if hidden || link {
			continue
		}
		if c := s.codecOf(v.Type(), depth+1); c != nil && (c.kind != boxed || c.inner == intCodec) {
			fields = append(fields, field{v, c})
		}
	}
	rank := func(f field) int {
		named := slices.Index(payloadNames, strings.ToLower(f.Name()))
		if named < 0 {
			named = len(payloadNames)
		}
		return named + 100*count(!f.Exported())
	}
	slices.SortStableFunc(fields, func(a, b field) int { return rank(a) - rank(b) })
	if len(fields) == 0 || s.wholeValues {
		return fields
	}
	payload := fields[0]
	return slices.DeleteFunc(fields, func(f field) bool { return f != payload && !priorityName.MatchString(f.Name()) })
}

// largest returns the largest number that the type can carry.
func (c *codec) largest() int {
	switch {
	case c.kind == record:
		return c.fields[0].codec.largest()
	case c.inner != nil:
		return c.inner.largest()
	case isKind(c.typ, types.Int8, types.Uint8):
		return math.MaxInt8
	case isKind(c.typ, types.Int16, types.Uint16):
		return math.MaxInt16
	}
	return math.MaxInt32
}

// encode returns an expression of the codec's type that carries the int n.
func (w *writer) encode(c *codec, n string) string {
	switch c.kind {
	case number:
		return w.convert(c.typ, intType, n)
	case text:
		return w.convert(c.typ, types.Typ[types.String], w.use("strconv")+".Itoa("+n+")")
	case boxed:
		return w.encode(c.inner, n)
	case sequence:
		return w.typeName(c.typ) + "{" + w.encode(c.inner, n) + "}"
	case record:
		var parts []string
		for _, f := range c.fields {
			parts = append(parts, w.member(f.Var)+": "+w.encode(f.codec, n))
		}
		return w.typeName(c.typ) + "{" + strings.Join(parts, ", ") + "}"
	case task:
		return w.typeName(unnamed(c.typ.Underlying().(*types.Signature))) + " { panic(" + n + ") }"
	case rawPointer:
		return w.helper("pack", "(n int) "+w.typeName(c.typ), "return "+w.typeName(c.typ)+"(&n)") + "(" + n + ")"
	}
	if c.inner.kind == record {
		return "&" + w.encode(c.inner, n)
	}
	body := fmt.Sprintf("var v %s = %s\nreturn &v", w.typeName(c.inner.typ), w.encode(c.inner, "n"))
	return w.helper("pack", "(n int) "+w.typeName(c.typ), body) + "(" + n + ")"
}

// MaxKeys is the most keys of a type that is compared by identity.
const MaxKeys = 255

// encodeKey is encode for a key: equal numbers give equal keys, pointers too.
func (w *writer) encodeKey(c *codec, n string) string {
	if !c.byIdentity() {
		return w.encode(c, n)
	}
	table := fmt.Sprintf("[%d]%s", MaxKeys+1, w.typeName(c.typ))
	body := fmt.Sprintf("for n := range keys {\nkeys[n] = %s\n}\nreturn keys", w.encode(c, "n"))
	return w.variable("keys", fmt.Sprintf("func() (keys %s) {\n%s\n}()", table, body)) + "[" + w.wrapped(n) + "]"
}

// wrapped keeps a key within the table, where the memory check asks for fresh keys without end.
func (w *writer) wrapped(n string) string {
	if w.allMethods {
		return fmt.Sprintf("%s%%%d", n, MaxKeys+1)
	}
	return n
}

func (c *codec) byIdentity() bool {
	return c.kind == pointer || c.kind == rawPointer || c.kind == record && c.fields[0].codec.byIdentity()
}

// decode returns an int expression for the number that v carries.
func (w *writer) decode(c *codec, v string) string {
	var body string
	switch c.kind {
	case number:
		return w.convert(intType, c.typ, v)
	case record:
		fields := c.fields
		if !c.whole {
			fields = fields[:1]
		}
		var parts []string
		for _, f := range fields {
			parts = append(parts, w.decode(f.codec, v+"."+w.member(f.Var)))
		}
		return w.same(parts)
	case text:
		body = fmt.Sprintf("n, _ := %s.Atoi(%s)\nreturn n", w.use("strconv"), w.convert(types.Typ[types.String], c.typ, "v"))
	case boxed:
		body = fmt.Sprintf("n, _ := v.(%s)\nreturn %s", w.typeName(c.inner.typ), w.decode(c.inner, "n"))
	case sequence:
		body = "if len(v) == 0 {\nreturn 0\n}\nreturn " + w.decode(c.inner, "v[0]")
	case task:
		body = "n := 0\nif v != nil {\nfunc() {\ndefer func() { n, _ = recover().(int) }()\nv()\n}()\n}\nreturn n"
	case rawPointer:
		body = "if v == nil {\nreturn 0\n}\nreturn *(*int)(v)"
	case pointer:
		target := "*v"
		switch c.inner.kind {
		case record:
			target = "v"
		case sequence:
			target = "(*v)"
		}
		body = "if v == nil {\nreturn 0\n}\nreturn " + w.decode(c.inner, target)
	}
	return w.helper("unpack", "(v "+w.typeName(c.typ)+") int", body) + "(" + v + ")"
}

// same returns the number that all the parts hold, and -1 if they differ, as after a torn read.
func (w *writer) same(parts []string) string {
	if len(parts) == 1 {
		return parts[0]
	}
	body := "for _, n := range parts {\nif n != parts[0] {\nreturn -1 // torn\n}\n}\nreturn parts[0]"
	return w.helper("same", "(parts ...int) int", body) + "(" + strings.Join(parts, ", ") + ")"
}

func (w *writer) convert(to, from types.Type, expr string) string {
	if types.Identical(to, from) {
		return expr
	}
	return w.typeName(to) + "(" + expr + ")"
}

func count(b bool) int {
	if b {
		return 1
	}
	return 0
}

// flaws scores a choice by what speaks against it. Each flaw outweighs all after it.
func flaws(worstFirst ...bool) (score int) {
	for _, flaw := range worstFirst {
		score = 2*score + count(flaw)
	}
	return score
}

func deref(t types.Type) types.Type {
	if p, ok := types.Unalias(t).(*types.Pointer); ok {
		return p.Elem()
	}
	return t
}

func isStruct(t types.Type) bool {
	_, ok := t.Underlying().(*types.Struct)
	return ok
}

func isKind(t types.Type, kinds ...types.BasicKind) bool {
	basic, ok := t.Underlying().(*types.Basic)
	return ok && slices.Contains(kinds, basic.Kind())
}

func isInteger(t types.Type) bool {
	basic, ok := t.Underlying().(*types.Basic)
	return ok && basic.Info()&types.IsInteger != 0
}

func isError(t types.Type) bool { return types.Identical(t, errorType) }

// isNamed reports whether t is the type with this name, such as "time.Duration".
func isNamed(t types.Type, name string) bool { return types.Unalias(t).String() == name }
