package harness

// judge looks for one sort of violation.
type judge interface {
	// reset is called before each schedule.
	reset()
	// conclude is called once the schedule has ended. It sets the outcome's Finding, or leaves it.
	conclude()
	// explain puts the finding into words, if it is of the judge's sort.
	explain(e *Explanation)
}

// panel lists the judges in the order in which they conclude.
func (x *Executor) panel() []judge {
	return []judge{
		x.progress,
		x.safety,
		x.leaks,
		x.lineUp,
	}
}
