package hooks

import (
	"reflect"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"
	"unsafe"

	"github.com/chaos/chaos/internal/engine/sched"
	"github.com/chaos/chaos/internal/guest/shim"
)

// A call through an interface can reach a lock with no rewritten code on the
// way, also by a method that a struct gets from an embedded field. So x.Lock
// becomes Bound(label, "Lock", Receiver(x).Lock), which looks at what x is.

// receivers passes a value from Receiver to Bound. No thread runs in between.
var receivers = sched.NewLocal[any]()

// Receiver marks the value whose method is about to be passed to Bound.
func Receiver[T any](receiver T) T {
	if t := inRun(); t != nil {
		*receivers.In(t.Run) = receiver
	}
	return receiver
}

// Bound returns the hook for a method value, or the method if it needs none.
func Bound[F any](label, name string, method F) F {
	t := inRun()
	if t == nil {
		return method
	}
	receiver := *receivers.In(t.Run)
	if (name == "Write" || name == "WriteString" || name == "Read") && isUnlockedStream(receiver) {
		Feed(label, receiver)
		if transfer, ok := any(method).(func([]byte) (int, error)); ok {
			return any(transferring(label, name, transfer)).(F)
		}
	}
	switch hook := hookFor(label, name, receiver).(type) {
	case untypedMethod:
		return *(*F)(unsafe.Pointer(&hook.closure))
	case F:
		return hook
	}
	return method
}

// Unbound hooks a method expression.
func Unbound[F any](label, name string, method F) F {
	native := reflect.ValueOf(method)
	return reflect.MakeFunc(native.Type(), func(args []reflect.Value) []reflect.Value {
		if inRun() == nil {
			return forward(native, args)
		}
		in, out := slices.Collect(native.Type().Ins())[1:], slices.Collect(native.Type().Outs())
		bound := reflect.FuncOf(in, out, native.Type().IsVariadic())
		hook := hookFor(label, name, args[0].Interface())
		if untyped, ok := hook.(untypedMethod); ok {
			hook = reflect.NewAt(bound, unsafe.Pointer(&untyped.closure)).Elem().Interface()
		}
		if reflect.TypeOf(hook) != bound {
			return forward(native, args)
		}
		return forward(reflect.ValueOf(hook), args[1:])
	}).Interface().(F)
}

// untypedMethod is a method of an atomic.Pointer[T], with unsafe.Pointer in
// place of *T. No code can be made for a T that is known only now, and the two are passed alike.
type untypedMethod struct{ closure unsafe.Pointer }

// hookFor returns the function that stands for receiver's method, or nil.
func hookFor(label, name string, receiver any) any {
	if hook := standardHook(label, name, receiver); hook != nil {
		return hook
	}
	found := promoter(reflect.ValueOf(receiver), name)
	if !found.IsValid() {
		return nil
	}
	if external(found) {
		Refuse("(" + found.Type().String() + ")." + name)
	}
	return disguisedHook(label, name, found)
}

// disguisedHook is standardHook for the types that no type switch can name too.
func disguisedHook(label, name string, pointer reflect.Value) any {
	switch typ := pointer.Type().Elem(); {
	case typ.PkgPath() == "sync" && typ.Name() == "rlocker":
		return standardHook(label, "R"+name, (*sync.RWMutex)(pointer.UnsafePointer()))
	case typ.PkgPath() == "sync/atomic" && strings.HasPrefix(typ.Name(), "Pointer["):
		hook := cellMethod(name, Pointer[unsafe.Pointer]{label, (*unsafe.Pointer)(pointer.UnsafePointer())})
		if hook == nil {
			return nil
		}
		return untypedMethod{(*[2]unsafe.Pointer)(unsafe.Pointer(&hook))[1]}
	}
	return standardHook(label, name, pointer.Interface())
}

// promoter returns a pointer to the value of the standard library that provides
// one of v's methods: v itself, or the shallowest embedded field that has it.
// It returns no value if instrumented code provides the method.
func promoter(v reflect.Value, names ...string) reflect.Value {
	// A struct can embed a pointer to itself, so the depth needs a limit.
	const deepest = 16
	level := []reflect.Value{v}
	for range deepest {
		var deeper []reflect.Value
		for _, candidate := range level {
			for candidate.Kind() == reflect.Interface || candidate.Kind() == reflect.Pointer {
				candidate = candidate.Elem()
			}
			if !candidate.IsValid() {
				continue
			}
			if found, decided := provides(candidate, names); decided {
				return found
			}
			deeper = appendEmbedded(deeper, candidate)
		}
		level = deeper
	}
	return reflect.Value{}
}

func provides(v reflect.Value, names []string) (pointer reflect.Value, decided bool) {
	path := v.Type().PkgPath()
	typ, _, _ := strings.Cut(v.Type().Name(), "[")
	if shim.Instrumented(path) || !v.CanAddr() {
		return reflect.Value{}, slices.ContainsFunc(names, func(name string) bool { return shim.Declares(path, typ, name) })
	}
	// Reflection hands out nothing that it reached by an unexported field.
	pointer = reflect.NewAt(v.Type(), v.Addr().UnsafePointer())
	return pointer, external(pointer) && streamMethods[names[0]] || disguisedHook("", names[0], pointer) != nil
}

var streamMethods = map[string]bool{
	"Read": true, "Write": true, "WriteString": true, "ReadAt": true, "WriteAt": true, "Accept": true,
	"Close": true, "SetDeadline": true, "SetReadDeadline": true, "SetWriteDeadline": true,
}

func appendEmbedded(values []reflect.Value, v reflect.Value) []reflect.Value {
	if v.Kind() == reflect.Struct {
		for field, value := range v.Fields() {
			if field.Anonymous {
				values = append(values, value)
			}
		}
	}
	return values
}

func standardHook(label, name string, receiver any) any {
	switch p := receiver.(type) {
	case *sync.Mutex:
		return lockMethod(name, OnMutex(label, p))
	case *sync.RWMutex:
		h := OnRWMutex(label, p)
		if hook := lockMethod(name, h); hook != nil {
			return hook
		}
		return map[string]any{"RLock": h.RLock, "RUnlock": h.RUnlock, "TryRLock": h.TryRLock}[name]
	case *sync.Cond:
		h := OnCond(label, p)
		return map[string]any{"Wait": h.Wait, "Signal": h.Signal, "Broadcast": h.Broadcast}[name]
	case *sync.WaitGroup:
		h := OnWaitGroup(label, p)
		return map[string]any{"Add": h.Add, "Done": h.Done, "Go": h.Go, "Wait": h.Wait}[name]
	case *sync.Once:
		return map[string]any{"Do": OnOnce(label, p).Do}[name]
	case *sync.Pool:
		return map[string]any{"Get": OnPool(label, p).Get, "Put": OnPool(label, p).Put}[name]
	case *sync.Map:
		h := OnSyncMap(label, p)
		return map[string]any{
			"Load": h.Load, "Store": h.Store, "Swap": h.Swap, "LoadOrStore": h.LoadOrStore, "Delete": h.Delete, "Clear": h.Clear,
			"LoadAndDelete": h.LoadAndDelete, "CompareAndSwap": h.CompareAndSwap, "CompareAndDelete": h.CompareAndDelete, "Range": h.Range,
		}[name]
	case *time.Timer:
		return map[string]any{"Stop": OnTimer(label, p).Stop, "Reset": OnTimer(label, p).Reset}[name]
	case *time.Ticker:
		return map[string]any{"Stop": OnTicker(label, p).Stop, "Reset": OnTicker(label, p).Reset}[name]
	}
	return atomicHook(label, name, receiver)
}

func atomicHook(label, name string, receiver any) any {
	switch p := receiver.(type) {
	case *atomic.Bool:
		return cellMethod(name, OnBool(label, p))
	case *atomic.Value:
		return cellMethod(name, OnValue(label, p))
	case *atomic.Int32:
		return OnInteger(label, p).method(name)
	case *atomic.Int64:
		return OnInteger(label, p).method(name)
	case *atomic.Uint32:
		return OnInteger(label, p).method(name)
	case *atomic.Uint64:
		return OnInteger(label, p).method(name)
	case *atomic.Uintptr:
		return OnInteger(label, p).method(name)
	}
	return nil
}

func lockMethod[L interface {
	sync.Locker
	TryLock() bool
}](name string, l L) any {
	switch name {
	case "Lock":
		return l.Lock
	case "Unlock":
		return l.Unlock
	case "TryLock":
		return l.TryLock
	}
	return nil
}

// cell has the methods that all the types of sync/atomic share.
type cell[T any] interface {
	Load() T
	Store(T)
	Swap(T) T
	CompareAndSwap(old, value T) bool
}

func cellMethod[T any](name string, c cell[T]) any {
	return map[string]any{"Load": c.Load, "Store": c.Store, "Swap": c.Swap, "CompareAndSwap": c.CompareAndSwap}[name]
}

func (i Integer[T]) method(name string) any {
	if hook := cellMethod(name, i); hook != nil {
		return hook
	}
	return map[string]any{"Add": i.Add, "And": i.And, "Or": i.Or}[name]
}
