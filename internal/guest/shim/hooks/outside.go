package hooks

import (
	"fmt"
	"os"
	"reflect"
	"strings"

	"github.com/chaos/chaos/internal/engine/sched"
)

// Refuse ends the schedule, if the caller is a thread, at something that cannot be controlled.
func Refuse(what string) {
	if t := sched.Current(); t != nil {
		t.Fail(sched.Violation{Cause: sched.Uncontrolled, Text: what})
	}
}

// Diversion is what a thread does in place of calling a function outside the scheduler's reach.
type Diversion uint8

// The diversions.
const (
	// Refused calls cannot be controlled.
	Refused Diversion = iota
	// Fatal calls would end the process.
	Fatal
	// Quiet calls hold a real lock while they call back. They are made in one step.
	Quiet
)

// Divert returns what to call in place of f, now. Outside a run that is f itself,
// which so sees its true caller.
func Divert[F any](how Diversion, name string, f F) F {
	if sched.Current() == nil {
		return f
	}
	return DivertLater(how, name, f)
}

// DivertLater is Divert for a function that any goroutine may call at any time.
func DivertLater[F any](how Diversion, name string, f F) F {
	native := reflect.ValueOf(f)
	return reflect.MakeFunc(native.Type(), func(args []reflect.Value) (results []reflect.Value) {
		t := sched.Current()
		switch {
		case t == nil:
			return forward(native, args)
		case how == Refused:
			Refuse(name)
		case how == Fatal:
			fatal(t, lastWords(t, name, args))
		}
		if !t.Observe(func() { results = forward(native, args) }) {
			for result := range native.Type().Outs() {
				results = append(results, reflect.Zero(result))
			}
		}
		return results
	}).Interface().(F)
}

// forward calls f with the arguments that reflect.MakeFunc passed.
func forward(f reflect.Value, args []reflect.Value) []reflect.Value {
	if f.Type().IsVariadic() {
		return f.CallSlice(args)
	}
	return f.Call(args)
}

// lastWords describes a call of os.Exit or of a Fatal function.
func lastWords(t *sched.Thread, name string, args []reflect.Value) string {
	text := name
	operands, variadic := args[len(args)-1].Interface().([]any)
	t.Observe(func() {
		switch {
		case !variadic:
			text += fmt.Sprintf("(%v)", args[0])
		case strings.HasSuffix(name, "f"):
			text += ": " + fmt.Sprintf(args[len(args)-2].String(), operands...)
		default:
			text += ": " + fmt.Sprint(operands...)
		}
	})
	return text
}

// Stream marks a reader or a writer that is passed to the named function of the standard library.
func Stream[S any](name string, stream S) S {
	if sched.Current() != nil {
		if found := promoter(reflect.ValueOf(stream), "Read", "Write"); found.IsValid() && external(found) {
			Refuse(name + " on " + found.Type().String())
		}
	}
	return stream
}

// external reports whether a pointer leads to a file, a connection or a pipe,
// but for the two files that a program prints to.
func external(pointer reflect.Value) bool {
	switch typ := pointer.Type().Elem(); typ.PkgPath() {
	case "os":
		file, ok := pointer.Interface().(*os.File)
		return ok && file != os.Stdout && file != os.Stderr
	case "net", "crypto/tls":
		return strings.HasSuffix(typ.Name(), "Conn") || strings.HasSuffix(typ.Name(), "Listener") || typ.Name() == "pipe"
	case "io":
		return strings.HasPrefix(typ.Name(), "Pipe")
	}
	return false
}
