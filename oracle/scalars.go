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
		update: func(old cell, args Args) (cell, Result) {
			sum := old.value + step + args.Value
			if returnsSum {
				return holding(sum), Value(sum)
			}
			return holding(sum), Value(old.value)
		},
	}
}

// Register is a variable that starts at 0.
//
//	read                   Value(content)
//	write v                Void
//	swap v                 Value(content before)
//	compare-and-swap k v   OK(content was k-1, and is now v)
//
// Keys count from 1, so it takes k-1 to let a call expect the initial 0.
func Register() *Model {
	return newModel("register", rules{discipline: overwritten, newMachine: newVariable, ops: []operation{
		reader(),
		{Signature: Signature{Name: "write", Value: true}, update: overwrite},
		{
			Signature: Signature{Name: "swap", Value: true, Readback: ReadOnce},
			update:    func(old cell, args Args) (cell, Result) { return holding(args.Value), Value(old.value) },
		},
		{Signature: Signature{Name: "compare-and-swap", Key: true, Value: true, Tries: true}, update: compareAndSwap},
	}})
}

func compareAndSwap(old cell, args Args) (cell, Result) {
	if old.value == args.Key-1 {
		return holding(args.Value), OK(true)
	}
	return old, OK(false)
}

func reader() operation {
	return operation{
		Signature: Signature{Name: "read", Readback: ReadOnce}, role: reads,
		update: func(old cell, _ Args) (cell, Result) { return old, Value(old.value) },
	}
}

// Consensus is agreement on one of the proposed values.
//
//	decide v   Value(the first proposal)
func Consensus() *Model {
	return newModel("consensus", rules{newMachine: newVariable, ops: []operation{{
		Signature: Signature{Name: "decide", Value: true},
		update: func(old cell, args Args) (cell, Result) {
			next, _ := loadOrStore(old, args)
			return next, Value(next.value)
		},
		idle: func(value int, r Result) bool { return r.hasValue && r.value != value },
	}}})
}
