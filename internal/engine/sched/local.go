package sched

// Local is a variable that each schedule has its own copy of, zero at first.
// Primitives keep in one what must not outlive a schedule.
type Local[T any] struct{ index int }

var localCount int

// NewLocal declares a Local. Call it only to initialise a package variable.
func NewLocal[T any]() Local[T] {
	localCount++
	return Local[T]{localCount - 1}
}

// In returns the variable of the schedule that r is executing.
func (l Local[T]) In(r *Run) *T {
	for len(r.locals) <= l.index {
		r.locals = append(r.locals, nil)
	}
	value, ok := r.locals[l.index].(*T)
	if !ok {
		value = new(T)
		r.locals[l.index] = value
	}
	return value
}

// Locals returns a pointer to each variable that the schedule has used, and nil for the others.
func (r *Run) Locals() []any { return r.locals }
