package probe

import (
	"fmt"
	"maps"
	"slices"

	"github.com/chaos/chaos/internal/engine/exit"
	"github.com/chaos/chaos/internal/engine/workload"
	"github.com/chaos/chaos/internal/result"
	"github.com/chaos/chaos/oracle"
	"github.com/chaos/chaos/subject"
)

// Prober probes one type.
type Prober struct {
	Plan Plan
	// Harnesses has one subject for each shape, with no model. Its operations
	// return all that the methods do.
	Harnesses []*workload.Subject
	// Whole has an operation for each use of Plan.Whole. It is nil if there is none.
	Whole *workload.Subject
	// Env is what the constructor is given, but for its size.
	Env subject.Env
	// Alive is called before each run of the user's code.
	Alive func()
}

// Find settles the reading of the type. Where that is in doubt, it takes the one that
// accuses least, which may be no model at all. An error says which flag is wrong.
func (p Prober) Find() (*Finding, error) {
	modelled, err := p.findModel()
	if err != nil && p.Plan.Strict {
		return nil, err
	}
	found := modelled
	if err != nil {
		modelled, found = nil, &Finding{Unmodelled: "no model was taken: " + err.Error()}
		if !p.Plan.Shapes[0].Methods[0].Guessed {
			found.Readings, found.Unmodelled = []string{found.Unmodelled}, ""
		}
	} else if modelled == nil {
		found = &Finding{}
	}
	found.Whole = p.FindWhole(modelled)
	return found, nil
}

// findModel returns the first shape that agrees, or else the first. It returns nil if there is none.
func (p Prober) findModel() (*Finding, error) {
	shapes := p.Plan.Shapes
	if shapes == nil {
		return nil, nil
	}
	found, err := p.findShape(0)
	for i := 1; i < len(shapes); i++ {
		// A queue that has not been started can look like one that holds nothing.
		if err == nil && found.Script == nil && (found.Model != Synchronous || !shapes[i].Started) {
			continue
		}
		other, otherErr := p.findShape(i)
		remade := shapes[i].Constructor != shapes[0].Constructor
		if otherErr != nil && remade && slices.Equal(shapes[i].Models, shapes[0].Models) {
			// Made with more care it is not sure to be wrong, so the plain constructor may be to blame.
			found, err = nil, otherErr
		}
		if otherErr != nil || other.Script != nil && (err == nil || !remade) {
			continue
		}
		if shapes[i].Unlikely && other.Script == nil {
			other.Readings = append(other.Readings, otherModel(other.Model, shapes[0].Models[0]))
		}
		if found, err = other, nil; other.Script == nil {
			break
		}
	}
	return found, err
}

// findShape tries the constructor's sizes, smallest first, since a small
// structure soon wraps around, fills and grows.
func (p Prober) findShape(index int) (*Finding, error) {
	sizes := p.Plan.Shapes[index].Sizes
	if sizes == nil {
		sizes = []int{0}
	}
	for i := 0; ; i++ {
		t, last := p.newTrial(index, sizes[i]), i == len(sizes)-1
		if made := t.run(nil); !made.made && made.Kind != result.Uncontrolled {
			if last {
				return nil, t.cannotConstruct(made)
			}
			continue
		}
		f, err := t.settle()
		if err != nil {
			return nil, err
		}
		if i == 0 && !last && t.cramped(f) {
			continue
		}
		if f.script != nil && !f.culprit.Guessed {
			f = t.atRest(f)
		}
		if f.script != nil && !holdsItems(f.name) {
			if larger := p.roomier(t, index, sizes[i+1:]); larger != nil {
				return larger, nil
			}
		}
		return t.finding(index, f, p.Plan.Roles), t.unsettled(f, p.Plan)
	}
}

// atRest returns the fit under which the type agrees if its goroutines come to rest between
// calls, or else f. A loss that depends on the schedule is no eviction: the search is to find it.
func (t *trial) atRest(f *fit) *fit {
	t.resting = true
	defer func() { t.resting = false }()
	if rested := t.bestFit(); rested.settled() {
		return rested
	}
	return f
}

// cramped reports whether a structure keeps so many slots to itself that it holds
// one item, which shows no order, or none.
func (t *trial) cramped(f *fit) bool {
	if f.settled() {
		return f.capacity == 1
	}
	return holdsItems(f.name) && t.drain(1) == nil
}

func (p Prober) newTrial(index, size int) *trial {
	shape := p.Plan.Shapes[index]
	t := &trial{
		Shape: &shape, harness: p.Harnesses[index], env: p.Env, pinned: p.Plan.Pinned, alive: p.Alive,
		waits: map[string]bool{}, leftOut: map[string]string{},
	}
	t.env.Options = map[string]int{SizeOption: size}
	return t
}

func (t *trial) settle() (*fit, error) {
	if t.ZeroValue {
		first := call{t.Methods[0].Name, oracle.Args{Key: 1, Value: 1}}
		if o := t.run([]call{first}); o.Kind == result.Panic || o.Waits {
			return nil, exit.BadInputf("it has no constructor, and %s on its zero value %s. Say how to make one "+
				"with --new; to check the zero value all the same, say --new '%s'", first.method, o.failure(), t.Constructor)
		}
	}
	if !holdsItems(t.Models[0]) {
		return t.bestFit(), nil
	}
	if err := t.measure(); err != nil {
		return nil, err
	}
	if t.Models[0] == Synchronous || t.limit == 0 && t.waits[t.Methods[0].Name] && t.waits[t.Methods[1].Name] {
		return t.rendezvous(), nil
	}
	f := t.bestFit()
	if f.settled() || t.pinned && t.size() < roomy {
		return f, nil
	}
	holds, behaviour := t.overflows()
	if holds == 0 {
		return f, nil
	}
	if err := t.keepRoomy(holds, behaviour); err != nil {
		return nil, err
	}
	return t.bestFit(), nil
}

// rendezvous reads a queue that holds nothing, on which one thread can make no call.
func (t *trial) rendezvous() *fit {
	f := &fit{hypothesis: hypothesis{name: Synchronous, model: makeModel(Synchronous, 0)}, leftOut: map[string]string{}}
	t.waits[t.Methods[0].Name], t.waits[t.Methods[1].Name] = true, true
	for _, m := range t.Methods {
		if ops := t.readings(f.hypothesis, m); ops != nil {
			f.ops = append(f.ops, ops[0])
		} else {
			f.leftOut[m.Name] = "is no operation of a " + Synchronous
		}
	}
	return f
}

// roomier returns the finding for a larger size that makes the disagreement go
// away, as with a cache that evicts, or nil.
func (p Prober) roomier(small *trial, index int, sizes []int) *Finding {
	for _, size := range sizes {
		t := p.newTrial(index, size)
		if f := t.bestFit(); f.settled() {
			found := t.finding(index, f, p.Plan.Roles)
			found.Readings = append(found.Readings, fmt.Sprintf("it was made with size %d, since with size %d it drops or refuses keys. "+
				"If it must not, say --capacity %[2]d", size, small.size()))
			return found
		}
	}
	return nil
}

// unsettled returns an error unless the fit can be audited: it agrees, or its
// disagreement can only be a bug.
func (t *trial) unsettled(f *fit, plan Plan) error {
	if !plan.Pinned && t.holdsNothing(f) {
		return exit.BadInputf("what %s puts in never comes out, as %s makes it. Say how to make one with --new, or insist with --model %s",
			t.Methods[0].Name, Call(t.Constructor, t.size()), f.name)
	}
	if f.script == nil {
		return nil
	}
	switch o := t.run(f.script); {
	case o.Kind == result.Uncontrolled:
	case f.culprit.Guessed:
		return exit.BadInputf("%s was taken for a %s's %s, and on one thread it does not act so. If it is meant to, "+
			"say --method %[1]s=%[3]s", f.culprit.Name, f.name, f.culprit.Readings[0].As)
	case plan.Evicts && !plan.Strict && !holdsItems(f.name) && f.loses(o):
		return exit.BadInputf("it loses keys on one thread, as a cache may. If it must not, say --model %s", f.name)
	}
	return nil
}

// holdsNothing reports whether even one item that is put in does not show.
func (t *trial) holdsNothing(f *fit) bool {
	switch {
	case f.name == Synchronous || f.name == Counter || f.name == Register:
		return false
	case holdsItems(f.name):
		o := t.run(append(t.fill(1), call{method: t.Methods[1].Name}))
		return (o.Returned || o.Waits) && t.drain(1) == nil
	}
	args := oracle.Args{Key: 1, Value: 1}
	o := t.run([]call{{t.Methods[0].Name, args}, {t.Methods[1].Name, args}})
	return f.script != nil && o.Returned && f.op(t.Methods[1].Name).apply(o.results[1]).Failed() && onlyReads(f.op(t.Methods[1].Name).As)
}

// loses reports whether the call that disagrees found nothing.
func (f *fit) loses(o outcome) bool {
	if len(o.results) != len(f.script) {
		return false
	}
	op := f.op(f.script[len(f.script)-1].method)
	return op.apply(o.results[len(o.results)-1]).Failed() != (op.As == "add" || op.As == "store-if-absent")
}

func (o outcome) failure() string {
	if o.Waits {
		return "never returns"
	}
	return "fails (" + o.Reason + ")"
}

func (t *trial) cannotConstruct(o outcome) error {
	return exit.BadInputf("%s %s. Say how to make one with --new", Call(t.Constructor, t.size()), o.failure())
}

func (t *trial) finding(index int, f *fit, roles Roles) *Finding {
	found := &Finding{
		Shape: index, Model: f.name, Size: t.size(), Capacity: f.capacity, Ops: f.ops,
		Roles: roles.assign(f.name, f.ops), LeftOut: f.leftOut, Script: spelled(f.script), Overflow: t.overflow,
		Readings: f.doubts,
	}
	maps.Copy(found.LeftOut, t.leftOut)
	maps.DeleteFunc(found.LeftOut, func(_, reason string) bool { return reason == "" })
	return found
}

// Subject returns a harness as the finding reads it.
func (f *Finding) Subject(harness *workload.Subject) subject.Spec[workload.Object] {
	spec := subject.Spec[workload.Object]{
		New: harness.New, Model: makeModel(f.Model, f.Capacity), Roles: f.Roles,
		Options: map[string]int{SizeOption: f.Size},
	}
	for _, op := range f.Ops {
		do := harness.Ops[harness.OpIndex(op.Name)].Do
		stage := subject.Shared
		if op.Last {
			stage = subject.Last
		}
		spec.Ops = append(spec.Ops, subject.Op[workload.Object]{
			Name: op.Name, As: op.As, Stage: stage,
			Do: func(o workload.Object, c subject.Call) oracle.Result { return op.apply(do(o, c)) },
		})
	}
	return spec
}
