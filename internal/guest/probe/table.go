package probe

import (
	"fmt"
	"regexp"
	"slices"

	"github.com/chaos/chaos/oracle"
)

// The models whose operations package infer binds, as --model names them.
const (
	Queue       = "queue"
	Stack       = "stack"
	MinQueue    = "priority-queue"
	MaxQueue    = "max-priority-queue"
	Bag         = "bag"
	Synchronous = "synchronous-queue"
	Deque       = "deque"
	Set         = "set"
	Map         = "map"
	Counter     = "counter"
	Register    = "register"
)

// modelRow says how to make a model, at run time and in a written test.
type modelRow struct {
	name, function string
	// A model is made by one of these: sized is for those that have a capacity.
	sized func(capacity int) *oracle.Model
	plain func() *oracle.Model

	// methods is all that an audit needs to recognise a model by. It matches the names of
	// methods, in lower case, to each operation. A release follows from what it releases.
	methods map[string]string
	// verbs holds the pairs of names that are the model's own: a pattern for what acquires, and the words that release.
	verbs [][]string
	// needs is an operation that the type must have, and handles says that it returns a resource.
	needs   string
	handles bool
}

const (
	patiently = `(with)?(context|ctx)?$`
	promptly  = `(with)?(context|ctx|timeout|duration|deadline|until|for)?$`
)

var lockMethods = map[string]string{
	"lock": `^(w|write)?(lock|acquire)(key)?` + patiently, "try-lock": `^(try)?(w|write)?(lock|acquire)(key)?` + promptly,
	"read-lock": `^(r|read)lock(key)?` + patiently, "try-read-lock": `^(try)?(r|read)(try)?lock(key)?` + promptly,
}

// modelRows lists the models. Of two that explain as many methods, the earlier one wins.
var modelRows = []modelRow{
	{name: Queue, function: "Queue", sized: oracle.Queue},
	{name: Stack, function: "Stack", sized: oracle.Stack},
	{name: MinQueue, function: "PriorityQueue", sized: oracle.PriorityQueue},
	{name: MaxQueue, function: "MaxPriorityQueue", sized: oracle.MaxPriorityQueue},
	{name: Bag, function: "Bag", sized: oracle.Bag},
	{name: Deque, function: "Deque", sized: oracle.Deque},
	{name: Synchronous, function: "SynchronousQueue", plain: oracle.SynchronousQueue},
	{name: Set, function: "Set", plain: oracle.Set},
	{name: Map, function: "Map", plain: oracle.Map},
	{name: Counter, function: "Counter", plain: oracle.Counter},
	{name: Register, function: "Register", plain: oracle.Register},
	{name: "resource-pool", function: "ResourcePool", sized: oracle.ResourcePool, handles: true, methods: map[string]string{
		"borrow": `^(borrow|acquire|get|checkout)[a-z]*$`, "try-borrow": `^try(borrow|acquire|get|checkout)`,
	}},
	{name: "lock", function: "Lock", plain: oracle.Lock, methods: lockMethods},
	{name: "rw-lock", function: "RWLock", plain: oracle.RWLock, methods: lockMethods, needs: "read-lock"},
	{name: "keyed-lock", function: "KeyedLock", plain: oracle.KeyedLock, methods: lockMethods},
	{name: "semaphore", function: "Semaphore", sized: oracle.Semaphore, methods: map[string]string{
		"acquire": `^(acquire|enter|p|down)n?` + patiently, "try-acquire": `^(try)?(acquire|enter|p|down)n?` + promptly,
	}, verbs: [][]string{{`^enter`, "leave", "exit"}, {`^p$`, "v"}, {`^down$`, "up"}}},
}

// Verbs lists the models' own pairs of names.
func Verbs() (verbs [][]string) {
	for _, row := range modelRows {
		verbs = append(verbs, row.verbs...)
	}
	return verbs
}

// Models lists the names of the models.
func Models() []string {
	names := make([]string, len(modelRows))
	for i, row := range modelRows {
		names[i] = row.name
	}
	return names
}

// Named reports whether a model is recognised by its row alone.
func Named(model string) bool { return model != "" && rowOf(model).methods != nil }

// NamedOps lists the operations of those models.
func NamedOps() (ops []string) {
	for _, row := range modelRows {
		for _, s := range makeModel(row.name, 0).Signatures() {
			if row.methods != nil {
				ops = append(ops, s.Name)
			}
		}
	}
	return ops
}

func rowOf(name string) modelRow { return modelRows[slices.Index(Models(), name)] }

func (row modelRow) matches(op, method string) bool {
	return row.methods[op] != "" && regexp.MustCompile(row.methods[op]).MatchString(method)
}

func makeModel(name string, capacity int) *oracle.Model {
	row := rowOf(name)
	if row.sized != nil {
		return row.sized(capacity)
	}
	return row.plain()
}

// ModelCall returns the call in package oracle that makes a model.
func ModelCall(name string, capacity int) string {
	row := rowOf(name)
	if row.sized != nil {
		return fmt.Sprintf("%s(%d)", row.function, capacity)
	}
	return row.function + "()"
}
