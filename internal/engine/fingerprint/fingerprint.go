// Package fingerprint hashes the state of a schedule, so that a search can tell when it has
// been there before.
//
// No thread's stack can be read. But a thread is deterministic, so where it stands follows
// from what its current call has seen. A state is therefore memory, and a log for each thread.
package fingerprint

import (
	"maps"
	"reflect"
	"slices"
	"unsafe"

	"github.com/chaos/chaos/internal/engine/memory"
	"github.com/chaos/chaos/internal/engine/rng"
	"github.com/chaos/chaos/internal/engine/sched"
)

// Settings say how much of a subject's doings its steps show.
type Settings struct {
	// ThreadState says that threads keep memory of their own from call to call, and read
	// it without a step. Their logs then span all their calls.
	ThreadState bool
	// Unlabelled says that a lock may guard memory which is read without a failpoint.
	Unlabelled bool
	// Loops lists the spin loops whose laps are all alike.
	Loops []Loop
}

// Tracker is the [sched.Observer] that keeps the logs. It ignores thread 0, which runs alone.
type Tracker struct {
	Settings
	graph
	run *sched.Run
	// root points to the variable that holds the shared object.
	root    *any
	logs    []log
	globals map[string]any
}

// log is what a thread has seen.
type log struct {
	call    int
	entries []entry
	// unreleased lists the plain accesses since the thread's latest step. If any two accesses
	// can race, they do so in a schedule that stops the first thread there.
	unreleased []access
	// sawAll says that the entries since that step include all of memory.
	sawAll bool
	// folded says that a lap has been dropped during this call.
	folded bool
}

type access struct {
	addr unsafe.Pointer
	site *sched.Site
}

// entry is a step, a plain access or a choice.
type entry struct {
	site *sched.Site
	// number is a choice, or the hash of all memory, whose objects are then in held.
	number uint64
	held   []object
	// old and value are what the step showed. The thread may still hold them.
	old, value             any
	shown, failed, changed bool
}

// New returns a tracker for the schedules of a run, whose threads share the object in *root.
func New(run *sched.Run, root *any) *Tracker {
	return &Tracker{run: run, root: root, globals: map[string]any{}, graph: graph{
		layouts: layouts{byType: map[reflect.Type]*layout{}}, types: map[unsafe.Pointer]*layout{}, closures: map[uintptr]bool{},
	}}
}

// Reset begins a schedule of that many threads besides thread 0.
func (k *Tracker) Reset(settings Settings, threads int) {
	k.Settings, k.obstacle = settings, ""
	k.logs = slices.Grow(k.logs[:0], threads+1)[:threads+1]
	for i := range k.logs {
		k.logs[i] = log{entries: k.logs[i].entries[:0], unreleased: k.logs[i].unreleased[:0]}
	}
	if len(k.types)+len(k.globals) > 0 {
		clear(k.types)
		clear(k.globals)
	}
}

// Obstacle says what the subject does or holds that a fingerprint cannot cover, or is empty.
func (k *Tracker) Obstacle() string { return k.obstacle }

// logOf returns the log that the thread's next entry belongs in, or nil.
func (k *Tracker) logOf(t *sched.Thread) *log {
	if t.ID == 0 || t.ID >= len(k.logs) {
		return nil
	}
	l := &k.logs[t.ID]
	if l.call != t.Call {
		if l.call, l.folded, l.sawAll = t.Call, false, false; !k.ThreadState {
			l.entries = l.entries[:0]
		}
	}
	if k.Loops != nil {
		k.fold(l)
	}
	return l
}

// Step implements [sched.Observer].
func (k *Tracker) Step(t *sched.Thread, soft bool) {
	l := k.logOf(t)
	if l == nil || t.Kind == sched.Return {
		return
	}
	if !soft {
		l.unreleased, l.sawAll = l.unreleased[:0], false
	}
	l.entries = append(l.entries, entry{site: t.Site})
	switch t.Kind {
	case sched.Lock, sched.TryLock:
		if k.Unlabelled {
			k.seeAll(l)
		}
	case sched.Wait, sched.Signal, sched.Send, sched.Receive, sched.Close, sched.Select, sched.Other:
		k.obstruct("takes a step of the kind " + t.Kind.String())
	default:
	}
}

// Outcome implements [sched.Observer].
func (k *Tracker) Outcome(t *sched.Thread, o sched.Outcome) {
	if t.ID == 0 || t.ID >= len(k.logs) {
		return
	}
	l := &k.logs[t.ID]
	if len(l.entries) == 0 {
		return
	}
	e := &l.entries[len(l.entries)-1]
	e.shown, e.failed, e.changed, e.value = o.Text == "", o.Failed, t.Effect == t.Latest, o.New
	switch {
	case o.Token != nil:
		e.old = o.Token
	case t.Kind == sched.Swap || t.Kind == sched.Add:
		e.old = o.Old
	}
	if o.Text != "" && t.Kind != sched.Lock && t.Kind != sched.TryLock && t.Kind != sched.Yield {
		k.obstruct("takes a step that does not say what it saw")
	}
}

// Learn implements [sched.Observer].
func (k *Tracker) Learn(pointer any) {
	if global, ok := pointer.(memory.Global); ok {
		k.globals[global.Name] = global.Pointer
	} else if v := reflect.ValueOf(pointer); v.Kind() == reflect.Pointer && !v.IsNil() {
		// A struct and its first field share an address.
		if known, l := k.types[v.UnsafePointer()], k.of(v.Type().Elem()); known == nil || known.size < l.size {
			k.types[v.UnsafePointer()] = l
		}
	}
}

// Accessed is told of a plain access that is about to be made. One that has shown no
// value, such as the use of a map, is taken to read all of memory.
func (k *Tracker) Accessed(t *sched.Thread) {
	if t.ID == 0 || t.ID >= len(k.logs) || len(k.logs[t.ID].entries) == 0 {
		return
	}
	l := &k.logs[t.ID]
	if l.unreleased = append(l.unreleased, access{t.Addr, t.Site}); !l.entries[len(l.entries)-1].shown {
		k.seeAll(l)
	}
}

// choosing stands for the failpoint of a choice, which has none.
var choosing = &sched.Site{Kind: sched.Other}

// Chose is told of the answer to a choice of the thread's.
func (k *Tracker) Chose(t *sched.Thread, choice int) {
	if l := k.logOf(t); l != nil {
		l.entries = append(l.entries, entry{site: choosing, number: uint64(choice)})
	}
}

func (k *Tracker) seeAll(l *log) {
	if l.sawAll {
		return
	}
	k.shared()
	// The log is hashed with the state in any case, and here it would tell one lap from the next.
	withoutLog := k.hash
	k.entries(l.entries)
	k.hash = withoutLog
	k.finish()
	e := &l.entries[len(l.entries)-1]
	e.number, e.held, l.sawAll = k.hash, slices.Clone(k.objects), true
}

// shared begins a hash with the memory that any thread can reach.
func (k *Tracker) shared() {
	k.begin()
	k.boxed(k.root)
	if len(k.globals) > 0 {
		for _, name := range slices.Sorted(maps.Keys(k.globals)) {
			variable := k.globals[name]
			k.add(rng.Hash(name))
			k.boxed(&variable)
		}
	}
	for i, locals := 0, k.run.Locals(); i < len(locals); i++ {
		if locals[i] != nil {
			k.boxed(&locals[i])
		}
	}
}

func (k *Tracker) entries(entries []entry) {
	for i := range entries {
		e := &entries[i]
		if k.add(e.site.Hash() + e.number); e.failed {
			k.add(1)
		}
		if e.old != nil {
			k.boxed(&e.old)
		}
		k.boxed(&e.value)
		for _, o := range e.held {
			k.refer(o)
		}
	}
}

// Hash returns the fingerprint of the present state. It means nothing if there is an Obstacle.
func (k *Tracker) Hash() uint64 {
	k.shared()
	for id := 1; id < len(k.logs); id++ {
		k.thread(k.run.Threads[id])
	}
	k.finish()
	sum := k.hash
	for id := range k.logs {
		for _, a := range k.logs[id].unreleased {
			if place := k.place(a.addr); place != 0 {
				sum += rng.Mix(place, a.site.Hash()+uint64(id))
			}
		}
	}
	for _, node := range k.run.Heap.Nodes {
		sum += rng.Mix(^k.place(node.Base), uint64(node.State))
	}
	return rng.Mix(sum, 0)
}

func (k *Tracker) thread(t *sched.Thread) {
	k.add(uint64(t.State))
	// The nodes that a dead thread had in hand are no leak, and its own memory may be adopted.
	if t.State == sched.Done || t.State == sched.Dead && !k.ThreadState && len(k.run.Heap.Nodes) == 0 {
		return
	}
	k.add(uint64(t.Call)<<8 + uint64(t.Kind))
	k.add(t.RandomState())
	k.addFlag(t.Spurious)
	if t.Site != nil && t.Kind != sched.Start {
		k.add(t.Site.Hash())
	}
	k.entries(k.logOf(t).entries)
}
