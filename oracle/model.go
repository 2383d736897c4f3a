package oracle

// Readback says how an operation reads a structure back once the threads have
// ended, so that a lost item shows.
type Readback int

// The ways to read a structure back.
const (
	// NoReadback marks an operation that is of no use for reading back.
	NoReadback Readback = iota
	// ReadOnce calls the operation once.
	ReadOnce
	// ReadEachKey calls the operation once for every key.
	ReadEachKey
	// ReadUntilEmpty calls the operation until it fails or waits.
	ReadUntilEmpty
)

// Signature describes one operation of a model.
type Signature struct {
	Name string
	// Key and Value say which arguments the operation takes.
	Key, Value bool
	// Fills marks an operation that adds content and can prefill a structure.
	Fills bool
	// Removes marks one that takes out again what a call with the same key, if it
	// has keys, put in. The memory check needs both.
	Removes bool
	// Acquires and Releases pair operations that give the same word, such as "lock".
	// A thread holds one thing at a time, and releases it before it ends. The release
	// gets the key of the call that acquired, and as its Value what that returned.
	Acquires, Releases string
	// Inexact marks an operation of [Itself] that need not act at one moment, such
	// as a size, an iteration or a sweep.
	Inexact bool
	// Waits marks an operation that the model sometimes requires to wait.
	Waits bool
	// Tries marks an operation whose failure changes nothing, so that a subject
	// may be allowed to fail it spuriously.
	Tries bool
	// Readback says how the operation serves the final drain. The first such
	// operation that a subject has is used.
	Readback Readback
}

// Model is the specification that histories are judged against.
type Model struct {
	name       string
	signatures []Signature
	rules      rules
	itself     bool
}

func newModel(name string, r rules) *Model {
	m := &Model{name: name, rules: r}
	for i := range r.ops {
		r.ops[i].index = i
		m.signatures = append(m.signatures, r.ops[i].Signature)
	}
	return m
}

// Name returns the model's name, such as "queue".
func (m *Model) Name() string { return m.name }

// Signatures returns the model's operations. The caller must not change them.
func (m *Model) Signatures() []Signature { return m.signatures }

// NewChecker returns a checker for use by one goroutine.
func (m *Model) NewChecker() Checker { return newChecker(&m.rules) }

// Answer is a checker's reply.
type Answer int

// The answers. Unknown means that the check ran out of budget.
const (
	Legal Answer = iota
	Illegal
	Unknown
)

// String returns "legal", "illegal" or "unknown".
func (a Answer) String() string { return [...]string{"legal", "illegal", "unknown"}[a] }

// Checker judges histories against one model. It keeps no history that it is given.
type Checker interface {
	// Check reports whether the history is linearizable.
	Check(history []Record) Answer
	// MayWait reports whether the history has a legal order after which the
	// model requires all the pending calls at these indexes to be waiting still.
	MayWait(history []Record, waiting []int) Answer
	// Conflict returns the indexes of a few calls of an illegal history that
	// cannot be ordered, the one whose result cannot be explained last. If it
	// takes more than eight calls to show, they are the eight closest to that
	// one. It returns nil unless Check answers Illegal.
	Conflict(history []Record) []int
}
