package probe

import (
	"maps"
	"strings"

	"github.com/chaos/chaos/internal/engine/exit"
	"github.com/chaos/chaos/internal/engine/result"
	"github.com/chaos/chaos/internal/engine/workload"
	"github.com/chaos/chaos/oracle"
	"github.com/chaos/chaos/subject"
)

// Prober probes one type.
type Prober struct {
	Plan Plan
	// Harnesses has one subject for each shape, with no model. Its operations
	// return all that the methods do.
	Harnesses []*workload.Subject
	// Env is what the constructor is given, but for its size.
	Env subject.Env
	// Alive is called before each run of the user's code.
	Alive func()
}

// Find settles the reading of the type. An error says which flag would.
func (p Prober) Find() (*Finding, error) {
	found, err := p.findShape(0)
	for i := 1; i < len(p.Plan.Shapes) && (err != nil || found.Script != nil); i++ {
		other, otherErr := p.findShape(i)
		if otherErr != nil || other.Script != nil {
			continue
		}
		if p.Plan.Shapes[i].Unlikely {
			return nil, exit.BadInputf("%s", otherModel(other.Model, p.Plan.Shapes[0].Models[0]))
		}
		return other, nil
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
		if f.script != nil && !holdsItems(f.name) {
			err = p.tooSmall(t, index, sizes[i+1:])
		}
		if err == nil {
			err = t.unsettled(f)
		}
		return t.finding(index, f, p.Plan.Roles), err
	}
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

// tooSmall returns an error if a larger size makes the disagreement go away, as
// with a cache that evicts.
func (p Prober) tooSmall(small *trial, index int, sizes []int) error {
	for _, size := range sizes {
		if f := p.newTrial(index, size).bestFit(); f.settled() {
			return exit.BadInputf("it is a %s when made with size %d, and not with size %d. If it is meant to drop "+
				"or refuse keys when small, say --capacity %[2]d; if not, --capacity %[3]d", f.name, size, small.size())
		}
	}
	return nil
}

// unsettled returns an error unless the fit can be audited: it agrees, or its
// disagreement can only be a bug.
func (t *trial) unsettled(f *fit) error {
	switch {
	case f.script == nil && f.doubts != nil:
		return exit.BadInputf("%s", strings.Join(f.doubts, "; and "))
	case f.script != nil && f.culprit.Guessed && t.run(f.script).Kind != result.Uncontrolled:
		return exit.BadInputf("%s was taken for a %s's %s, and on one thread it does not act so. If it is meant to, "+
			"say --method %[1]s=%[3]s; if not, say --skip %[1]s, or what it is with --model and --method",
			f.culprit.Name, f.name, f.culprit.Readings[0].As)
	}
	return nil
}

func (o outcome) failure() string {
	if o.Waits {
		return "never returns"
	}
	return "fails (" + o.Reason + ")"
}

func (t *trial) cannotConstruct(o outcome) error {
	return exit.BadInputf("%s %s. Say how to make one with --new", t.Call(t.size()), o.failure())
}

func (t *trial) finding(index int, f *fit, roles Roles) *Finding {
	found := &Finding{
		Shape: index, Model: f.name, Size: t.size(), Capacity: f.capacity, Ops: f.ops,
		Roles: roles.assign(f.name, f.ops), LeftOut: f.leftOut, Script: spelled(f.script), Overflow: t.overflow,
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
		spec.Ops = append(spec.Ops, subject.Op[workload.Object]{
			Name: op.Name, As: op.As,
			Do: func(o workload.Object, c subject.Call) oracle.Result { return op.apply(do(o, c)) },
		})
	}
	return spec
}
