package sched

import "slices"

// Weakness is the part of a Finalizable that concerns weak pointers.
type Weakness struct {
	// Weak says that the object has one.
	Weak bool
	// Asked says that the use which the director is told of is only a weak pointer's Value, which keeps nothing alive.
	Asked bool
	// Rehearsed says that the collection was a rehearsal, in which the pointers lead to a copy of the object.
	Rehearsed bool
	// holders lists the calls that may have the object in a local variable, where no walk can find it.
	holders []holder
}

type holder struct {
	thread *Thread
	call   int
	op     *Op
}

func (t *Thread) holder() holder { return holder{t, t.Call, t.Op} }

func (h holder) underWay() bool { return h.thread.State != Done && h == h.thread.holder() }

// Keep says that the thread may hold the object until its present call ends.
func (t *Thread) Keep(f *Finalizable) {
	f.holders = append(slices.DeleteFunc(f.holders, func(h holder) bool { return h.thread == t }), t.holder())
}

// Kept reports whether a call that is under way may hold the object.
func (w *Weakness) Kept() bool { return slices.ContainsFunc(w.holders, holder.underWay) }

// Ask tells the director that the thread is about to read a weak pointer to the object, which it may collect first.
func (t *Thread) Ask(f *Finalizable) {
	// The uses of an object that has left the list go unseen.
	if f.Collected || slices.Contains(t.Run.Finalizables, f) {
		f.Asked = true
		t.Run.director.Used(t, f)
		f.Asked = false
	}
}
