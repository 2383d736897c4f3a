// Package workload erases a subject's type, and draws the programs that its threads run.
package workload

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/chaos/chaos/oracle"
	"github.com/chaos/chaos/subject"
)

// Object is a subject's value, of a type that only its own functions know.
type Object = any

// Subject is a checked subject.Spec with its defaults filled in.
type Subject struct {
	subject.Spec[Object]
	// Ops and Roles replace the Spec's.
	Ops   []Op
	Roles []Role
	// Readback indexes the operation that drains the object, or is -1.
	Readback int
	Traits

	// Ordered says that the protocol rules some calls out at some times: see Life.
	Ordered bool

	// fills indexes the operations that prefill, and firsts those that configure.
	fills, firsts []int
}

// Traits say how a subject differs from a built-in one, which has none of them.
type Traits struct {
	// PlainAccesses says that its reads and writes are soft points, which may race.
	PlainAccesses bool
	// HiddenState says that a call may reach shared state before its first failpoint.
	HiddenState bool
	// SizedPaths says that some of its code runs only once it is large, so that a
	// small program does not list all of its failpoints.
	SizedPaths bool
	// LongLoops says that a loop may count to a million before it times out.
	LongLoops bool
	// Labelled says that every access to memory which threads share and change is a step.
	// ThreadState says that threads also keep memory of their own from call to call.
	Labelled, ThreadState bool
}

// UsersCode returns the traits of code that has been rewritten.
func UsersCode() Traits {
	return Traits{PlainAccesses: true, HiddenState: true, SizedPaths: true, LongLoops: true}
}

// Op is an operation and its place in the model.
type Op struct {
	subject.Op[Object]
	// Signature is the model's, or else holds only the arguments.
	Signature oracle.Signature
	// ModelOp indexes the model's signatures, or is -1.
	ModelOp int
	// notAfter indexes the operations of NotAfter.
	notAfter []int
}

// Role is a kind of thread.
type Role struct {
	// Ops indexes the subject's operations.
	Ops []int
	Max int
}

// Bind checks a spec and erases its type.
func Bind[S any](spec subject.Spec[S]) (*Subject, error) {
	s := &Subject{Spec: erase(spec), Readback: -1}
	if err := s.bind(); err != nil {
		return nil, fmt.Errorf("subject %s: %w", spec.Name, err)
	}
	return s, nil
}

func (s *Subject) bind() error {
	switch {
	case s.New == nil:
		return errors.New("the field New is not set")
	case len(s.Spec.Ops) == 0:
		return errors.New("the field Ops is empty")
	case slices.ContainsFunc(s.Adversaries, func(a subject.Adversary[Object]) bool { return a.Edit == nil }):
		return errors.New("an adversary has no Edit")
	}
	s.fillDefaults()
	for _, op := range s.Spec.Ops {
		if err := s.addOp(op); err != nil {
			return fmt.Errorf("operation %q: %w", op.Name, err)
		}
	}
	s.findReadbackAndFills()
	if err := s.bindLife(); err != nil {
		return err
	}
	return s.bindRoles()
}

func (s *Subject) fillDefaults() {
	setDefault(&s.Claim, oracle.Blocking)
	setDefault(&s.Workload.Threads, 3)
	setDefault(&s.Workload.Ops, 4)
	setDefault(&s.Workload.Keys, 3)
	setDefault(&s.Workload.Prefill, 3)
	s.Workload.Prefill = max(s.Workload.Prefill, 0)
	if s.Reclaim.Bound == nil {
		s.Reclaim.Bound = func(env subject.Env) int { return 4 * (env.Threads + 1) * (env.Threads + 1) }
	}
}

func setDefault[T comparable](field *T, value T) {
	var zero T
	if *field == zero {
		*field = value
	}
}

func (s *Subject) addOp(spec subject.Op[Object]) error {
	op := Op{Op: spec, ModelOp: -1, Signature: oracle.Signature{Key: spec.Key, Value: spec.Value}}
	setDefault(&op.Claim, s.Claim)
	setDefault(&op.As, op.Name)
	switch {
	case op.Name == "" || op.Do == nil:
		return errors.New("both Name and Do must be set")
	case s.OpIndex(op.Name) >= 0:
		return errors.New("the name is used twice")
	case !slices.Contains(oracle.Claims(), op.Claim):
		return fmt.Errorf("unknown claim %q", op.Claim)
	}
	if s.Model != nil && !op.Unmodelled {
		var names []string
		for _, signature := range s.Model.Signatures() {
			names = append(names, signature.Name)
		}
		if op.ModelOp = slices.Index(names, op.As); op.ModelOp < 0 {
			return fmt.Errorf("the %s model has no operation %q; set As to one of %s",
				s.Model.Name(), op.As, strings.Join(names, ", "))
		}
		op.Signature = s.Model.Signatures()[op.ModelOp]
	}
	s.Ops = append(s.Ops, op)
	return nil
}

func (s *Subject) findReadbackAndFills() {
	var waitingFills []int
	for i, op := range s.Ops {
		if op.Signature.Readback != oracle.NoReadback && (s.Readback < 0 || op.ModelOp < s.Ops[s.Readback].ModelOp) {
			s.Readback = i
		}
		if op.Signature.Fills && op.Signature.Waits {
			waitingFills = append(waitingFills, i)
		} else if op.Signature.Fills {
			s.fills = append(s.fills, i)
		}
	}
	if s.fills == nil {
		// A second call might wait for room, and the threads would never start.
		s.fills, s.Workload.Prefill = waitingFills, min(s.Workload.Prefill, 1)
	}
}

func (s *Subject) bindRoles() error {
	for _, spec := range s.Spec.Roles {
		role := Role{Max: spec.Max}
		for _, name := range spec.Ops {
			index := s.OpIndex(name)
			if index < 0 {
				return fmt.Errorf("role %q names the unknown operation %q", spec.Name, name)
			}
			role.Ops = append(role.Ops, index)
		}
		if role.Ops == nil {
			return fmt.Errorf("role %q has no operations", spec.Name)
		}
		s.Roles = append(s.Roles, role)
	}
	if s.Roles == nil {
		s.Roles = []Role{{}}
		for i, op := range s.Ops {
			if op.Stage == subject.Shared {
				s.Roles[0].Ops = append(s.Roles[0].Ops, i)
			}
		}
	}
	for _, role := range s.Roles {
		if !slices.ContainsFunc(role.Ops, s.opens) {
			return errors.New("a thread would have nothing to call: it has only operations that release, or that are First or Last")
		}
	}
	return nil
}

// OpIndex returns the index of the operation of that name, or -1.
func (s *Subject) OpIndex(name string) int {
	return slices.IndexFunc(s.Ops, func(op Op) bool { return op.Name == name })
}

// OpNames lists the names of the operations.
func (s *Subject) OpNames() []string {
	names := make([]string, len(s.Ops))
	for i, op := range s.Ops {
		names[i] = op.Name
	}
	return names
}

// AdversaryNames lists the names of the adversaries.
func (s *Subject) AdversaryNames() []string {
	names := make([]string, len(s.Adversaries))
	for i, adversary := range s.Adversaries {
		names[i] = adversary.Name
	}
	return names
}

// Bound returns the stated bound of an operation under a claim, or nil.
func (s *Subject) Bound(op int, claim oracle.Claim) oracle.Bound {
	// A wait-free bound of one operation says nothing of the steps that the others take.
	if own := s.Ops[op].Bounds; claim != oracle.LockFree || own.LockFree != nil {
		if bound := own.For(claim); bound != nil {
			return bound
		}
	}
	return s.Bounds.For(claim)
}
