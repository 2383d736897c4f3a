package oracle

// Counter is an integer that starts at 0.
//
//	read                                                  Value(count)
//	increment, decrement, add v                           Value(count before)
//	increment-and-get, decrement-and-get, add-and-get v   Value(count after)
func Counter() *Model {
	ops := []operation{reader()}
	for _, change := range []struct {
		name string
		step int
	}{{"increment", 1}, {"decrement", -1}, {"add", 0}} {
		ops = append(ops, adder(change.name, change.step, false), adder(change.name+"-and-get", change.step, true))
	}
	return newModel("counter", rules{ops: ops, newMachine: newVariable})
}

// adder adds step to a counter, or its argument if step is 0.
func adder(name string, step int, returnsSum bool) operation {
	return operation{
		Signature: Signature{Name: name, Value: step == 0, Readback: ReadOnce},
		update: func(old cell, value int) (cell, Result) {
			sum := old.value + step + value
			if returnsSum {
				return holding(sum), Value(sum)
			}
			return holding(sum), Value(old.value)
		},
	}
}

// Register is a variable that starts at 0.
//
//	read      Value(content)
//	write v   Void
//	swap v    Value(content before)
func Register() *Model {
	return newModel("register", rules{discipline: overwritten, newMachine: newVariable, ops: []operation{
		reader(),
		{Signature: Signature{Name: "write", Value: true}, update: overwrite},
		{
			Signature: Signature{Name: "swap", Value: true, Readback: ReadOnce},
			update:    func(old cell, value int) (cell, Result) { return holding(value), Value(old.value) },
		},
	}})
}

func reader() operation {
	return operation{
		Signature: Signature{Name: "read", Readback: ReadOnce}, role: reads,
		update: func(old cell, _ int) (cell, Result) { return old, Value(old.value) },
	}
}

// Consensus is agreement on one of the proposed values.
//
//	decide v   Value(the first proposal)
func Consensus() *Model {
	return newModel("consensus", rules{newMachine: newVariable, ops: []operation{{
		Signature: Signature{Name: "decide", Value: true},
		update: func(old cell, value int) (cell, Result) {
			next, _ := loadOrStore(old, value)
			return next, Value(next.value)
		},
		idle: func(value int, r Result) bool { return r.hasValue && r.value != value },
	}}})
}
