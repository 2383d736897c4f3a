package oracle

import "github.com/chaos/chaos/internal/engine/rng"

// cell is the state of a counter, a register, or one key of a set or map.
type cell struct {
	value   int
	present bool
}

func holding(value int) cell { return cell{value: value, present: true} }

// found is the result of looking the cell up.
func (c cell) found() Result {
	if c.present {
		return Pair(c.value, true)
	}
	return OK(false)
}

// variable is the machine of the models whose state is a cell.
type variable struct {
	now  cell
	past []cell
}

func newVariable() machine { return &variable{} }

func (v *variable) reset(int) { v.now, v.past = cell{}, v.past[:0] }

func (v *variable) apply(c *call) effect {
	next, want := c.op.update(v.now, c.args)
	if e := c.answers(want); e == refused || next == v.now {
		return e
	}
	v.now, v.past = next, append(v.past, v.now)
	return changed
}

func (v *variable) undo() { v.now = pop(&v.past) }

func (v *variable) lost() int { return v.past[len(v.past)-1].value }

func (v *variable) rests(waiting []call) bool { return len(waiting) == 0 }

func (v *variable) hash() uint64 {
	if v.now.present {
		return rng.Mix(1, uint64(v.now.value))
	}
	return 0
}

func (v *variable) save() snapshot {
	if v.now.present {
		return snapshot{values: []int{v.now.value}}
	}
	return snapshot{}
}

func (v *variable) load(saved snapshot) {
	v.reset(0)
	if len(saved.values) > 0 {
		v.now = holding(saved.values[0])
	}
}
