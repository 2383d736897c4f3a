package oracle

// Itself makes a type its own specification (Burckhardt and others, "Line-Up",
// 2010). Concurrent calls must give what the same code gives when it takes them one
// at a time, in some order that keeps calls which did not overlap as they were. A
// panic or a wait that such an order also gives is misuse, and no finding.
//
// The signatures say only what the operations take, and how they belong together.
// A call that Tries may fail whenever it overlaps another.
//
// Only a search can run the code, so this model's own [Checker] allows everything.
func Itself(signatures ...Signature) *Model {
	ops := make([]operation, len(signatures))
	for i, s := range signatures {
		s.Waits = false
		ops[i] = operation{Signature: s, update: func(cell, Args) (cell, Result) { return cell{}, Void() }}
	}
	m := newModel("itself", rules{ops: ops, newMachine: newVariable})
	m.itself = true
	return m
}

// IsItself reports whether the model comes from [Itself]. It may be nil.
func (m *Model) IsItself() bool { return m != nil && m.itself }
