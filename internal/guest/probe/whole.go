package probe

import (
	"cmp"
	"fmt"
	"maps"
	"path/filepath"
	"slices"

	"github.com/chaos/chaos/internal/engine/rng"
	"github.com/chaos/chaos/internal/engine/sched"
	"github.com/chaos/chaos/internal/engine/serial"
	"github.com/chaos/chaos/internal/engine/workload"
	"github.com/chaos/chaos/oracle"
	"github.com/chaos/chaos/subject"
)

// ConstructorOption is the option through which the harness of all methods is told which constructor to use.
const ConstructorOption = "constructor"

// WholePlan is what names and signatures say about all of a type's methods.
type WholePlan struct {
	// Constructors has the one that shows most first.
	Constructors []Constructor
	Uses         []Use
	// Model is the one that the user named, if that is recognised by its row.
	Model string
	// IsLock says that the type is named as a lock, or can do nothing else. Otherwise its Lock may only set a flag.
	IsLock bool
	// Lingers says that goroutines may rightly outlive a teardown.
	Lingers bool
}

// Constructor is a way to make the type.
type Constructor struct {
	// Text is its call as the user would write it, with SizeMark for the size.
	Text  string
	Sizes []int
}

// Use is one operation of the harness of all methods.
type Use struct {
	oracle.Signature
	Stage subject.Stage
	// Once is set for every teardown, until the probe has seen a second call return.
	Closes, Once bool
	NotAfter     []string
	// Word is the method's name in lower case, or the operation that the user says it is.
	Word string
	// Handle says that it returns the number of a resource, and Plain that it takes nothing but a key and a context.
	Handle, Plain bool
	// Reads says that its name is one that a consumer or a reader would call.
	Reads bool
	// Idle marks the use that calls no method, and only lets time pass.
	Idle bool
}

// Whole is what the probe settled about all of a type's methods.
type Whole struct {
	// Constructor indexes the plan's, and Size is its argument.
	Constructor, Size int
	Uses              []Use
	Roles             []subject.Role
	Lingers           bool
	// LeftOut gives the reason for each method that proved unusable, and Varying lists
	// those whose answers vary on one thread.
	LeftOut map[string]string
	Varying []string
	// Protocol is the model that some of the methods keep to, or nil.
	Protocol *Protocol
	// Problem says why the methods cannot be called at all. Unmade says that the
	// constructor is to blame, and Uncontrolled that I/O or the like is.
	Problem              string
	Unmade, Uncontrolled bool
}

const (
	// callers is the number of threads of a script, scriptCount the number of scripts, and scriptCalls their length.
	callers, scriptCount, scriptCalls = 3, 48, 10
	// scriptVariants is the number of conditions that each script's answers are compared under.
	scriptVariants = 6
	// scriptTick is the virtual time of a step, in nanoseconds.
	scriptTick = 100_000
)

// FindWhole learns which of the methods can be called, and what must be allowed for.
// Modelled is what Find settled, or nil.
func (p Prober) FindWhole(modelled *Finding) *Whole {
	if !slices.ContainsFunc(p.Plan.Whole.Uses, func(use Use) bool { return use.Releases == "" }) {
		return &Whole{Problem: "has no method that can be called with made-up arguments"}
	}
	w := p.construct()
	if w.Problem != "" {
		return w
	}
	w.adopt(modelled)
	p.runScripts(w)
	if w.requireUses(p.Plan.Whole.Uses); w.Problem == "" {
		w.assignRoles(p.Plan.Roles)
		w.Protocol = p.findProtocol(w)
	}
	return w
}

// construct picks the constructor after which most methods work.
func (p Prober) construct() (best *Whole) {
	for i, c := range p.Plan.Whole.Constructors {
		for _, size := range c.Sizes {
			w := &Whole{Constructor: i, Size: size, Uses: slices.Clone(p.Plan.Whole.Uses), LeftOut: map[string]string{}, Lingers: p.Plan.Whole.Lingers}
			// One that registers itself with the standard library may work only once.
			_, end := p.try(w, nil)
			if end.Made {
				_, end = p.try(w, nil)
			}
			if !end.Made || end.Violation != nil {
				w.Problem = fmt.Sprintf("cannot be made: %s %s; say how with --new", Call(c.Text, size), ending(end))
				w.Unmade, w.Uncontrolled = !uncontrolled(end), uncontrolled(end)
				best = cmp.Or(best, w)
				continue
			}
			if p.tryEach(w); best == nil || best.Problem != "" || len(w.LeftOut) < len(best.LeftOut) {
				best = w
			}
			break
		}
		if best.Problem == "" && len(best.LeftOut) == 0 {
			break
		}
	}
	return best
}

func (p Prober) conditions(w *Whole) serial.Conditions {
	env := p.Env
	env.Threads, env.Options = callers, w.options()
	return serial.Conditions{Env: env, Tick: scriptTick}
}

func (w *Whole) options() map[string]int {
	return map[string]int{ConstructorOption: w.Constructor, SizeOption: w.Size}
}

// session lets a script call a new object. Any caller may call any of the uses.
func (p Prober) session(w *Whole, c serial.Conditions, script func(*workload.Subject, *serial.Session)) serial.Ending {
	free := Whole{Constructor: w.Constructor, Size: w.Size, Uses: slices.Clone(w.Uses)}
	for i := range free.Uses {
		free.Uses[i].Stage, free.Uses[i].Once = subject.Shared, false
	}
	s, err := workload.Bind(free.Subject(p.Whole))
	if err != nil {
		panic(err) // leaveOut keeps pairs whole, and nobody runs a script with no uses
	}
	r := serial.NewRunner(s)
	defer r.Close()
	r.Alive = p.Alive
	return r.Run(c, func(session *serial.Session) { script(s, session) })
}

func uncontrolled(end serial.Ending) bool {
	return end.Violation != nil && end.Violation.Cause == sched.Uncontrolled
}

// ending says what cut a session short.
func ending(end serial.Ending) string {
	switch v := end.Violation; {
	case v == nil:
		return "never returns"
	case v.Cause == sched.Panicked:
		return fmt.Sprintf("panics on one thread, at %s:%d", filepath.Base(v.File), v.Line)
	case v.Cause == sched.Uncontrolled:
		return fmt.Sprintf("reaches %s, at %s:%d", v.Text, filepath.Base(v.File), v.Line)
	}
	return "starts too many goroutines"
}

// tryEach leaves out the methods that never work, with made-up arguments, and learns
// which teardowns may be made only once.
func (p Prober) tryEach(w *Whole) {
	for _, use := range slices.Clone(w.Uses) {
		if w.index(use.Name) < 0 {
			continue
		}
		var end serial.Ending
		returned := false
		for _, before := range w.preludes(use) {
			if returned, end = p.try(w, append(before, use.Name)); returned || uncontrolled(end) {
				break
			}
		}
		switch {
		case use.Releases != "" && !uncontrolled(end) && p.Plan.Whole.IsLock && promises.MatchString(w.Uses[w.index(w.preludes(use)[0][0])].Word):
			// A lock that cannot be unlocked is broken, and its model is to say so.
		case !returned && (end.Violation != nil || use.Stage != subject.Shared || use.Idle):
			w.Uncontrolled = w.Uncontrolled || uncontrolled(end)
			if w.LeaveOut(use.Name, ending(end)); use.Idle {
				// A short ticker keeps the hour from ending, which is no fault of a method's or the constructor's.
				delete(w.LeftOut, use.Name)
			}
		case use.Once:
			twice, _ := p.try(w, []string{use.Name, use.Name})
			w.Uses[w.index(use.Name)].Once = !twice
		}
	}
}

// preludes lists the calls that may have to come before one that is to work.
func (w *Whole) preludes(use Use) (all [][]string) {
	if use.Releases == "" {
		all = [][]string{nil}
	}
	for _, other := range w.Uses {
		switch {
		case use.Releases != "":
			if other.Acquires == use.Releases {
				all = append(all, []string{other.Name})
			}
		case other.Stage != subject.Last && other.Releases == "" && other.Name != use.Name && (!other.Closes || use.Stage == subject.Last):
			all = append(all, []string{other.Name})
		}
	}
	return all
}

// try makes calls on one thread, and reports whether all returned. What ended an earlier one is not the last one's fault.
func (p Prober) try(w *Whole, names []string) (returned bool, end serial.Ending) {
	made := 0
	end = p.session(w, p.conditions(w), func(s *workload.Subject, session *serial.Session) {
		caller := session.Caller(1)
		for _, name := range names {
			made++
			if caller.Call(s.CallOf(s.OpIndex(name), 1)); !caller.Returned() {
				session.PassTime()
			}
			if !caller.Returned() {
				return
			}
		}
		returned = true
	})
	if made < len(names) && len(names) > 1 {
		_, end = p.try(w, names[len(names)-1:])
	}
	return returned, end
}

func (w *Whole) index(name string) int {
	return slices.IndexFunc(w.Uses, func(use Use) bool { return use.Name == name })
}

// LeaveOut drops a use, and those that make no pair without it.
func (w *Whole) LeaveOut(name, reason string) {
	w.Uses, w.LeftOut[name] = slices.DeleteFunc(w.Uses, func(use Use) bool { return use.Name == name }), reason
	for _, use := range w.Uses {
		paired := slices.ContainsFunc(w.Uses, func(other Use) bool {
			return use.Acquires != "" && other.Releases == use.Acquires || use.Releases != "" && other.Acquires == use.Releases
		})
		if !paired && use.Acquires+use.Releases != "" {
			w.LeaveOut(use.Name, "is half of a pair with "+name)
			return
		}
	}
}

// AllVary stops the comparing of answers, and reports whether any were being compared.
func (w *Whole) AllVary() (changed bool) {
	for i := range w.Uses {
		if use := &w.Uses[i]; !use.Inexact {
			use.Inexact, w.Varying, changed = true, append(w.Varying, use.Name), true
		}
	}
	return changed
}

// adopt takes over what the model has shown of adding and removing.
func (w *Whole) adopt(modelled *Finding) {
	if modelled == nil {
		return
	}
	model := makeModel(modelled.Model, modelled.Capacity)
	for _, op := range modelled.Ops {
		if i := w.index(op.Name); i >= 0 && w.Uses[i].Acquires+w.Uses[i].Releases == "" {
			s, _ := signature(model, op.As)
			w.Uses[i].Fills, w.Uses[i].Removes = s.Fills, s.Removes
		}
	}
}

// runScripts makes seeded calls under several conditions. It leaves out the methods
// that reach I/O only in some states, and notes those whose answers vary.
func (p Prober) runScripts(w *Whole) {
	for seed := 0; seed < scriptCount && w.shared() > 0; seed++ {
		usual, end := p.answers(w, p.conditions(w), seed)
		if uncontrolled(end) && len(usual) > 0 {
			w.LeaveOut(usual[len(usual)-1].name, ending(end))
			continue
		}
		for i := range scriptVariants {
			other, _ := p.answers(w, p.conditions(w).Variant(seed*scriptVariants+i), seed)
			for j := range min(len(usual), len(other)) {
				if usual[j].name != other[j].name || usual[j].returned != other[j].returned {
					break
				}
				if use := &w.Uses[w.index(usual[j].name)]; usual[j] != other[j] && !use.Inexact && use.Acquires == "" {
					use.Inexact, w.Varying = true, append(w.Varying, use.Name)
				}
			}
		}
	}
}

// answer is how one call of a script ended.
type answer struct {
	name     string
	returned bool
	result   oracle.Result
}

func (p Prober) answers(w *Whole, c serial.Conditions, seed int) (answers []answer, end serial.Ending) {
	end = p.session(w, c, func(s *workload.Subject, session *serial.Session) {
		random := rng.Source(seed)
		// Every other script keeps to adding and looking up, so that a cache gets to evict.
		uses := slices.DeleteFunc(slices.Clone(w.Uses), func(use Use) bool { return !use.Fills && use.Readback == oracle.NoReadback })
		if seed%2 == 0 || len(uses) == 0 {
			uses = w.Uses
		}
		for n := 1; n <= scriptCalls; n++ {
			use, caller := rng.Pick(&random, uses), session.Caller(1+random.Below(callers))
			call := s.CallOf(s.OpIndex(use.Name), n)
			if key := 1 + random.Below(c.Env.Keys); call.Key != 0 {
				call.Key = key
			}
			if !caller.Returned() || use.Stage != subject.Shared || use.Idle {
				continue
			}
			answers = append(answers, answer{name: use.Name})
			if caller.Call(call) && caller.Returned() {
				answers[len(answers)-1] = answer{use.Name, true, caller.Answer}
			}
		}
	})
	return answers, end
}

func (w *Whole) shared() (count int) {
	for _, use := range w.Uses {
		if use.Stage == subject.Shared && use.Releases == "" && !use.Idle {
			count++
		}
	}
	return count
}

// Enough reports whether so many of the planned methods are left that a pass would say something.
func (w *Whole) Enough(planned int) bool { return w.shared() > 0 && 3*len(w.Uses) > planned }

// requireUses also refuses a type to which nothing can be added, since its other methods would see it empty.
func (w *Whole) requireUses(planned []Use) {
	fills := func(use Use) bool { return use.Fills }
	if i := slices.IndexFunc(planned, fills); i >= 0 && !slices.ContainsFunc(planned, func(use Use) bool { return fills(use) && w.index(use.Name) >= 0 }) {
		w.Problem = fmt.Sprintf("cannot be given anything to hold: %s %s", planned[i].Name, w.LeftOut[planned[i].Name])
		return
	}
	if w.Enough(len(planned)) {
		return
	}
	w.Problem = "has no method that threads may call side by side"
	if names := slices.Sorted(maps.Keys(w.LeftOut)); names != nil {
		w.Problem = fmt.Sprintf("has too few methods that can be called with made-up arguments: %s %s", names[0], w.LeftOut[names[0]])
	}
}

// assignRoles splits the methods by their names.
func (w *Whole) assignRoles(roles Roles) {
	var ops []Op
	for _, use := range w.Uses {
		as := "enqueue"
		if use.Reads {
			as = "dequeue"
		}
		if use.Stage == subject.Shared && use.Acquires+use.Releases == "" {
			ops = append(ops, Op{use.Name, Reading{As: as}})
		}
	}
	if ops != nil {
		w.Roles = roles.assign(Queue, ops)
	}
}

// Remaining returns those of some names that have not been left out.
func (w *Whole) Remaining(names []string) (remaining []string) {
	for _, name := range names {
		if w.index(name) >= 0 {
			remaining = append(remaining, name)
		}
	}
	return remaining
}

// Signatures returns the operations of the type as its own specification.
func (w *Whole) Signatures() (signatures []oracle.Signature) {
	for _, use := range w.Uses {
		signatures = append(signatures, use.Signature)
	}
	return signatures
}

// Subject returns the harness of all methods as its own specification.
func (w *Whole) Subject(harness *workload.Subject) subject.Spec[workload.Object] {
	spec := subject.Spec[workload.Object]{New: harness.New, Model: oracle.Itself(w.Signatures()...), Roles: w.Roles, Options: w.options()}
	if w.Lingers {
		spec.Reclaim.Garbage = oracle.GarbageBounded
	}
	for _, use := range w.Uses {
		spec.Ops = append(spec.Ops, subject.Op[workload.Object]{
			Name: use.Name, Do: harness.Ops[harness.OpIndex(use.Name)].Do, Stage: use.Stage, Closes: use.Closes, Once: use.Once,
			NotAfter: w.Remaining(use.NotAfter),
		})
	}
	return spec
}

// NeedsItself reports whether the type has more to show than its model has covered.
// Roles rule that out: nothing says which thread may call the other methods.
func (f *Finding) NeedsItself() bool {
	w := f.Whole
	if w.Problem != "" || f.Roles != nil {
		return false
	}
	modelled := f.Ops
	if w.Protocol != nil {
		modelled = slices.Concat(modelled, w.Protocol.Ops)
	}
	return slices.ContainsFunc(w.Uses, func(use Use) bool {
		return !slices.ContainsFunc(modelled, func(op Op) bool { return op.Name == use.Name })
	})
}
