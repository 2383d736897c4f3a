package chaos

import (
	"cmp"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/chaos/chaos/oracle"
)

// watchTest makes a failure of t, in any of a spec's functions, fail the schedule in which it happens.
func watchTest[S any](t testing.TB, spec *Spec[S]) {
	forgetFailure(t)
	check := func() {
		if t.Failed() {
			panic("the test has failed: " + cmp.Or(forgetFailure(t), "see its output"))
		}
	}
	spec.Ops = slices.Clone(spec.Ops)
	for i, op := range spec.Ops {
		if op.Do == nil {
			continue
		}
		spec.Ops[i].Do = func(s S, c Call) oracle.Result {
			answer := op.Do(s, c)
			check()
			return answer
		}
	}
	final := spec.Final
	spec.Final = func(s S) (err error) {
		if final != nil {
			err = final(s)
		}
		check()
		return err
	}
	if construct := spec.New; construct != nil {
		// A schedule that ended in t.Fatal has left its failure behind.
		spec.New = func(env Env) S {
			forgetFailure(t)
			return construct(env)
		}
	}
}

// forgetFailure returns what t has logged, and makes it as if it had not failed, so that the next
// schedule starts afresh. Package testing has no way to ask for that. Where its fields are not as
// expected, t stays failed, and so does the check.
func forgetFailure(t testing.TB) (logged string) {
	v := reflect.Indirect(reflect.ValueOf(t))
	if !t.Failed() || v.Kind() != reflect.Struct || !v.CanAddr() {
		return ""
	}
	if failed := fieldOf[bool](v, "failed"); failed != nil {
		*failed = false
	}
	if output := fieldOf[[]byte](v, "output"); output != nil {
		logged, *output = strings.Join(strings.Fields(string(*output)), " "), nil
	}
	return logged
}

func fieldOf[T any](v reflect.Value, name string) *T {
	if field, ok := v.Type().FieldByName(name); ok && field.Type == reflect.TypeFor[T]() {
		if found, err := v.FieldByIndexErr(field.Index); err == nil {
			return (*T)(found.Addr().UnsafePointer())
		}
	}
	return nil
}
