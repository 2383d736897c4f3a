package explore_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/chaos/chaos/faults/atomic"
	"github.com/chaos/chaos/faults/sync"
	"github.com/chaos/chaos/internal/engine/config"
	"github.com/chaos/chaos/internal/engine/workload"
	"github.com/chaos/chaos/internal/result"
	"github.com/chaos/chaos/internal/search/explore"
	"github.com/chaos/chaos/oracle"
	"github.com/chaos/chaos/subject"
)

// shelf is a locked list of numbers that copies itself when it has a certain length.
type shelf struct {
	mu    sync.Mutex
	items []int
	// copies is that length. A careless shelf lets go of its lock meanwhile.
	copies   int
	careless bool
	copied   atomic.Int
	// most is how many items it keeps, if it is a cache.
	most int
	seen []int
}

func (s *shelf) add(item int) {
	if len(s.items) == s.copies {
		items := slices.Clone(s.items)
		if s.careless {
			s.mu.Unlock("copy")
			s.mu.Lock("copied")
		} else {
			s.copied.Add("copy", 1)
		}
		s.items = items
	}
	if s.items = append(s.items, item); s.most > 0 && len(s.items) > s.most {
		s.items = s.items[1:]
	}
}

func (s *shelf) remove(index int) (item int, ok bool) {
	if index < 0 || index >= len(s.items) {
		return 0, false
	}
	item = s.items[index]
	s.items = slices.Delete(s.items, index, index+1)
	return item, true
}

func locked(name string, do func(*shelf, subject.Call) oracle.Result) subject.Op[*shelf] {
	return subject.Op[*shelf]{Name: name, Do: func(s *shelf, c subject.Call) oracle.Result {
		s.mu.Lock("lock")
		answer := do(s, c)
		s.mu.Unlock("unlock")
		return answer
	}}
}

func shelved(t *testing.T, model *oracle.Model, fresh func() *shelf, ops ...subject.Op[*shelf]) *workload.Subject {
	t.Helper()
	s, err := workload.Bind(subject.Spec[*shelf]{Name: "shelf", Model: model, Ops: ops, New: func(subject.Env) *shelf { return fresh() }})
	require.NoError(t, err)
	s.Traits = workload.UsersCode()
	return s
}

func shelfQueue(t *testing.T, fresh func() *shelf) *workload.Subject {
	t.Helper()
	return shelved(t, oracle.Queue(0), fresh,
		locked("enqueue", func(s *shelf, c subject.Call) oracle.Result { s.add(c.Value); return oracle.Void() }),
		locked("dequeue", func(s *shelf, _ subject.Call) oracle.Result { return oracle.Pair(s.remove(0)) }))
}

// shelfSet tells keys apart only below a number.
func shelfSet(t *testing.T, distinct int, fresh func() *shelf) *workload.Subject {
	t.Helper()
	return shelved(t, oracle.Set(), fresh,
		locked("add", func(s *shelf, c subject.Call) oracle.Result {
			if !slices.Contains(s.items, c.Key%distinct) {
				s.add(c.Key % distinct)
			}
			return oracle.Void()
		}),
		locked("remove", func(s *shelf, c subject.Call) oracle.Result {
			s.remove(slices.Index(s.items, c.Key%distinct))
			return oracle.Void()
		}),
		locked("contains", func(s *shelf, c subject.Call) oracle.Result {
			return oracle.OK(slices.Contains(s.items, c.Key%distinct))
		}))
}

var farSearch = config.Settings{Schedules: 2000}

func TestABugThatOnlyALargeObjectHasIsFound(t *testing.T) {
	for _, size := range []int{16, 100} {
		careless := func() *shelf { return &shelf{copies: size, careless: true} }
		for _, s := range []*workload.Subject{shelfQueue(t, careless), shelfSet(t, 1<<20, careless)} {
			report := run(t, s, farSearch)
			requireKind(t, result.NotLinearizable, report)
			assert.Equal(t, 2, report.Failure.Threads)
			assert.LessOrEqual(t, report.Failure.Ops, size+3)

			var told []string
			for _, event := range report.Failure.Trace.Events {
				told = append(told, event.Failpoint+event.Text)
			}
			assert.Contains(t, strings.Join(told, "\n"), ".copied", "the setup and the drain crowd out the cause")
			assert.Less(t, len(told), 200)
		}
	}
}

func TestALargeSoundObjectPassesAndSaysHowFarTheSearchWent(t *testing.T) {
	s := shelfQueue(t, func() *shelf { return &shelf{copies: 100} })
	report := runCase(t, explore.Case{Subject: s, Settings: farSearch, Seed: 1, Workers: 1})
	requirePass(t, report)
	assert.Equal(t, farSearch.Schedules, report.Schedules)
	assert.Contains(t, strings.Join(report.Notes, "\n"), "after up to 100 calls")
	copied := slices.IndexFunc(report.Failpoints, func(f result.Failpoint) bool { return f.Name == "shelf/enqueue.copy" })
	assert.GreaterOrEqual(t, copied, 0)
	assert.Equal(t, report.Digest, runCase(t, explore.Case{Subject: s, Settings: farSearch, Seed: 1, Workers: 7}).Digest)
}

func TestTheSearchStaysBelowTheSizeAtWhichAnObjectLeavesItsModel(t *testing.T) {
	// Each copies itself so close to its limit that the threads' calls would pass it.
	for name, s := range map[string]*workload.Subject{
		"cache":       shelfSet(t, 1<<20, func() *shelf { return &shelf{copies: 39, most: 41} }),
		"narrow keys": shelfSet(t, 41, func() *shelf { return &shelf{copies: 39} }),
		"ring":        shelfQueue(t, func() *shelf { return &shelf{copies: 39, most: 41} }),
	} {
		report := run(t, s, farSearch)
		requirePass(t, report)
		assert.Regexp(t, ` 80 (keys )?it leaves its model`, strings.Join(report.Notes, "\n"), name)
	}
}

func TestAnIndexThatWrapsAroundWronglyIsFound(t *testing.T) {
	type ring struct {
		count      atomic.Int
		next, last uint8
		slots      [4]int
	}
	for capacity, kind := range map[uint8]result.Kind{3: result.NotLinearizable, 4: ""} {
		s, err := workload.Bind(subject.Spec[*ring]{
			Name: "ring", Model: oracle.Queue(int(capacity)), New: func(subject.Env) *ring { return new(ring) },
			Ops: []subject.Op[*ring]{
				{Name: "enqueue", Do: func(r *ring, c subject.Call) oracle.Result {
					if r.count.Add("enter", 1); r.last-r.next == capacity {
						return oracle.OK(false)
					}
					r.slots[r.last%capacity] = c.Value
					r.last++
					return oracle.OK(true)
				}},
				{Name: "dequeue", Do: func(r *ring, _ subject.Call) oracle.Result {
					if r.count.Add("enter", 1); r.last == r.next {
						return oracle.OK(false)
					}
					r.next++
					return oracle.Pair(r.slots[(r.next-1)%capacity], true)
				}},
			},
		})
		require.NoError(t, err)
		s.Traits = workload.UsersCode()
		requireKind(t, kind, run(t, s, farSearch))
	}
}

func TestAnObjectMustHoldTheKeysThatTheCaseAsksFor(t *testing.T) {
	cache, settings := shelfSet(t, 1<<20, func() *shelf { return &shelf{copies: -1, most: 50} }), farSearch
	settings.Keys = 50
	requirePass(t, run(t, cache, settings))
	settings.Keys = 51
	requireKind(t, result.NotLinearizable, run(t, cache, settings))
}

func TestLargeStatesKeepValuesUniqueAndForgiveNarrowElements(t *testing.T) {
	dequeue := locked("dequeue", func(s *shelf, _ subject.Call) oracle.Result { return oracle.Pair(s.remove(0)) })
	for name, keep := range map[string]func(*shelf, int) int{
		"narrow": func(_ *shelf, value int) int { return int(uint8(value)) },
		"strict": func(s *shelf, value int) int {
			if slices.Contains(s.seen, value) {
				panic("a value came twice")
			}
			s.seen = append(s.seen, value)
			return value
		},
	} {
		enqueue := locked("enqueue", func(s *shelf, c subject.Call) oracle.Result {
			if len(s.items) == 4 {
				return oracle.OK(false)
			}
			s.add(keep(s, c.Value))
			return oracle.OK(true)
		})
		t.Run(name, func(t *testing.T) {
			requirePass(t, run(t, shelved(t, oracle.Queue(4), func() *shelf { return &shelf{copies: -1} }, enqueue, dequeue), farSearch))
		})
	}
}
