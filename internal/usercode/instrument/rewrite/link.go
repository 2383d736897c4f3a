package rewrite

import (
	"fmt"
	"go/ast"
	"go/types"
	"slices"
	"strconv"
	"strings"
)

// link is a go:linkname directive that names a function of the standard library.
type link struct {
	directive *ast.Comment
	file      *ast.File
	target    string
}

// stand is what takes the place of a function of the runtime.
type stand struct {
	// when is the hook that says whether to use it. Without one it is always used.
	when string
	// call is a template, in which $0, $1 and so on are the function's parameters.
	call       string
	parameters int
}

var (
	random   = stand{"Seeded", "$h.Random()", 0}
	below    = stand{"Seeded", "$h.Below($0)", 1}
	yield    = stand{"InRun", "$h.At($l).Gosched()", 0}
	pin      = stand{"InRun", "$h.At($l).ProcPin()", 0}
	unpin    = stand{"InRun", "$h.At($l).ProcUnpin()", 0}
	semaDown = stand{"InRun", "$h.At($l).Semacquire($0)", 1}
	semaUp   = stand{"InRun", "$h.At($l).Semrelease($0)", 1}
	nanotime = stand{"InRun", "$h.Nanotime()", 0}
)

var stands = map[string]stand{
	"runtime.fastrand": random, "runtime.fastrand64": random, "runtime.fastrandu": random, "runtime.rand": random,
	"runtime.cheaprand": random, "runtime.rand32": random, "runtime.cheaprand64": {"Seeded", "$h.Random() >> 1", 0},
	"runtime.fastrandn": below, "runtime.cheaprandn": below, "runtime.randn": below,
	"runtime.memhash":      {"", "$h.MemHash($h.Address($0), $1, $2)", 3},
	"runtime.memhash32":    {"", "$h.MemHash($h.Address($0), $1, 4)", 2},
	"runtime.memhash64":    {"", "$h.MemHash($h.Address($0), $1, 8)", 2},
	"runtime.strhash":      {"", "$h.StrHash($h.Address($0), $1)", 2},
	"runtime.nilinterhash": {"", "$h.AnyHash($h.Address($0), $1)", 2},
	"runtime.typehash":     {"", "$h.TypeHash($h.Address($0), $h.Address($1), $2)", 3},
	"runtime.stringHash":   {"", "$h.StrHash($h.Address(&$0), $1)", 2},
	"runtime.efaceHash":    {"", "$h.AnyHash($h.Address(&$0), $1)", 2},
	"runtime.nanotime":     nanotime, "runtime.nanotime1": nanotime, "runtime.cputicks": nanotime,
	"runtime.procPin": pin, "sync.runtime_procPin": pin, "sync/atomic.runtime_procPin": pin,
	"runtime.procUnpin": unpin, "sync.runtime_procUnpin": unpin, "sync/atomic.runtime_procUnpin": unpin,
	"runtime.procyield": yield, "runtime.osyield": yield, "runtime.goyield": yield, "sync.runtime_doSpin": yield,
	"sync.runtime_canSpin":    {"InRun", "$0 < 4", 1},
	"sync.runtime_Semacquire": semaDown, "sync.runtime_SemacquireMutex": semaDown, "runtime.semacquire": semaDown,
	"sync.runtime_Semrelease": semaUp, "runtime.semrelease": semaUp,
}

// harmless lists the functions of the runtime that only allocate, copy or compare memory.
var harmless = words(`runtime.memmove runtime.memequal runtime.memclrNoHeapPointers runtime.memclrHasPointers
	runtime.typedmemmove runtime.typedmemclr runtime.mallocgc runtime.newobject runtime.newarray runtime.growslice
	runtime.noescape runtime.add reflect.unsafe_New reflect.unsafe_NewArray reflect.typedmemmove`)

func words(list string) map[string]bool {
	set := map[string]bool{}
	for word := range strings.FieldsSeq(list) {
		set[word] = true
	}
	return set
}

// linknames returns the go:linkname directives of a file, by local name.
func linknames(file *ast.File) map[string]*link {
	links := map[string]*link{}
	for _, comments := range file.Comments {
		for _, c := range comments.List {
			if fields := strings.Fields(c.Text); len(fields) > 1 && fields[0] == "//go:linkname" {
				links[fields[1]] = &link{c, file, strings.Join(fields[2:], "")}
			}
		}
	}
	return links
}

func (u *unit) findLinks(file *ast.File) {
	for name, l := range linknames(file) {
		slash := strings.LastIndexByte(l.target, '/') + 1
		last, _, _ := strings.Cut(l.target[slash:], ".")
		// A package that is not in the build is unknown to Standard, so only the name can tell.
		path := l.target[:slash] + last
		first, _, _ := strings.Cut(path, "/")
		if (u.Standard(path) || linkable[first]) && !harmless[l.target] {
			u.links[name] = l
			u.pins = u.pins || stands[l.target] == pin
		}
	}
}

// linkable lists the standard packages that a program can link to without importing them.
var linkable = words("runtime sync internal time syscall reflect os")

// linkOf returns the link that gives a function of this file its body, or nil.
func (r *rewriter) linkOf(f *ast.FuncDecl) *link {
	if l := r.links[f.Name.Name]; l != nil && l.file == r.file && f.Body == nil && f.Recv == nil {
		return l
	}
	return nil
}

// linked gives a linked function a body, and links another name in its place.
func (r *rewriter) linked(f *ast.FuncDecl, l *link) string {
	native := r.prefix + "Linked" + f.Name.Name
	declared, names := r.parameters(f.Type.Params)
	results, deliver := "", "%s; return"
	if f.Type.Results != nil {
		results, deliver = r.source(f.Type.Results), "return %s"
	}
	forward := fmt.Sprintf(deliver, native+"("+strings.Join(names, ", ")+")")
	body := r.hook("Refuse", strconv.Quote(l.target)) + "; " + forward
	if s, ok := stands[l.target]; ok && len(names) >= s.parameters && f.Type.Results.NumFields() <= 1 {
		call := r.expand(s.call, verbOf(l.target[strings.LastIndexAny(l.target, "._")+1:]), f, names...)
		if f.Type.Results.NumFields() == 1 {
			call = "(" + r.source(f.Type.Results.List[0].Type) + ")(" + call + ")"
		}
		if body = fmt.Sprintf(deliver, call); s.when != "" {
			body = fmt.Sprintf("if %s { %s }; %s", r.hook(s.when), body, forward)
		}
	}
	// Directives such as go:noescape stand before the declaration, and belong to the bodiless one.
	return fmt.Sprintf("func %s(%s) %s\n//go:linkname %[1]s %[4]s\n//go:nocheckptr\n%[5]sfunc %[6]s(%[2]s) %[3]s { %[7]s }%[8]s",
		native, declared, results, l.target, r.lineOf(f.Pos()), f.Name.Name, body, r.lineOf(f.End()))
}

// parameters names every parameter. It returns their declaration, and the arguments that pass them on.
func (r *rewriter) parameters(list *ast.FieldList) (declared string, args []string) {
	for _, field := range list.List {
		for range max(len(field.Names), 1) {
			name := r.local("Arg", len(args))
			declared += name + " " + r.source(field.Type) + ", "
			if _, variadic := field.Type.(*ast.Ellipsis); variadic {
				name += "..."
			}
			args = append(args, name)
		}
	}
	return declared, args
}

// assembly reports whether a function has neither a body nor a link.
func (u *unit) assembly(f *types.Func) bool {
	pkg := f.Pkg()
	if pkg == nil || u.Standard(pkg.Path()) {
		return false
	}
	if u.bodiless[pkg] == nil {
		files := u.Files
		if pkg != u.Types && u.Syntax != nil {
			files = u.Syntax(pkg)
		} else if pkg != u.Types {
			return false
		}
		u.bodiless[pkg] = bodilessIn(files)
	}
	return u.bodiless[pkg][f.Name()]
}

func bodilessIn(files []*ast.File) map[string]bool {
	names := map[string]bool{}
	for _, file := range files {
		for _, decl := range file.Decls {
			if f, ok := decl.(*ast.FuncDecl); ok && f.Body == nil && f.Recv == nil {
				names[f.Name.Name] = true
			}
		}
	}
	for _, file := range files {
		for name := range linknames(file) {
			delete(names, name)
		}
	}
	return names
}

// hasher renders the read of a field, if that may be the hash function in the runtime's record of a map type.
func (r *rewriter) hasher(e ast.Expr) (text string, ok bool) {
	const offsetInMapType = 72
	selector, _ := e.(*ast.SelectorExpr)
	selection := r.Info.Selections[selector]
	if selection == nil || selection.Kind() != types.FieldVal || len(selection.Index()) != 1 || !selection.Indirect() {
		return "", false
	}
	signature, _ := core(selection.Type()).(*types.Signature)
	if signature == nil || !types.Identical(signature, hasherType) {
		return "", false
	}
	fields := slices.Collect(core(pointee(selection.Recv())).(*types.Struct).Fields())[:selection.Index()[0]+1]
	if slices.ContainsFunc(fields, func(f *types.Var) bool { return contains(f.Type(), isTypeParameter) }) {
		return "", false
	}
	if types.SizesFor("gc", "amd64").Offsetsof(fields)[len(fields)-1] != offsetInMapType {
		return "", false
	}
	return r.hook("Hasher", "&"+r.place(e)), true
}

var hasherType = func() types.Type {
	word := types.NewParam(0, nil, "", types.Typ[types.Uintptr])
	key := types.NewParam(0, nil, "", types.Typ[types.UnsafePointer])
	return types.NewSignatureType(nil, nil, nil, types.NewTuple(key, word), types.NewTuple(word), false)
}()
