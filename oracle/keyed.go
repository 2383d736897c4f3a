package oracle

// Set is a set of keys, empty at first.
//
//	contains k   OK(k is present)
//	remove k     OK(k was present)
//	add k        OK(k was absent)
func Set() *Model {
	return newModel("set", rules{keyed: true, newMachine: newVariable, ops: []operation{
		{Signature: lookup("contains"), role: reads, update: contains},
		{Signature: removal("remove"), update: func(old cell, _ Args) (cell, Result) { return cell{}, OK(old.present) }},
		{
			Signature: Signature{Name: "add", Key: true, Fills: true, Tries: true, Readback: ReadEachKey},
			update:    func(old cell, _ Args) (cell, Result) { return storeIfAbsent(old, Args{}) },
		},
	}})
}

// Map is a map from keys to values, empty at first.
//
//	load k                Pair(value, true), or OK(false) when absent
//	contains k            OK(k is present)
//	delete k              Pair(old value, true), or OK(false) when absent
//	store k v             Void
//	load-or-store k v     Pair(old value, true), or Pair(v, false) when it stored v
//	swap k v              Pair(old value, true), or OK(false) when k was absent
//	store-if-absent k v   OK(it stored v)
//	replace k v           as swap, but stores nothing when k is absent
//	clear                 Void
//
// Clear deletes every key during the call, but not necessarily all at one moment.
func Map() *Model {
	tryStore := writer("store-if-absent", ReadEachKey)
	tryStore.Tries = true
	return newModel("map", rules{keyed: true, discipline: overwritten, newMachine: newVariable, ops: []operation{
		{Signature: lookup("load"), role: reads, update: func(old cell, _ Args) (cell, Result) { return old, old.found() }},
		{Signature: lookup("contains"), role: reads, update: contains},
		{Signature: removal("delete"), update: func(old cell, _ Args) (cell, Result) { return cell{}, old.found() }},
		{Signature: writer("store", NoReadback), update: overwrite},
		{
			Signature: writer("load-or-store", ReadEachKey), update: loadOrStore,
			idle: func(_ int, r Result) bool { return r.ok },
		},
		{
			Signature: writer("swap", ReadEachKey),
			update:    func(old cell, args Args) (cell, Result) { return holding(args.Value), old.found() },
		},
		{Signature: tryStore, update: storeIfAbsent},
		{Signature: Signature{Name: "replace", Key: true, Value: true, Tries: true}, update: replace},
		{Signature: Signature{Name: "clear"}, update: func(cell, Args) (cell, Result) { return cell{}, Void() }},
	}})
}

func lookup(name string) Signature {
	return Signature{Name: name, Key: true, Tries: true, Readback: ReadEachKey}
}

func removal(name string) Signature {
	s := lookup(name)
	s.Removes = true
	return s
}

func writer(name string, readback Readback) Signature {
	return Signature{Name: name, Key: true, Value: true, Fills: true, Readback: readback}
}

func contains(old cell, _ Args) (cell, Result) { return old, OK(old.present) }

func overwrite(_ cell, args Args) (cell, Result) { return holding(args.Value), Void() }

func loadOrStore(old cell, args Args) (cell, Result) {
	if old.present {
		return old, old.found()
	}
	return holding(args.Value), Pair(args.Value, false)
}

func replace(old cell, args Args) (cell, Result) {
	if old.present {
		return holding(args.Value), old.found()
	}
	return old, OK(false)
}

func storeIfAbsent(old cell, args Args) (cell, Result) {
	next, _ := loadOrStore(old, args)
	return next, OK(!old.present)
}
