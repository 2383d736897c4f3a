package infer

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/chaos/chaos/internal/guest/probe"
	"github.com/chaos/chaos/subject"
)

const locked = `import "sync" | type T struct{ mu sync.Mutex } | `

// uses reads like "Lock(key)+Unlock Len~ With<". It marks pairs with + and -, inexact
// methods with ~, teardowns with !, and the first and last stages with < and >.
func uses(plan probe.WholePlan) string {
	var texts []string
	for _, u := range plan.Uses {
		text := u.Name + strings.Repeat("(key)", count(u.Key)) + strings.Repeat("(value)", count(u.Value))
		for _, mark := range []struct {
			applies bool
			text    string
		}{
			{u.Acquires != "", "+" + u.Acquires}, {u.Releases != "", "-"}, {u.Inexact && !u.Closes, "~"}, {u.Closes, "!"},
			{u.Stage == subject.First, "<"}, {u.Stage == subject.Last, ">"}, {u.Removes, " removes"}, {u.NotAfter != nil, " not after"},
		} {
			text += strings.Repeat(mark.text, count(mark.applies))
		}
		texts = append(texts, text)
	}
	return strings.Join(texts, " ")
}

func TestAllMethodsAreGivenAUse(t *testing.T) {
	for source, want := range map[string]string{
		"func (*T) TryRLock(string) bool | func (*T) RUnlock(string) | func (*T) Len() int":                          "TryRLock(key)+RUnlock RUnlock(key)- Len~",
		"func (*T) Acquire(n int64) error | func (*T) Release(n int64)":                                              "Acquire+Release Release-",
		"func (*T) Allow() (func(bool), error)":                                                                      "Allow(key)+Allow Allow-done(key)-",
		"func (*T) WithLimit(int) *T | func (*T) Go(func()) | func (*T) Wait()":                                      "WithLimit(key)< Go Wait>",
		"type Shard struct{ sync.Mutex } | func (*T) Shard() *Shard | func (*T) RLock() *Shard":                      "Shard RLock+RLock RLock-Unlock-",
		"func (*T) Wait() | func (*T) Signal()":                                                                      "Wait Signal",
		"func (*T) Stop() | func (*T) Close() error":                                                                 "Stop~ Close!",
		"func (*T) Put(k string, v any) | func (*T) Forget(k string) | func (*T) Drop(int)":                          "Put(key)(value) Forget(key) removes Drop(key)",
		"func (*T) Add(name string) int | func (*T) Remove(id int)":                                                  "Add(value) Remove(key)",
		"// Tune is not safe for concurrent use. | func (*T) Tune() | func (*T) Use()":                               "Tune< Use",
		"// Send must not be called after Close. | func (*T) Send() | func (*T) Close()":                             "Send not after Close!",
		"func (t *T) SetMode(on bool) *T { t.mu = sync.Mutex{}; return t } | func (*T) Use()":                        "SetMode(key)< Use",
		"// Arm must be called before any use. | func (*T) Arm() | func (t *T) Pair() { t.Arm() } | func (*T) Use()": "Arm< Pair< Use",
		"// Evict assumes that the lock is held. | func (*T) Evict() | func (*T) Use()":                              "Use",
	} {
		found, err := find(t, locked+source, Request{})
		if assert.NoError(t, err, source) {
			assert.Equal(t, want, uses(found.Targets[0].Plan.Whole), source)
		}
	}
}

func TestConstructorsAsGoHasThem(t *testing.T) {
	for source, want := range map[string]string{
		"type Option func(*T) | func WithSize(int) Option | func WithName(string) Option | func New(...Option) *T":      "New(WithSize(2))",
		"type Config struct{ Max int; Make func() (any, error) } | func New(*Config) (*T, error)":                       "New(&Config{Max: 2, Make: func() (any, error) { return new(int), nil }})",
		"type Config struct{ n int } | func Configure() *Config | func New(*Config) *T":                                 "New(Configure())",
		"type Config struct{ Max, Port int } | func Defaults() Config | func New(Config) *T":                            "New(func() Config { c := Defaults(); c.Max = 2; return c }())",
		"type Addr interface{ Name() string } | type Conn interface{ Peer() Addr } | func New(func() (Conn, error)) *T": "New(func() (Conn, error) { return new(tItem1), nil })",
		"func (*T) Start() error": "new(T), then Start()",
		"type Source interface{ Fetch() error } | type SourceFunc func() error | func (SourceFunc) Fetch() error | func New(Source) *T": "New(SourceFunc(func() error { return nil }))",
		"type Parent struct{} | func NewParent() *Parent | func (*Parent) Child() *T":                                                   "NewParent().Child()",
	} {
		found, err := find(t, locked+"func (*T) Use() | "+source, Request{Type: "T"})
		if assert.NoError(t, err, source) {
			assert.Equal(t, want, probe.Call(found.Targets[0].Plan.Whole.Constructors[0].Text, 2), source)
		}
	}
}

func TestASweepTakesTheTypesThatAreMeantForThreads(t *testing.T) {
	found, err := find(t, locked+`func (*T) Use()
		type Plain struct{ n int } | func (p *Plain) Use() { p.n++ }
		// Promised is safe for concurrent use. | type Promised struct{} | func (*Promised) Use()
		// Single is not thread-safe. | type Single struct{ once sync.Once } | func (*Single) Use()
		type Wrapper struct{ t *T } | func (w *Wrapper) Use() { w.t.Use() }
		type Cursor struct{ t *T; at int } | func (c *Cursor) Next() { c.at++ }
		type Outside struct{ sync.Mutex; n int } | func (o *Outside) Use() { o.n++ }
		type matcher interface{ match() } | type trie struct{ mu sync.Mutex } | func (*trie) match()
		type Hub struct{ m matcher } | func (h *Hub) Use() { h.m.match() }
		type hidden struct{ mu sync.Mutex } | func (*hidden) Use()`, Request{Swept: true})
	require.NoError(t, err)
	var names []string
	for _, target := range found.Targets {
		names = append(names, target.Name)
	}
	assert.Equal(t, []string{"Hub", "Promised", "T", "Wrapper"}, names)
	assert.Equal(t, []string{
		"example.com/p.Outside was not audited: it embeds a lock that only its callers take.",
		"example.com/p.Single was not audited: it is documented as unsafe for concurrent use.",
	}, found.Unaudited)
}

func TestRolesComeFromWhatTheCommentAllows(t *testing.T) {
	for comment, want := range map[string]probe.Roles{
		"T is for many writers and a single reader. It is not thread safe for multiple readers.": probe.MPSC,
		"T has one writer and many readers.":                                                     probe.SPMC,
		"T admits one reader at a time.":                                                         probe.MPMC,
	} {
		found, err := find(t, `import "sync" | // `+comment+" | type T struct{ mu sync.Mutex } | func (*T) Use()", Request{})
		require.NoError(t, err)
		assert.Equal(t, want, found.Targets[0].Plan.Roles, comment)
	}
}

func TestAMethodThatDoesNotCompileIsGivenUpAlone(t *testing.T) {
	found, err := find(t, locked+"func (*T) Good() | func (*T) Bad()", Request{})
	require.NoError(t, err)
	target := found.Targets[0]
	harness, err := found.Harness("go1.26", found.Targets)
	require.NoError(t, err)
	before, _, _ := strings.Cut(string(harness), "s.Bad()")
	require.True(t, target.Retreat(harness, strings.Count(before, "\n")+1, "no"))
	assert.Equal(t, "Good", uses(target.Plan.Whole))

	assert.False(t, target.Retreat(harness, 1, "no"))
	assert.Contains(t, target.Problem, "cannot be called from a harness")
}
