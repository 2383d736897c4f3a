package workload

import (
	"github.com/chaos/chaos/oracle"
	"github.com/chaos/chaos/subject"
)

func erase[S any](spec subject.Spec[S]) subject.Spec[Object] {
	erased := subject.Spec[Object]{
		Name: spec.Name, About: spec.About, Model: spec.Model, Spurious: spec.Spurious,
		Roles: spec.Roles, Workload: spec.Workload, Options: spec.Options, CheckOptions: spec.CheckOptions,
		Claim: spec.Claim, Bounds: spec.Bounds,
		Size: eraseUnary(spec.Size), Invariant: eraseUnary(spec.Invariant), Final: eraseUnary(spec.Final),
		Reclaim: eraseReclaim(spec.Reclaim),
	}
	if spec.New != nil {
		erased.New = func(env subject.Env) Object { return spec.New(env) }
	}
	for _, op := range spec.Ops {
		erased.Ops = append(erased.Ops, eraseOp(op))
	}
	for _, a := range spec.Adversaries {
		erased.Adversaries = append(erased.Adversaries, subject.Adversary[Object]{
			Name: a.Name, Ready: eraseBinary(a.Ready), Edit: eraseBinary(a.Edit), Abandons: a.Abandons,
		})
	}
	return erased
}

func eraseOp[S any](op subject.Op[S]) subject.Op[Object] {
	erased := subject.Op[Object]{
		Name: op.Name, As: op.As, Unmodelled: op.Unmodelled, Key: op.Key, Value: op.Value,
		Do: eraseBinary(op.Do), Claim: op.Claim, Bounds: op.Bounds,
		Stage: op.Stage, Closes: op.Closes, Once: op.Once, NotAfter: op.NotAfter,
	}
	if op.Verify != nil {
		erased.Verify = func(o Object, c subject.Call, r oracle.Result) error { return op.Verify(as[S](o), c, r) }
	}
	return erased
}

func eraseReclaim[S any](r subject.Reclaim[S]) subject.Reclaim[Object] {
	erased := subject.Reclaim[Object]{Garbage: r.Garbage, Bound: r.Bound}
	if r.Flush != nil {
		erased.Flush = func(o Object, thread int) { r.Flush(as[S](o), thread) }
	}
	if r.Adopt != nil {
		erased.Adopt = func(o Object, survivor, dead int) { r.Adopt(as[S](o), survivor, dead) }
	}
	if r.Penalty != nil {
		erased.Penalty = func(o Object, thread int) (int, int) { return r.Penalty(as[S](o), thread) }
	}
	return erased
}

// as also accepts the nil that an interface type S may have been.
func as[S any](o Object) S {
	s, _ := o.(S)
	return s
}

func eraseUnary[S, R any](f func(S) R) func(Object) R {
	if f == nil {
		return nil
	}
	return func(o Object) R { return f(as[S](o)) }
}

func eraseBinary[S, A, R any](f func(S, A) R) func(Object, A) R {
	if f == nil {
		return nil
	}
	return func(o Object, a A) R { return f(as[S](o), a) }
}
