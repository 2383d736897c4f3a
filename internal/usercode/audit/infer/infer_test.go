package infer

import (
	"fmt"
	"go/ast"
	"go/importer"
	"go/parser"
	"go/token"
	"go/types"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/chaos/chaos/internal/engine/exit"
	"github.com/chaos/chaos/internal/guest/probe"
)

var standard = importer.Default()

// find infers from declarations that are joined by " | ". Functions need no bodies.
func find(t *testing.T, source string, request Request) (*Found, error) {
	fset := token.NewFileSet()
	file, err := parser.ParseFile(fset, "p.go", "package p\n"+strings.ReplaceAll(source, " | ", "\n"), parser.ParseComments)
	require.NoError(t, err)
	config := types.Config{Importer: standard, IgnoreFuncBodies: true}
	pkg, err := config.Check("example.com/p", fset, []*ast.File{file}, nil)
	require.NoError(t, err)
	return Find(pkg, fset, []*ast.File{file}, request)
}

// summary reads like "New(2) queue mpmc Push=enqueue Pop=dequeue". A ? marks a guess.
func summary(target *Target) string {
	shape := target.Plan.Shapes[0]
	text := fmt.Sprintf("%s %s %s", probe.Call(shape.Constructor, 2), strings.Join(shape.Models, ","), target.Plan.Roles)
	for _, m := range shape.Methods {
		text += " " + m.Name + "=" + m.Readings[0].As + strings.Repeat("?", count(m.Guessed))
	}
	return text
}

const (
	queue    = "type Queue struct{} | func (*Queue) Push(int) | func (*Queue) Pop() (int, bool) | "
	anyOrder = "queue,stack,priority-queue,max-priority-queue"
)

func TestShapes(t *testing.T) {
	for _, c := range []struct {
		source  string
		request Request
		want    string
	}{
		{source: queue + "func (*Queue) Len() int | func (*Queue) Front() int",
			want: "new(Queue) queue mpmc Push=enqueue Pop=dequeue Front=peek?"},
		{source: queue + "func New() *Queue | func NewWithCapacity(n uint) (*Queue, error) | func Default() *Queue",
			want: "NewWithCapacity(2) queue mpmc Push=enqueue Pop=dequeue"},
		{source: queue + "func New(less func(a, b int) bool) Queue",
			want: "New(func(b int, c int) bool { return b < c }) priority-queue,max-priority-queue mpmc Push=enqueue Pop=dequeue"},
		{source: queue + "type Q interface{ Push(int); Pop() (int, bool) } | func Make() Q { return &Queue{} }",
			want: "Make() queue mpmc Push=enqueue Pop=dequeue"},
		{source: "type StringPile struct{} | func (StringPile) TryPushItem(string) bool | func (StringPile) PopWait() string",
			want: "new(StringPile) " + anyOrder + " mpmc TryPushItem=enqueue PopWait=dequeue"},
		{source: "type MPSCRing[T ~string] struct{} | func (*MPSCRing[T]) Put(...T) | func (*MPSCRing[T]) Get() *T",
			want: "new(MPSCRing[string]) queue mpsc Put=enqueue Get=dequeue"},
		{source: "// Queue is for one producer and many consumers. | " + queue, want: "new(Queue) queue spmc Push=enqueue Pop=dequeue"},
		{source: "// Queue lets one writer at a time in. | " + queue, want: "new(Queue) queue mpmc Push=enqueue Pop=dequeue"},
		{source: "type L struct{} | func (*L) PushBack(any) | func (*L) PopFront() any",
			want: "new(L) " + anyOrder + " mpmc PushBack=enqueue PopFront=dequeue"},
		{source: queue + "func (*Queue) Steal() (int, bool)", want: "new(Queue) deque work-stealing Push=push-back Steal=pop-front Pop=pop-back"},
		{source: "type Queue struct{} | func (*Queue) In(int) | func (*Queue) Size() int | func (*Queue) Out() int",
			want: "new(Queue) queue mpmc In=enqueue? Out=dequeue?"},
		{source: "type S struct{} | func (*S) Add(int) bool | func (*S) Remove(int) bool | func (*S) Has(int) bool | func (*S) Count() int",
			want: "new(S) set mpmc Add=add Remove=remove Has=contains"},
		{source: "type M[K comparable, V any] struct{} | func New[V any]() M[string, V] { panic(0) } | func (M[K, V]) Set(K, V) | func (M[K, V]) Get(K) V",
			request: Request{Type: "M[string, []byte]"}, want: "New[[]byte]() map mpmc Set=store Get=load"},
		{source: "type C struct{} | func (*C) Inc() | func (*C) Load() int | func (*C) Store(int) | func (*C) Swap(int) int",
			want: "new(C) counter mpmc Inc=increment Load=read"},
		{source: "type Bag struct{} | func (*Bag) Add(int) bool | func (*Bag) Has(int) bool", want: "new(Bag) set mpmc Add=add? Has=contains?"},
		{source: "type HitMap struct{} | func (*HitMap) Add(string, int) | func (*HitMap) Get(string) int",
			want: "new(HitMap) map mpmc Add=store-if-absent? Get=load"},
		{source: "type Queue struct{} | func (*Queue) Push(func()) | func (*Queue) Pop() func()", want: "new(Queue) queue mpmc Push=enqueue Pop=dequeue"},
		{source: "type Ring struct{} | func (*Ring) Write([]byte) | func (*Ring) WriteByte(byte) error | func (*Ring) ReadByte() (byte, error)",
			want: "new(Ring) queue mpmc WriteByte=enqueue ReadByte=dequeue"},
		{source: "type Stack struct{} | func (*Stack) Push(int) *Stack | func (*Stack) Pop() (int, bool)", want: "new(Stack) stack mpmc Push=enqueue? Pop=dequeue"},
		{source: `import "time" | ` + queue + "func (*Queue) PopTimeout(time.Duration) (int, error)", request: Request{Methods: map[string]string{"PopTimeout": "dequeue"}},
			want: "new(Queue) queue mpmc Push=enqueue Pop=dequeue PopTimeout=dequeue"},
		{source: "type Mean struct{} | func (*Mean) Add(int) | func (*Mean) Get() int", want: "new(Mean) " + anyOrder + " mpmc Add=enqueue Get=dequeue"},
		{source: `import "sync" | type M struct{ sync.Map } | func (*M) Put(string, int) | func (*M) Get(string) (int, bool)`,
			want: "new(M) map mpmc Put=store Get=load"},
		{source: queue + "func (*Queue) Grab() int | func New(int, chan int) *Queue",
			request: Request{New: "p.New(3, nil)", Model: "Stack", Roles: "SPSC", Skip: []string{"Pop"}, Methods: map[string]string{"Grab": "pop"}},
			want:    "New(3, nil) stack spsc Push=enqueue Grab=dequeue"},
	} {
		found, err := find(t, c.source, c.request)
		if assert.NoError(t, err, c.source) {
			assert.Equal(t, c.want, summary(found.Targets[0]), c.source)
			_, err = found.Harness("go1.26", found.Targets)
			assert.NoError(t, err, c.source)
		}
	}
}

func TestEachErrorSaysWhatToDo(t *testing.T) {
	for _, c := range []struct {
		source  string
		request Request
		want    string
	}{
		{source: "func F()", want: "declares no type with methods"},
		{source: "type Config struct{} | func (Config) Check() error", want: "Config uses no lock, atomic, channel or goroutine; --type Config audits it"},
		{source: "// Queue is not safe for concurrent use. | " + queue, want: "Queue is documented as unsafe"},
		{source: strings.ReplaceAll(queue, "Queue", "list") + "type Server struct{ l list } | func (*Server) Run()", want: "no type that can be checked"},
		{source: queue, request: Request{Type: "Queu"}, want: `did you mean "Queue"`},
		{source: queue, request: Request{Model: "map"}, want: "fit no map"},
		{source: queue, request: Request{Skip: []string{"Pup"}}, want: `did you mean "Pop"`},
		{source: queue, request: Request{Methods: map[string]string{"Pop": "dequeu"}}, want: `did you mean "dequeue"`},
		{source: queue, request: Request{New: "4"}, want: "must give a value of the type"},
		{source: queue, request: Request{New: "New("}, want: `--new "New("`},
		{source: queue, request: Request{Capacity: 4}, want: "--capacity has no use"},
	} {
		_, err := find(t, c.source, c.request)
		assert.ErrorContains(t, err, c.want, c.source)
		assert.Equal(t, exit.Usage, exit.Of(err), c.source)
	}
}

func TestAWrittenTestAvoidsThePackagesNames(t *testing.T) {
	all, err := find(t, "var oracle, unpack int | "+strings.ReplaceAll(queue, "int", "string"), Request{})
	require.NoError(t, err)
	target := all.Targets[0]
	found := &probe.Finding{Whole: &probe.Whole{Problem: "none"}, Model: probe.Queue, Ops: []probe.Op{{Name: "Pop", Reading: probe.Reading{As: "dequeue", Flag: probe.Negated, Value: probe.Always}}}}

	inside, err := target.Test(found, TestFile{Package: "p", Inside: true, GoVersion: "go1.13"})
	require.NoError(t, err)
	assert.Contains(t, string(inside), "return oracle2.Pair(unpack2(v), !ok)")
	assert.True(t, strings.HasPrefix(string(inside), "//go:build go1.21\n"))

	outside, err := target.Test(found, TestFile{Package: "q_test", GoVersion: "go1.22"})
	require.NoError(t, err)
	assert.Contains(t, string(outside), "New:   func(chaos.Env) *p.Queue { return new(p.Queue) },")
	assert.NotContains(t, string(outside), "go:build")
}
