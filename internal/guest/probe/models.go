package probe

import (
	"fmt"
	"slices"
	"strings"

	"github.com/chaos/chaos/oracle"
	"github.com/chaos/chaos/subject"
)

// The models, as --model names them.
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
	// A model is made by one of these: sized is for those that hold items.
	sized func(capacity int) *oracle.Model
	plain func() *oracle.Model
}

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
}

// Models lists the names of the models.
func Models() []string {
	names := make([]string, len(modelRows))
	for i, row := range modelRows {
		names[i] = row.name
	}
	return names
}

func rowOf(name string) modelRow { return modelRows[slices.Index(Models(), name)] }

func holdsItems(model string) bool { return rowOf(model).sized != nil || model == Synchronous }

// HoldsItems reports whether the model is a queue or one of its kin.
func (f *Finding) HoldsItems() bool { return holdsItems(f.Model) }

// WaitsForRoom reports whether some operation waits when the structure is full.
func (f *Finding) WaitsForRoom() bool {
	return f.Capacity > 0 && slices.ContainsFunc(f.Ops, func(op Op) bool { return op.As == "put" })
}

func makeModel(name string, capacity int) *oracle.Model {
	row := rowOf(name)
	if row.sized != nil {
		return row.sized(capacity)
	}
	return row.plain()
}

// ModelCall returns the call in package oracle that makes the model.
func (f *Finding) ModelCall() string {
	row := rowOf(f.Model)
	if row.sized != nil {
		return fmt.Sprintf("%s(%d)", row.function, f.Capacity)
	}
	return row.function + "()"
}

// signature returns a model's operation and its index, or -1.
func signature(model *oracle.Model, name string) (oracle.Signature, int) {
	i := slices.IndexFunc(model.Signatures(), func(s oracle.Signature) bool { return s.Name == name })
	if i < 0 {
		return oracle.Signature{}, -1
	}
	return model.Signatures()[i], i
}

// spell returns a model's name for an operation. A plan names the operations of
// every model that holds items as a queue's that never waits.
func spell(model, op string, waits bool) string {
	switch {
	case waits && op == "enqueue":
		return "put"
	case waits && op == "dequeue":
		return "take"
	case model == Stack && op == "enqueue":
		return "push"
	case model == Stack && op == "dequeue":
		return "pop"
	}
	return op
}

// growth returns how an operation on items changes their number, if it can.
func growth(op string) int {
	switch op {
	case "enqueue", "push", "put", "push-front", "push-back":
		return 1
	case "dequeue", "pop", "take", "pop-front", "pop-back":
		return -1
	}
	return 0
}

func onlyReads(op string) bool {
	return slices.Contains([]string{"peek", "peek-front", "peek-back", "load", "contains", "read"}, op)
}

// Roles says which threads may call what, as --roles names it.
type Roles string

// The roles. In a set, map, counter or register, the writers are the producers.
const (
	MPMC Roles = "mpmc"
	SPSC Roles = "spsc"
	MPSC Roles = "mpsc"
	SPMC Roles = "spmc"
	// Stealing is a deque with one owner, and thieves that take from its other end.
	Stealing Roles = "work-stealing"
)

// AllRoles lists the roles.
func AllRoles() []Roles { return []Roles{MPMC, SPSC, MPSC, SPMC, Stealing} }

// assign splits the operations between two kinds of thread.
func (r Roles) assign(model string, ops []Op) []subject.Role {
	if r == MPMC || r == "" {
		return nil
	}
	roles := []subject.Role{{Name: "producer"}, {Name: "consumer"}}
	second := func(op string) bool { return growth(op) <= 0 }
	switch {
	case r == Stealing:
		roles[0].Name, roles[1].Name = "owner", "thief"
		// Thieves take from the end at which the owner does not push.
		own := "pop" + strings.TrimPrefix(ops[0].As, "push")
		second = func(op string) bool { return growth(op) < 0 && (model != Deque || op != own) }
	case !holdsItems(model):
		roles[0].Name, roles[1].Name = "writer", "reader"
		second = onlyReads
	}
	if r != MPSC {
		roles[0].Max = 1
	}
	if r == SPSC || r == MPSC {
		roles[1].Max = 1
	}
	for _, op := range ops {
		role := &roles[0]
		if second(op.As) {
			role = &roles[1]
		}
		role.Ops = append(role.Ops, op.Name)
	}
	return slices.DeleteFunc(roles, func(role subject.Role) bool { return role.Ops == nil })
}
