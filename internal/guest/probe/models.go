package probe

import (
	"slices"
	"strings"

	"github.com/chaos/chaos/oracle"
	"github.com/chaos/chaos/subject"
)

func holdsItems(model string) bool {
	return rowOf(model).sized != nil && !Named(model) || model == Synchronous
}

// HoldsItems reports whether the model is a queue or one of its kin.
func (f *Finding) HoldsItems() bool { return f.Model != "" && holdsItems(f.Model) }

// WaitsForRoom reports whether some operation waits when the structure is full.
func (f *Finding) WaitsForRoom() bool {
	return f.Capacity > 0 && slices.ContainsFunc(f.Ops, func(op Op) bool { return op.As == "put" })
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
