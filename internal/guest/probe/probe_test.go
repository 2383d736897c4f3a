package probe

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/chaos/chaos/faults"
	"github.com/chaos/chaos/internal/engine/exit"
	"github.com/chaos/chaos/internal/engine/workload"
	"github.com/chaos/chaos/oracle"
	"github.com/chaos/chaos/subject"
)

// box is a container whose conventions and faults can be chosen.
type box struct {
	items                                      []int
	size, puts, spare                          int
	lifo, negated, waits, overwrites, panics   bool
	losesTheTenth, unbounded, guessed, noFlags bool
	refuses                                    bool
}

func (b *box) put(item int) bool {
	full := !b.unbounded && len(b.items) == b.size || b.refuses
	switch b.puts++; {
	case full && !b.overwrites:
		return b.negated
	case full:
		b.items = b.items[1:]
	case b.losesTheTenth && b.puts == 10:
		return true
	}
	b.items = append(b.items, item)
	return !b.negated
}

func (b *box) get() (item int, ok bool) {
	for b.waits && len(b.items) == 0 {
		faults.Yield("wait")
	}
	switch {
	case len(b.items) == 0 && b.panics:
		panic("empty")
	case len(b.items) == 0:
		return -1, false
	case b.lifo:
		item, b.items = b.items[len(b.items)-1], b.items[:len(b.items)-1]
	default:
		item, b.items = b.items[0], b.items[1:]
	}
	return item, true
}

func probeBox(t *testing.T, b box, plan Plan, models ...string) (*Finding, error) {
	harness, err := workload.Bind(subject.Spec[*box]{
		New: func(env subject.Env) *box {
			fresh := b
			fresh.size = env.Options[SizeOption] - 1 - b.spare
			return &fresh
		},
		Ops: []subject.Op[*box]{
			{Name: "Put", Do: func(b *box, c subject.Call) oracle.Result { return oracle.OK(b.put(c.Value)) }},
			{Name: "Get", Do: func(b *box, _ subject.Call) oracle.Result { return oracle.Pair(b.get()) }},
		},
	})
	require.NoError(t, err)
	get := Method{Name: "Get", Guessed: b.guessed, Flagged: !b.noFlags, Readings: []Reading{{As: "dequeue", Flag: Plain, Value: Always}}}
	if b.noFlags {
		get.Readings[0].Flag = Sentinel
	}
	shape := Shape{Models: models, Sizes: []int{2, 4}, Largest: 1000, Methods: []Method{
		{Name: "Put", Flagged: true, Readings: []Reading{{As: "enqueue", Flag: Plain}, {As: "enqueue", Flag: Negated}}}, get,
	}}
	if len(models) == 1 && !plan.Pinned {
		shape.Doubtful = []string{Stack}
	}
	plan.Shapes = []Shape{shape}
	return Prober{Plan: plan, Harnesses: []*workload.Subject{harness}, Alive: func() {}}.findModel()
}

func TestConventionsAreLearnt(t *testing.T) {
	found, err := probeBox(t, box{lifo: true, negated: true, waits: true}, Plan{Roles: MPSC}, Queue, Stack)
	require.NoError(t, err)
	assert.Equal(t, &Finding{
		Model: Stack, Size: 4, Capacity: 3, LeftOut: map[string]string{},
		Ops:   []Op{{"Put", Reading{As: "push", Flag: Negated}}, {"Get", Reading{As: "take", Flag: Plain, Value: Always}}},
		Roles: []subject.Role{{Name: "producer", Ops: []string{"Put"}}, {Name: "consumer", Ops: []string{"Get"}, Max: 1}},
	}, found)

	found, err = probeBox(t, box{spare: 1}, Plan{}, Queue)
	require.NoError(t, err)
	assert.Equal(t, "Queue(2)", ModelCall(found.Model, found.Capacity))
	assert.Nil(t, found.Script)

	found, err = probeBox(t, box{unbounded: true, noFlags: true}, Plan{}, Queue, Stack)
	require.NoError(t, err)
	assert.Equal(t, "Queue(0)", ModelCall(found.Model, found.Capacity))
	assert.Nil(t, found.Script)
}

func TestAnotherReadingIsTakenAndNamesTheFlagForTheFirst(t *testing.T) {
	found, err := probeBox(t, box{lifo: true, unbounded: true}, Plan{}, Queue)
	require.NoError(t, err)
	assert.Equal(t, Stack, found.Model)
	assert.Nil(t, found.Script)
	assert.Contains(t, found.Readings[0], "--model queue")

	found, err = probeBox(t, box{lifo: true, unbounded: true}, Plan{Pinned: true}, Queue)
	require.NoError(t, err)
	assert.NotNil(t, found.Script, "once the model is named, it is a bug")
}

func TestWhatMayBeMeantGetsNoModel(t *testing.T) {
	for flag, b := range map[string]box{
		"--capacity 64":        {overwrites: true},
		"chaos.Check":          {panics: true, noFlags: true},
		"--method Get=dequeue": {losesTheTenth: true, guessed: true, unbounded: true},
	} {
		_, err := probeBox(t, b, Plan{}, Queue)
		assert.ErrorContains(t, err, flag)
		assert.Equal(t, exit.Usage, exit.Of(err), flag)

		b.guessed = false
		found, err := probeBox(t, b, Plan{Pinned: true}, Queue)
		require.NoError(t, err, flag)
		assert.NotNil(t, found.Script, "once the model is named, %s is a bug", flag)
	}
}

func TestWhatHoldsNothingIsNotAccusedOfLosingIt(t *testing.T) {
	_, err := probeBox(t, box{refuses: true}, Plan{}, Queue)
	assert.ErrorContains(t, err, "never comes out")
}

func TestAPlainBugGivesItsScript(t *testing.T) {
	for _, b := range []box{{losesTheTenth: true}, {losesTheTenth: true, unbounded: true}, {panics: true}} {
		found, err := probeBox(t, b, Plan{}, Queue)
		require.NoError(t, err)
		assert.Equal(t, Queue, found.Model)
		assert.NotNil(t, found.Script, "%+v", b)
	}
}
