//go:build slow

package testsuite_test

import (
	"fmt"
	"strings"

	"github.com/chaos/chaos/internal/engine/rng"
)

// variable is a kind of shared memory: how to declare it as x, write # to it, and read a number from it into got.
type variable struct {
	declare       string
	writes, reads []string
}

var variables = []variable{
	{"x := 0", []string{"x = #", "x += #", "x, _ = #, 0", "for x = range [2]int{} {}", "func() { defer func() { x = # }() }()", "set(&x, #)",
		"x++", "x = func() (r int) { defer func() { r = # }(); return }()", "select { case x = <-filled(#): }", "if x = #; false {}"},
		[]string{"got = x", "got = x + id(0)", "switch x { case 0: default: got = 1 }", "func() { defer set(&got, x) }()", "got = [1]int{x}[0]", "got = min(x, 9)",
			"_ = x", "got = <-filled(x)", "got = int(any(x).(int))", "for range x { got++ }", "got = map[int]int{x: 1}[0]", "c := make(chan int); go func(v int) { c <- v }(x); got = <-c"}},
	{"x := &pair{}", []string{"x.a = #", "*x = pair{#, 0}", "x.put(#)"}, []string{"got = x.a", "got = x.sum()", "got = summer(x).sum()", "got = func() pair { return *x }().a", "f := x.sum; got = f()",
		"got = (*pair).sum(x)", "if *x == (pair{}) { got = 9 }", "got = []pair{*x}[0].a"}},
	{"x := map[int]*pair{0: {}}", []string{"x[0].a = #", "x[0] = &pair{a: #}"}, []string{"got = x[0].a", "for k := range x { got += x[k].a }"}},
	{"x := [][]int{{0}}", []string{"x[0][0] = #", "x[0] = append(x[0], #)", "sort.Ints(x[0]); x[0][0]++"}, []string{"got = x[0][0]", "got = len(x[0][1:])", "for _, row := range x { got += row[0] }"}},
	{"x := &[2]int{}", []string{"x[0] = #", "*x = [2]int{#}"}, []string{"for _, v := range x { got += v }", "got = x[:][0]", "got = sum(x[:]...)"}},
	{"x := outer{&pair{}}", []string{"x.a = #", "x.pair = &pair{a: #}"}, []string{"got = x.a", "got = x.sum()"}},
	{"x := &inner{}", []string{"x.a = #", "x.put(#)"}, []string{"got = x.sum()", "got = summer(x).sum()"}},
	{"var x [3]int", []string{"x[1] = #", "x = [3]int{1: #}", "clear(x[:])"}, []string{"got = x[1]", "for _, v := range x { got += v }", "if x == [3]int{} { got = 9 }"}},
	{"x := make([]int, 2, 4)", []string{"x[0] = #", "copy(x, []int{#})", "x = append(x[:0], #, 0)", "slices.Reverse(x)"},
		[]string{"got = x[0]", "got = append([]int(nil), x...)[0]", "got = slices.Max(x)", "got = len(fmt.Sprint(x))"}},
	{"x := map[int]int{0: 0}", []string{"x[0] = #", "x[#]++", "delete(x, 0)", "clear(x)"},
		[]string{"got = x[0]", "got = len(x)", "for _, v := range x { got += v }", "got = len(maps.Clone(x))", "text, _ := json.Marshal(x); got = len(text)"}},
	{`x := "a"`, []string{`x += "#"`, `x = "#b"`}, []string{"got = len(x)", "for range x { got++ }", "got = len([]byte(x))"}},
	{"var x any = 0", []string{"x = #", `x = "#"`}, []string{"got, _ = x.(int)", "switch x.(type) { case string: got = 1 }"}},
	{"x := func() int { return 0 }", []string{"x = func() int { return # }"}, []string{"got = x()"}},
	{"x := make(chan int)", []string{"x = make(chan int, #)"}, []string{"got = cap(x)", "select { case <-x: default: got = cap(x) }"}},
	{"x := &box[int]{}", []string{"x.set(#)"}, []string{"got = x.get()"}},
	{"x := new(bytes.Buffer)", []string{`x.WriteString("#")`, `fmt.Fprint(x, #)`, `io.Writer(x).Write([]byte{#})`, `io.Copy(x, strings.NewReader("#"))`}, []string{"got = x.Len()", "got = len(x.String())"}},
	{"x := list.New()", []string{"x.PushBack(#)"}, []string{"got = x.Len()"}},
	{"x := []byte{0, 0}", []string{"binary.BigEndian.PutUint16(x, #)", `_, _ = strings.NewReader("#").Read(x)`}, []string{"got = int(binary.BigEndian.Uint16(x))", "got = len(hex.EncodeToString(x))", "got = int(string(x)[1])"}},
}

// discipline is a way for two goroutines to share a variable: what each does around its access, which $ stands for.
type discipline struct {
	declare, first, second string
	// sound says that no schedule has a race.
	sound bool
}

const (
	locked   = "mu.Lock(); $; mu.Unlock()"
	spinLock = "for !busy.CompareAndSwap(false, true) { runtime.Gosched() }; $; busy.Store(false)"
	await    = "for !done.Load() { runtime.Gosched() }; $"
)

var disciplines = []discipline{
	{"var mu sync.Mutex", locked, locked, true},
	{"var mu sync.RWMutex", locked, "for !mu.TryLock() { runtime.Gosched() }; $; mu.Unlock()", true},
	{"seat := make(chan int, 1)", "seat <- 0; $; <-seat", "seat <- 0; $; <-seat", true},
	{"var busy atomic.Bool", spinLock, spinLock, true},
	{"var once sync.Once", "once.Do(func() { $ })", "once.Do(func() {}); $", true},
	{"c := make(chan int)", "$; c <- 0", "<-c; $", true},
	{"c := make(chan int)", "$; <-c", "c <- 0; $", true},
	{"c := make(chan int)", "$; close(c)", "for range c {}; $", true},
	{"c, never := make(chan int, 1), make(chan int)", "$; select { case c <- 0: case <-never: }", "select { case <-c: case <-never: }; $", true},
	{"var group sync.WaitGroup; group.Add(1)", "$; group.Done()", "group.Wait(); $", true},
	{"var done atomic.Bool", "$; done.Store(true)", await, true},
	{"var done atomic.Bool", "$; time.AfterFunc(time.Microsecond, func() { done.Store(true) })", await, true},
	{"ctx, cancel := context.WithCancel(context.Background())", "$; cancel()", "<-ctx.Done(); $", true},
	{"var m sync.Map", "$; m.Store(0, 0)", "for _, ok := m.Load(0); !ok; _, ok = m.Load(0) { runtime.Gosched() }; $", true},
	{"cond, ready := sync.NewCond(new(sync.Mutex)), false", "$; cond.L.Lock(); ready = true; cond.L.Unlock(); cond.Signal()",
		"cond.L.Lock(); for !ready { cond.Wait() }; cond.L.Unlock(); $", true},
	{"var p atomic.Pointer[int]", "$; p.Store(new(int))", "for p.Load() == nil { runtime.Gosched() }; $", true},
	{"var v atomic.Value", "$; v.Store(1)", "for v.Load() == nil { time.Sleep(time.Microsecond) }; $", true},
	{"var n int32", "$; atomic.AddInt32(&n, 1)", "for atomic.LoadInt32(&n) == 0 { runtime.Gosched() }; $", true},
	{"c := make(chan int)", "go func() { defer close(c); defer func() { recover() }(); $; runtime.Goexit() }(); <-c", "<-c; $", true},
	{"c := make(signal[int], 1)", "$; c.raise()", "await(c); $", true},
	{"ctx, cancel := context.WithCancel(context.Background()); c := make(chan int); context.AfterFunc(ctx, func() { close(c) })", "$; cancel()", "<-c; $", true},
	{"parent, cancel := context.WithCancel(context.Background()); ctx, stop := context.WithTimeout(parent, 1<<62)", "$; cancel()", "<-ctx.Done(); $; stop()", true},
	{"var mu sync.Locker = new(sync.RWMutex)", locked, locked, true},
	{"r, w := io.Pipe()", "$; w.Close()", "io.ReadAll(r); $", true},

	{"", "$", "$", false},
	{"", "$", "time.Sleep(time.Microsecond); $", false},
	{"var mu sync.Mutex", locked, "$", false},
	{"var mu sync.Mutex", "mu.Lock(); mu.Unlock(); $", locked, false},
	{"var mu, other sync.Mutex", locked, "other.Lock(); $; other.Unlock()", false},
	{"var mu sync.RWMutex", "mu.RLock(); $; mu.RUnlock()", "mu.RLock(); $; mu.RUnlock()", false},
	{"seat := make(chan int, 2)", "seat <- 0; $; <-seat", "seat <- 0; $; <-seat", false},
	{"c := make(chan int, 1)", "$; <-c", "c <- 0; $", false},
	{"c := make(chan int)", "close(c); $", "<-c; $", false},
	{"c := make(chan int, 1)", "$; c <- 0", "select { case <-c: default: }; $", false},
	{"var group sync.WaitGroup", "group.Add(1); $; group.Done()", "runtime.Gosched(); $", false},
	{"var once sync.Once", "once.Do(func() {}); $", "once.Do(func() {}); $", false},
	{"var m sync.Map", "m.Store(0, 0); $", "m.Load(0); $", false},
	{"timer := time.NewTimer(time.Microsecond)", "$", "<-timer.C; $", false},
	{"var done atomic.Bool", "done.Store(true); $", await, false},
	{"var done atomic.Bool", "$; done.Load()", "done.Load(); $", false},
}

// preamble is what all programs share, but for the function note, which is told of an outcome.
const preamble = `package p

import ("bytes"; "container/list"; "context"; "encoding/binary"; "encoding/hex"; "encoding/json"; "fmt"; "io"; "maps"
	"math/rand/v2"; "runtime"; "slices"; "sort"; "strings"; "sync"; "sync/atomic"; "testing"; "time")

var _ = []any{bytes.Equal, list.New, context.Cause, binary.Read, hex.Dump, json.Valid, io.Copy, maps.Clone[map[int]int],
	slices.Max[[]int], sort.Ints, strings.Cut, atomic.AddInt32, time.Now}

type pair struct{ a, b int }
type outer struct{ *pair }
type signal[T any] chan T
type inner struct{ pair }
type summer interface{ sum() int }
type box[T any] struct{ value T }

func (p pair) sum() int { return p.a + p.b }
func (p *pair) put(a int) { p.a = a }
func (b *box[T]) set(v T) { b.value = v }
func (b *box[T]) get() (v T) { v = b.value; return }
func id(n int) int { return n }
func set(p *int, n int) { *p = n }
func dawdle() { if rand.IntN(2) == 0 { runtime.Gosched() } }
func filled(n int) chan int { c := make(chan int, 1); c <- n; return c }
func sum(terms ...int) (total int) { for _, n := range terms { total += n }; return }
func (s signal[T]) raise() { var zero T; s <- zero }
func await[C ~chan T, T any](c C) { <-c }
`

// generate writes a test in which two or three goroutines share one or two variables, and reports whether it is sound.
func generate(name string, dice *rng.Source) (text string, sound bool) {
	var b strings.Builder
	bodies, shared := make([]string, 2+dice.Below(2)), 1+dice.Below(2)
	fmt.Fprintf(&b, "func %s(t *testing.T) {\n\tvar seen [%d]int\n\tvar jobs [%d][]func()\n", name, 2*shared, len(bodies))
	sound = true
	for i := range shared {
		v, d, first := rng.Pick(dice, variables), rng.Pick(dice, disciplines), dice.Below(len(bodies))
		fmt.Fprintf(&b, "\t{\n\t%s\n\t%s\n", v.declare, d.declare)
		writers := 0
		for side, around := range []string{d.first, d.second} {
			access := rng.Pick(dice, v.reads)
			if dice.Chance(0.6) {
				access, writers = strings.ReplaceAll(rng.Pick(dice, v.writes), "#", fmt.Sprint(1+side)), writers+1
			}
			fmt.Fprintf(&b, "\tjobs[%d] = append(jobs[%[1]d], func() { got := 0; dawdle(); %s; seen[%d] = got })\n",
				(first+side)%len(bodies), strings.ReplaceAll(around, "$", "{ "+access+" }"), 2*i+side)
		}
		b.WriteString("\tdefer func() { _ = &x }()\n\t}\n")
		sound = sound && (d.sound || writers == 0)
	}
	b.WriteString("\tvar all sync.WaitGroup\n\tfor _, list := range jobs { all.Go(func() { for _, job := range list { job() } }) }\n")
	return b.String() + "\tall.Wait()\n\tnote(t, seen)\n}\n", sound
}
