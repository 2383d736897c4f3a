package hooks

import (
	"reflect"
	"runtime"
	"unsafe"

	"github.com/chaos/chaos/internal/engine/atom"
	"github.com/chaos/chaos/internal/engine/sched"
)

// will is what must be done once an object is unreachable.
type will struct {
	finalizer func()
	cleanups  []*func()
	// weak says that there are weak pointers to clear.
	weak bool
	// filed is the scheduler's record of an object with weak pointers, and double the copy of it that a rehearsal uses.
	filed  *sched.Finalizable
	double unsafe.Pointer
}

var (
	wills = newTable[will]()
	// cleanups lists a schedule's cleanups. A stopped one is nil.
	cleanups = sched.NewLocal[[]*func()]()
)

// file tells the scheduler that the object has a will, or has none any more.
func (w *will) file(t *sched.Thread, object reflect.Value) {
	execute := func() {
		finalizer, pending := w.finalizer, w.cleanups
		if *w = (will{filed: w.filed}); finalizer != nil {
			finalizer()
		}
		for _, cleanup := range pending {
			if *cleanup != nil {
				(*cleanup)()
			}
		}
	}
	if w.finalizer == nil && len(w.cleanups) == 0 && !w.weak {
		execute = nil
	}
	Learn(object.Interface())
	if filed := t.SetFinalizer(object.UnsafePointer(), object.Type().Elem().Size(), execute); w.weak {
		w.filed, filed.Weak = filed, true
	}
}

// SetFinalizer is runtime.SetFinalizer.
func SetFinalizer(object, finalizer any) {
	t := sched.Current()
	if t == nil {
		runtime.SetFinalizer(object, finalizer)
		return
	}
	pointer := reflect.ValueOf(object)
	if pointer.Kind() != reflect.Pointer || pointer.IsNil() {
		fatal(t, "runtime.SetFinalizer: first argument is not a pointer to an object")
	}
	switch w := wills.of(t, pointer.UnsafePointer()); {
	case finalizer == nil:
		// The caller still has the object, so its finalizer cannot have started.
		t.Saw(pointer.UnsafePointer())
		w.finalizer = nil
		w.file(t, pointer)
	case w.finalizer != nil:
		fatal(t, "runtime.SetFinalizer: finalizer already set")
	default:
		w.finalizer = func() { reflect.ValueOf(finalizer).Call([]reflect.Value{pointer}) }
		w.file(t, pointer)
	}
}

// Cleanup has the layout of runtime.Cleanup, and stands for it. The runtime
// ignores one whose id is zero, so the other word is free to count cleanups.
type Cleanup struct {
	id     uint64
	number uintptr
}

// AddCleanup is runtime.AddCleanup.
func AddCleanup[T, S any](object *T, cleanup func(S), argument S) runtime.Cleanup {
	t := sched.Current()
	if t == nil || object == nil {
		return runtime.AddCleanup(object, cleanup, argument)
	}
	call := func() { cleanup(argument) }
	w, all := wills.of(t, unsafe.Pointer(object)), cleanups.In(t.Run)
	w.cleanups, *all = append(w.cleanups, &call), append(*all, &call)
	w.file(t, reflect.ValueOf(object))
	return *(*runtime.Cleanup)(unsafe.Pointer(&Cleanup{number: uintptr(len(*all))}))
}

// OnCleanup hooks the method of c.
func OnCleanup(c runtime.Cleanup) Cleanup { return *(*Cleanup)(unsafe.Pointer(&c)) }

// Stop stands for the method.
func (c Cleanup) Stop() {
	if t := sched.Current(); t != nil && c.id == 0 && c.number > 0 {
		*(*cleanups.In(t.Run))[c.number-1] = nil
		return
	}
	(*runtime.Cleanup)(unsafe.Pointer(&c)).Stop()
}

// GC is runtime.GC. A caller counts on it to collect all that is unreachable, which only the future shows.
func GC() {
	if t := sched.Current(); t != nil && len(t.Run.Finalizables) > 0 {
		Refuse("runtime.GC with finalizers or weak pointers in use")
	}
	runtime.GC()
}

// closures holds what each function value keeps alive, which reflection cannot see.
var closures = newTable[[]any]()

// Captures marks a closure or a method value, and its variables, in a package that depends on the collector.
func Captures[F any](function F, variables ...any) F {
	if t := inRun(); t != nil {
		*closures.of(t, wordOf(function)) = variables
	}
	return function
}

func captured(run *sched.Run, function unsafe.Pointer) []any {
	if variables := (*closures.local.In(run))[function]; variables != nil {
		return *variables
	}
	return nil
}

// KeepAlive is runtime.KeepAlive.
func (l At) KeepAlive(object any) {
	var address unsafe.Pointer
	switch v := reflect.ValueOf(object); v.Kind() {
	case reflect.Pointer, reflect.UnsafePointer, reflect.Slice:
		address = v.UnsafePointer()
	default:
	}
	atom.Step(string(l), sched.KeepAlive, address)
	runtime.KeepAlive(object)
}
