package infer

import (
	"cmp"
	"fmt"
	"go/ast"
	"go/types"
	"regexp"
	"slices"
	"strings"

	"github.com/chaos/chaos/internal/guest/probe"
	"github.com/chaos/chaos/internal/usercode/instrument/rewrite"
	"github.com/chaos/chaos/oracle"
	"github.com/chaos/chaos/subject"
)

// whole is the type seen with all its methods, and no model.
type whole struct {
	// constructors all make the same type. The one that shows most comes first.
	constructors []*constructor
	methods      []*types.Func
	uses         []*use
	leftOut      map[string]string
	// lingers says that goroutines may rightly outlive a teardown: they end with a context, or are the harness's own.
	lingers bool
}

// use is one operation of the harness of all methods.
type use struct {
	probe.Use
	// fn is nil for the release of a handle that releases itself.
	fn *types.Func
	// handle is the type of what a pair passes from the one call to the other, if anything.
	handle types.Type
	// finish is what releases such a handle: the name of its method, or "" to call it.
	finish string
	// keyType is that of the first argument that carries the key, and params counts the arguments but for contexts.
	keyType types.Type
	params  int
	flagged bool
	body    expr
}

// readies reports whether a method is one that the constructor calls.
func (all *whole) readies(name string) bool {
	return slices.ContainsFunc(all.constructors, func(c *constructor) bool {
		return strings.HasPrefix(c.starter, name) && slices.Contains(startNames, name) || name == "Init" && c.setup != nil
	})
}

// examineWhole works out how to call every exported method. Given is the constructor that --new spells, or nil.
func (s *search) examineWhole(c *candidate, given *constructor) {
	all := &c.whole
	if all.constructors = s.wholeConstructors(c, given); all.constructors == nil {
		return
	}
	defer func(before style) { s.style = before }(s.style)
	s.style = style{thorough: true, allMethods: true}
	all.methods, all.leftOut = methodsOf(all.constructors[0].subject()), map[string]string{}
	for _, fn := range all.methods {
		modelled := c.shapes != nil && c.shapes[0].find(fn.Name()) != nil
		if !fn.Exported() && !modelled || all.readies(fn.Name()) {
			continue
		}
		if all.leftOut[fn.Name()] = s.whyLeftOut(c, fn); all.leftOut[fn.Name()] == "" {
			all.uses = append(all.uses, s.newUse(c, fn))
		}
	}
	s.pair(c)
	s.findLifeCycle(c)
	s.writeCalls(c)
	s.findPassages(c)
	if all.uses != nil && s.usesTime(c) {
		all.uses = append(all.uses, idleUse())
	}
}

// usesTime reports whether the type's methods or constructors speak of time.
func (s *search) usesTime(c *candidate) bool {
	return slices.ContainsFunc(slices.Concat(methodsOf(c.named), c.makers), func(fn *types.Func) bool {
		decl := s.declaration(fn)
		return decl != nil && anyBelow(decl, isIdent("time"))
	})
}

// idleUse lets every made-up duration run out, so that entries expire and janitors come round while threads call.
func idleUse() *use {
	u := &use{body: func(w *writer) string {
		sleep := w.use("time") + ".Sleep"
		if w.unhooked {
			sleep = w.use(rewrite.HooksPath) + `.At("sleep@harness").Sleep`
		}
		return fmt.Sprintf("%s(61 * %s.Minute)\nreturn %s.Void()", sleep, w.use("time"), w.use(oraclePath))
	}}
	u.Name, u.Idle, u.Inexact = "an-hour-passes", true, true
	return u
}

func (s *search) wholeConstructors(c *candidate, given *constructor) (all []*constructor) {
	if given != nil {
		return []*constructor{given}
	}
	add := func(of *candidate, thorough bool) {
		made, err := s.bestConstructor(of, style{thorough: thorough, allMethods: true})
		if err == nil && !slices.ContainsFunc(all, func(known *constructor) bool {
			return !types.Identical(made.subject(), known.subject()) || made.text(s.pkg) == known.text(s.pkg)
		}) {
			all = append(all, made)
		}
	}
	add(c, true)
	add(c, false)
	for _, fn := range c.makers {
		if other := *c; fn.Exported() && !unsafeName.MatchString(fn.Name()) && len(all) < mostConstructors {
			other.makers = []*types.Func{fn}
			add(&other, true)
		}
	}
	return all
}

// mostConstructors is how many the harness offers, in case the first does not work with made-up arguments.
const mostConstructors = 4

func (s *search) whyLeftOut(c *candidate, fn *types.Func) string {
	switch home := fn.Pkg(); {
	case slices.Contains(s.request.Skip, fn.Name()):
		return "--skip"
	case home != nil && (home.Path() == "sync" || home.Path() == "sync/atomic"):
		return "promoted from package " + home.Path()
	case fromSettings(c, fn):
		return "belongs to its settings"
	case verbOf(s.word(fn)) != nil:
	case says(s.comment(fn), saysLocked), lockedName.MatchString(fn.Name()), s.reliesOnCallersLock(c, fn):
		return "its caller has to hold a lock"
	}
	return ""
}

func fromSettings(c *candidate, fn *types.Func) bool {
	owner := namedOf(fn.Signature().Recv().Type())
	return owner != nil && owner.Origin() != c.named && isStruct(owner) && settingsName.MatchString(owner.Obj().Name()) && !holdsSync(owner, true, nil)
}

var lockedName = regexp.MustCompile(`[a-z]Locked$|(?i:nolock|withoutlock|unlocked$)`)

// reliesOnCallersLock reports whether the type has a Lock for its callers, and the method takes no care of its own.
func (s *search) reliesOnCallersLock(c *candidate, fn *types.Func) bool {
	offersLock := slices.ContainsFunc(c.whole.methods, func(m *types.Func) bool {
		return m.Name() == "Lock" && m.Pkg() == s.pkg && m.Signature().Params().Len() == 0
	})
	return offersLock && s.declaration(fn) != nil && !s.anyIn(fn, func(n ast.Node) bool {
		call, ok := n.(*ast.CallExpr)
		return ok && anyBelow(call.Fun, func(n ast.Node) bool { _, ok := n.(*ast.SelectorExpr); return ok })
	})
}

// word returns a method's name in lower case, or that of the operation which the user says it is.
func (s *search) word(fn *types.Func) string {
	if op := s.request.Methods[fn.Name()]; slices.Contains(probe.NamedOps(), op) {
		return strings.ReplaceAll(op, "-", "")
	}
	return strings.ToLower(fn.Name())
}

var (
	camel        = regexp.MustCompile(`[A-Z]+[a-z0-9]*|[a-z0-9]+`)
	inexactWords = strings.Fields("len length size count counts cap capacity quantity cardinality stat stats statistics metric metrics " +
		"keys values items entries elements all range each foreach iter iterator iterate walk scan snapshot dump string list clone copy " +
		"slice map marshal save running waiting free idle busy active pending empty full available remaining used num sum total " +
		"clear purge reset flush expired cleanup sweep prune resize batch many multi bulk drain filter merge union intersect " +
		"intersection difference equal equals subset superset broadcast publish approx estimate")
	readWords = strings.Fields("get load peek contains has exists lookup find value state read")
	takeWords = strings.Fields(removes + " steal next")
)

func hasWord(name string, words []string) bool {
	return slices.ContainsFunc(camel.FindAllString(name, -1), func(word string) bool { return slices.Contains(words, strings.ToLower(word)) })
}

func configures(fn *types.Func) bool {
	return strings.HasPrefix(fn.Name(), "With") && !takesFunction(fn)
}

func takesFunction(fn *types.Func) bool {
	return slices.ContainsFunc(slices.Collect(fn.Signature().Params().Variables()), func(v *types.Var) bool { return isFunction(v.Type()) })
}

func isFunction(t types.Type) bool {
	_, ok := t.Underlying().(*types.Signature)
	return ok
}

func (s *search) newUse(c *candidate, fn *types.Func) *use {
	name := fn.Name()
	u := &use{fn: fn}
	u.Name, u.Word, u.Inexact = name, s.word(fn), hasWord(name, inexactWords) || sizeQuery.MatchString(name) || says(s.comment(fn), saysInexact)
	u.Reads = hasWord(name, readWords) || hasWord(name, takeWords) || sizeQuery.MatchString(name)
	u.Tries = prompt.MatchString(name) || timeoutName.MatchString(name) && !strings.HasPrefix(name, "Wait")
	if s.keepsToOneThread(c, fn) || s.callsEarlyMethod(c, fn) {
		u.Stage = subject.First
	}
	return u
}

// callsEarlyMethod reports whether a method, which takes no lock, calls one that is documented to come before all use.
func (s *search) callsEarlyMethod(c *candidate, fn *types.Func) bool {
	return slices.ContainsFunc(c.whole.methods, func(other *types.Func) bool {
		return other.Exported() && says(s.comment(other), saysEarly) && s.anyIn(fn, func(n ast.Node) bool { return calls(n, other.Name()) })
	}) && !s.anyIn(fn, func(n ast.Node) bool { return calls(n, "Lock", "Do") })
}

// keepsToOneThread reports whether a method configures, or is documented as not concurrent.
func (s *search) keepsToOneThread(c *candidate, fn *types.Func) bool {
	own, _ := s.documentation(c.name)
	named := slices.ContainsFunc(sentences(own), func(sentence string) bool {
		return fn.Name() != c.name && mentions(sentence, fn.Name()) && says(sentence, saysUnsafe)
	})
	results := fn.Signature().Results()
	chains := results.Len() == 1 && namedOf(results.At(0).Type()) != nil && namedOf(results.At(0).Type()).Origin() == c.named
	comment := s.comment(fn)
	builds := chains && (strings.HasPrefix(fn.Name(), "With") || strings.HasPrefix(fn.Name(), "Set") && s.onlyAssigns(c, fn))
	return configures(fn) || builds || named || unsafeName.MatchString(fn.Name()) ||
		fn.Name() == "Init" || strings.HasPrefix(fn.Name(), "Unmarshal") || s.plugsIn(c, fn) ||
		(says(comment, saysUnsafe) || says(comment, saysEarly)) && !says(comment, saysOpen)
}

// plugsIn reports whether a method does nothing but store a function or an interface, such as a
// logger. By custom that comes first.
func (s *search) plugsIn(c *candidate, fn *types.Func) bool {
	params := fn.Signature().Params()
	if params.Len() != 1 || !s.onlyAssigns(c, fn) {
		return false
	}
	iface, isInterface := params.At(0).Type().Underlying().(*types.Interface)
	return isFunction(params.At(0).Type()) || isInterface && !iface.Empty()
}

// onlyAssigns reports whether a method writes a field and calls nothing, in a type that makes no promise for all its methods.
func (s *search) onlyAssigns(c *candidate, fn *types.Func) bool {
	decl := s.declaration(fn)
	if safe, _ := s.documentedSafety(c); safe || decl == nil || decl.Body == nil || len(decl.Body.List) == 0 {
		return false
	}
	return assignsTo(decl.Body.List[0], s.receiverName(fn)) && !s.anyIn(fn, func(n ast.Node) bool { _, ok := n.(*ast.CallExpr); return ok })
}

// closers has the names of teardowns, the most final first.
var closers = []*regexp.Regexp{
	regexp.MustCompile(`^(close|shutdown|destroy|dispose|terminate|teardown)(and)?(wait|now|gracefully|context|withcontext)?$`),
	regexp.MustCompile(`^(graceful)?(stop|quit|halt|release)(and)?(wait|now|gracefully|timeout)?$`),
}

// findLifeCycle marks the teardowns, and a Wait that ends the object's use.
func (s *search) findLifeCycle(c *candidate) {
	all := &c.whole
	all.lingers = all.constructors[0].contextual || handsOutChannels(c)
	final := true
	var teardowns []string
	for _, closer := range closers {
		found := false
		for _, u := range all.uses {
			if u.fn == nil || u.Acquires+u.Releases != "" || !closer.MatchString(u.Word) || !takesOnlyContext(u.fn) {
				continue
			}
			if u.Closes, u.Once, u.Inexact, found = final, true, true, true; u.Stage == subject.First || says(s.comment(u.fn), saysAlone) {
				u.Stage = subject.Last
			}
			teardowns = append(teardowns, u.Name)
		}
		final = final && !found
	}
	spawns := slices.ContainsFunc(all.uses, func(u *use) bool {
		return u.fn != nil && u.Stage == subject.Shared && (takesFunction(u.fn) || u.Name == "Done")
	})
	for _, u := range all.uses {
		if spawns && u.fn != nil && strings.HasPrefix(u.Name, "Wait") && takesOnlyContext(u.fn) {
			u.Stage = subject.Last
		}
		if u.fn != nil && !u.Once && u.Releases == "" && says(s.comment(u.fn), saysOpen) {
			u.NotAfter = teardowns
		}
	}
}

// handsOutChannels reports whether the type's goroutines may be waiting for its user to receive.
func handsOutChannels(c *candidate) bool {
	return outlets(c.named, "") != nil || slices.ContainsFunc(c.whole.uses, func(u *use) bool {
		return u.fn != nil && slices.ContainsFunc(slices.Collect(u.fn.Signature().Results().Variables()), func(v *types.Var) bool {
			return outlets(v.Type(), u.Name) != nil
		})
	})
}

var (
	insertWords = strings.Fields(inserts + " set store register subscribe")
	deleteWords = strings.Fields(deletes + " unregister deregister unsubscribe evict forget invalidate")
)

func firstWord(name string) string {
	return strings.ToLower(camel.FindString(cmp.Or(strings.TrimPrefix(name, "Try"), name)))
}

// findPassages marks the methods that add, those that surely take out again what those added, and one that reads back.
func (s *search) findPassages(c *candidate) {
	var lead *use
	for _, u := range c.whole.uses {
		if u.Fills = u.plain() && spelledAs(u.Name, insertWords) && (u.Key || u.Value) && !takesFunction(u.fn); u.Fills {
			lead = cmp.Or(lead, u)
		}
	}
	for _, u := range c.whole.uses {
		if !u.plain() {
			continue
		}
		switch {
		case lead == nil:
		case lead.Key:
			u.Removes = spelledAs(u.Name, deleteWords) && u.params == 1 && u.keyType != nil && lead.keyType != nil && types.Identical(u.keyType, lead.keyType)
		default:
			u.Removes = spelledAs(u.Name, strings.Fields(removes)) && u.params == 0 && u.fn.Signature().Results().Len() > 0
		}
		if spelledAs(u.Name, readWords[:len(readWords)-1]) && !u.Value && !u.Inexact && !takesFunction(u.fn) && (u.Key || lead == nil) {
			u.Readback = map[bool]oracle.Readback{true: oracle.ReadEachKey, false: oracle.ReadOnce}[u.Key]
		}
	}
}

// plain reports whether the use is a method that threads call, and no half of a pair.
func (u *use) plain() bool {
	return u.fn != nil && u.Stage == subject.Shared && u.Acquires+u.Releases == "" && !u.Once
}

var lockName = regexp.MustCompile(`(^|[^bBcC])(?i:lock)|(?i:mutex|latch)`)

func (s *search) planWhole(c *candidate, spurious bool) (plan probe.WholePlan) {
	if probe.Named(s.request.Model) {
		plan.Model = s.request.Model
	}
	plan.Lingers = c.whole.lingers
	plan.IsLock = lockName.MatchString(c.name+" "+s.pkg.Name()) ||
		!slices.ContainsFunc(c.whole.uses, func(u *use) bool { return u.Acquires+u.Releases == "" && !u.Idle })
	for _, made := range c.whole.constructors {
		sizes := s.sizes(made, c.name, nil)
		if sizes == nil {
			sizes = []int{0}
		}
		plan.Constructors = append(plan.Constructors, probe.Constructor{Text: made.text(s.pkg), Sizes: sizes})
	}
	for _, u := range c.whole.uses {
		u.Tries = u.flagged && (u.Tries || spurious)
		plan.Uses = append(plan.Uses, u.Use)
	}
	return plan
}

// op writes one operation. Fields go between its Name and its Do.
func (all *whole) op(w *writer, api, name, fields string) string {
	w.allMethods = true
	defer func() { w.allMethods = false }()
	body := all.uses[slices.IndexFunc(all.uses, func(u *use) bool { return u.Name == name })].body(w)
	object, call := "s", "c"
	if !regexp.MustCompile(`\bs[.)]`).MatchString(body) {
		object = "_"
	}
	if !regexp.MustCompile(`\bc\.`).MatchString(body) {
		call = "_"
	}
	return fmt.Sprintf("{Name: %q,%s Do: func(%s %s, %s %s.Call) %s.Result {\n%s\n}},\n",
		name, fields, object, w.typeName(all.constructors[0].subject()), call, api, w.use(oraclePath), body)
}

func (all *whole) plainOps(w *writer, api string) (ops []string) {
	for _, u := range all.uses {
		ops = append(ops, all.op(w, api, u.Name, ""))
	}
	return ops
}

// wholeSpec writes a spec whose constructor is one of several, as the probe's option says.
func (w *writer) wholeSpec(api string, constructors []*constructor, fields string, ops []string) string {
	making := w.making(constructors[0])
	for i, c := range constructors[1:] {
		making = fmt.Sprintf("\nif env.Options[%q] == %d {\n%s\n}\n%s", probe.ConstructorOption, i+1, w.making(c), making)
	}
	return w.spec(api, constructors[0].subject(), making, fields, ops)
}
