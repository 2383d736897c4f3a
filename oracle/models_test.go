package oracle

import (
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// written reads calls such as "1-4 store 2 7 = 5 true; 3- take". One with no end
// is pending, and "excused" among the results marks it so.
func written(t *testing.T, m *Model, text string) (history []Record) {
	number := func(text string) int {
		n, err := strconv.Atoi(text)
		require.NoError(t, err)
		return n
	}
	for line := range strings.SplitSeq(text, ";") {
		line, results, _ := strings.Cut(line, "=")
		words := strings.Fields(line)
		start, end, _ := strings.Cut(words[0], "-")
		r := Record{Op: opIndex(m, words[1]), Start: number(start), Pending: end == ""}
		if !r.Pending {
			r.End = number(end)
		}
		if m.Signatures()[r.Op].Key {
			r.Args.Key = number(words[2])
		}
		if m.Signatures()[r.Op].Value {
			r.Args.Value = number(words[len(words)-1])
		}
		for word := range strings.FieldsSeq(results) {
			switch word {
			case "excused":
				r.Excused = true
			case "true", "false":
				r.Result.hasOK, r.Result.ok = true, word == "true"
			default:
				r.Result = Value(number(word))
			}
		}
		history = append(history, r)
	}
	return history
}

func TestWrittenHistories(t *testing.T) {
	for _, c := range []struct {
		about          string
		model          *Model
		common         string
		legal, illegal string
	}{
		{"oldest first", Queue(0), "1-2 enqueue 1; 3-4 enqueue 2", "5-6 dequeue = 1 true", "5-6 dequeue = 2 true"},
		{"overlap frees the order", Queue(0), "1-4 enqueue 1; 2-3 enqueue 2", "5-6 peek = 2 true", "5-6 dequeue = 0 false"},
		{"a pending call may count", Queue(0), "3- enqueue 1", "4-5 dequeue = 1 true", "1-2 dequeue = 1 true"},
		{"or not, but not both", Queue(0), "1- enqueue 1; 2-3 peek = false", "4-5 peek = 1 true", "4-5 peek = 1 true; 6-7 peek = false"},
		{"a dead consumer takes one", Queue(0), "1-2 put 1; 3- take", "6-7 dequeue = false", "4-5 put 2; 6-7 dequeue = false"},
		{"full", Queue(1), "1-2 enqueue 1 = true", "3-4 enqueue 2 = false", "3-4 enqueue 2 = true"},
		{"put waits for room", Queue(1), "1-2 put 1; 3-5 put 2", "4-6 take = 1", "6-7 take = 1"},
		{"excused", Queue(0), "1-2 enqueue 1", "3-4 dequeue = false excused", "3-4 dequeue = false"},
		{"a bare value", Queue(0), "1-2 put 1; 3-4 dequeue = 1", "5-6 dequeue = 0", "5-6 dequeue = 1"},
		{"newest first", Stack(0), "1-2 push 1; 3-4 push 2", "5-6 pop = 2 true", "5-6 pop = 1 true"},
		{"take waits for an item", Stack(0), "2-4 take = 1", "3-5 put 1", "5-6 put 1"},
		{"two ends", Deque(0), "1-2 push-back 1; 3-4 push-front 2", "5-6 pop-back = 1 true", "5-6 pop-front = 1 true"},
		{"least first", PriorityQueue(0), "1-2 put 5; 3-4 put 2", "5-6 take = 2", "5-6 take = 5"},
		{"greatest first", MaxPriorityQueue(0), "1-2 put 5; 3-4 put 2", "5-6 take = 5", "5-6 take = 2"},
		{"replace needs a key", Map(), "1-2 replace 1 5 = false", "3-4 load 1 = false", "3-4 load 1 = 5 true"},
		{"one swap wins", Register(), "1-4 compare-and-swap 1 5 = true", "2-3 compare-and-swap 6 7 = true", "2-3 compare-and-swap 1 7 = true"},
		{"any item, once", Bag(0), "1-2 put 1; 3-4 put 2; 5-6 take = 2", "7-8 take = 1", "7-8 take = 2"},
		{"an unnamed item was there", Bag(0), "1-2 put 1; 3-4 take; 5-6 put 2", "7-8 take = 2", "7-8 take = 1"},
		{"one add wins", Set(), "1-4 add 1 = true", "2-3 add 1 = false", "2-3 add 1 = true"},
		{"keys are apart", Set(), "1-2 add 1 = true", "3-4 contains 2 = false", "3-4 remove 2 = true"},
		{"last store wins", Map(), "1-2 store 1 5; 3-4 swap 1 6 = 5 true", "5-6 load 1 = 6 true", "5-6 load 1 = 5 true"},
		{"delete may report less", Map(), "1-2 store-if-absent 1 5 = true", "3-4 delete 1 = true", "3-4 delete 1 = 6 true"},
		{"load-or-store", Map(), "1-4 load-or-store 1 5 = 5 false", "2-3 load-or-store 1 6 = 5 true", "2-3 load-or-store 1 6 = 6 false"},
		{"clear", Map(), "1-2 store 1 5; 3-4 store 2 6; 5-6 clear", "7-8 contains 2 = false", "7-8 contains 2 = true"},
		{"lost update", Counter(), "1-4 increment = 0", "2-3 increment = 1", "2-3 increment = 0"},
		{"before and after", Counter(), "1-2 add-and-get 5 = 5; 3-4 decrement = 5", "5-6 read = 4", "5-6 decrement-and-get = 4"},
		{"new then old", Register(), "1-9 write 1; 2-3 read = 1", "4-5 swap 2 = 1", "4-5 read = 0"},
		{"agreement", Consensus(), "1-4 decide 1 = 2", "2-3 decide 2 = 2", "2-3 decide 2 = 1"},
		{"validity", Consensus(), "2-3 decide 1 = 2", "1- decide 2", "4- decide 2"},
		{"partners overlap", Exchanger(), "1-3 exchange 1 = 2 true", "2-4 exchange 2 = 1 true", "4-5 exchange 2 = 1 true"},
		{"both or neither", Exchanger(), "1-4 exchange 1 = 2 true", "2- exchange 2", "2-3 exchange 2 = false"},
		{"one take per put", SynchronousQueue(), "1-9 put 1; 2-3 take = 1; 4-6 take = 1", "5- put 1", "5- put 2"},
		{"put meets take", SynchronousQueue(), "1-4 put 1", "2- take", "2-3 put 1"},
	} {
		t.Run(c.model.Name()+"/"+c.about, func(t *testing.T) {
			k := c.model.NewChecker()
			assert.Equal(t, Legal, k.Check(written(t, c.model, c.common+";"+c.legal)))
			assert.Equal(t, Illegal, k.Check(written(t, c.model, c.common+";"+c.illegal)))
			assert.Equal(t, Legal, k.Check(nil))
		})
	}
}

func TestMayWait(t *testing.T) {
	for _, c := range []struct {
		model   *Model
		history string
		waiting []int
		want    Answer
	}{
		{Queue(0), "1- take", []int{0}, Legal},
		{Queue(0), "1- take; 2-3 put 1", []int{0}, Illegal},
		{Queue(0), "1- take; 2- put 1", []int{0}, Legal},
		{Queue(0), "1- take; 2- take; 3-4 put 1", []int{1}, Legal},
		{Queue(0), "1- take; 2- take; 3-4 put 1", []int{0, 1}, Illegal},
		{Queue(0), "1- dequeue", []int{0}, Illegal},
		{Queue(1), "1-2 put 1; 3- put 2", []int{1}, Legal},
		{Queue(1), "1- take; 2- put 1; 3- put 2", []int{0, 2}, Illegal},
		{Set(), "1- add 1", []int{0}, Illegal},
		{SynchronousQueue(), "1- put 1; 2- put 2", []int{0, 1}, Legal},
		{SynchronousQueue(), "1- put 1; 2- take", []int{0, 1}, Illegal},
		{SynchronousQueue(), "1- put 1; 2-3 take = 1", []int{0}, Illegal},
	} {
		assert.Equal(t, c.want, c.model.NewChecker().MayWait(written(t, c.model, c.history), c.waiting), "%s: %v", c.history, c.waiting)
	}
}

func TestConflict(t *testing.T) {
	for _, c := range []struct {
		model   *Model
		history string
		want    []int
	}{
		{Queue(0), "1-2 put 9; 3-4 take = 9; 5-6 put 1; 7-8 put 2; 9-10 peek = 1; 11-12 take = 2; 13-14 take = 1", []int{2, 3, 5}},
		{Queue(0), "1-2 put 1; 3-4 put 2; 5-6 take = 1; 7- put 3; 8-9 dequeue = false", []int{1, 4}},
		{Stack(0), "1-2 push 1; 3-8 pop = 1 true; 4-5 pop = 1 true; 6-7 push 2", []int{0, 2, 1}},
		{Set(), "1-2 add 1 = true; 3-4 add 2 = true; 5-6 contains 1 = true; 7-8 remove 1 = false", []int{0, 3}},
		{Counter(), "1-9 increment = 5; 2-3 read = 1", []int{0}},
		{Register(), "1-2 write 1; 3-4 write 2; 5-6 read = 2; 7-8 read = 1", []int{0, 1, 3}},
		{Exchanger(), "1-3 exchange 1 = false; 2-4 exchange 2 = 1 true", []int{0, 1}},
		{Queue(0), "1-2 put 1", nil},
	} {
		assert.Equal(t, c.want, c.model.NewChecker().Conflict(written(t, c.model, c.history)), c.history)
	}
}

func TestALongConflictShowsTheLastCalls(t *testing.T) {
	m := Counter()
	var history []Record
	for i := range 200 {
		history = append(history, Record{Op: opIndex(m, "increment"), Result: Value(i), Start: 2 * i, End: 2*i + 1})
	}
	history[150].Result = Value(149)
	assert.Equal(t, []int{143, 144, 145, 146, 147, 148, 149, 150}, m.NewChecker().Conflict(history))
}

func TestReadbackPrefersCallsThatDoNotWait(t *testing.T) {
	for _, ref := range references() {
		readers := slices.DeleteFunc(slices.Clone(ref.model.Signatures()), func(s Signature) bool { return s.Readback == NoReadback })
		if slices.Contains([]string{"consensus", "exchanger", "synchronous-queue", "custom"}, ref.name) {
			assert.Empty(t, readers, ref.name)
		} else {
			assert.False(t, readers[0].Waits || readers[0].Value, ref.name)
		}
	}
}

func TestBadModelsAreNamed(t *testing.T) {
	get := Operation[int]{Signature: Signature{Name: "get"}}
	assert.PanicsWithValue(t, `oracle: model "m": operation "get" has no Apply`, func() {
		Sequential[int]{Name: "m", Ops: []Operation[int]{get}}.Model()
	})
	get.Apply = func(s int, _ Args) (int, Result) { return s, Value(s) }
	assert.PanicsWithValue(t, `oracle: model "m": Ops[1] needs a name of its own, not "get"`, func() {
		Sequential[int]{Name: "m", Ops: []Operation[int]{get, get}}.Model()
	})
	assert.PanicsWithValue(t, "oracle: the capacity of a stack must not be negative", func() { Stack(-1) })
}

func TestAPanicInsidePorcupineReachesTheCaller(t *testing.T) {
	m := Sequential[int]{Ops: []Operation[int]{
		{Signature: Signature{Name: "get"}, Apply: func(int, Args) (int, Result) { panic("bad model") }},
	}}.Model()
	k := newChecker(&m.rules)
	k.prepare(written(t, m, "1-2 get"), nil)
	assert.PanicsWithValue(t, "bad model", func() { k.consult(k.whole, k.budget) })
}
