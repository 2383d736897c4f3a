package oracle

// Claim is a progress guarantee.
type Claim string

// The claims, strongest first. Wait-free includes lock-free, which includes the
// other two; those two are independent of each other.
const (
	// WaitFree bounds an operation's own steps, whatever the others do.
	WaitFree Claim = "wait-free"
	// LockFree bounds the steps that all threads take between two completions.
	LockFree Claim = "lock-free"
	// ObstructionFree bounds the steps of an operation that runs alone.
	ObstructionFree Claim = "obstruction-free"
	// Blocking rules out deadlock and livelock under a fair schedule in which
	// nobody dies.
	Blocking Claim = "blocking"
)

// Claims lists the claims, strongest first.
func Claims() []Claim { return []Claim{WaitFree, LockFree, ObstructionFree, Blocking} }

// Load is what a bound may depend on.
type Load struct {
	// Threads counts the threads of the workload.
	Threads int
	// Keys is the size of the key range.
	Keys int
	// Size is the subject's size when counting began.
	Size int
	// Prior counts the steps that the operation took before counting began.
	Prior int
	// Options holds the subject's options.
	Options map[string]int
}

// Bound gives the most steps, or nodes, that a load allows.
type Bound func(Load) int

// Bounds states the step bound behind each claim. A bound for a stronger claim
// also serves the weaker ones. Where none is stated, a claim is refuted only if
// the cost keeps growing as the budget doubles.
type Bounds struct {
	WaitFree        Bound
	LockFree        Bound
	ObstructionFree Bound
}

// For returns the bound that judges claim, or nil if none is stated.
func (b Bounds) For(claim Claim) Bound {
	switch {
	case claim == WaitFree:
		return b.WaitFree
	case claim == Blocking:
		return nil
	case claim == ObstructionFree && b.ObstructionFree != nil:
		return b.ObstructionFree
	case b.LockFree != nil:
		return b.LockFree
	case claim == ObstructionFree || b.WaitFree == nil:
		return b.WaitFree
	}
	return func(l Load) int { return l.Threads * b.WaitFree(l) }
}
