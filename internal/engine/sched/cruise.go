package sched

// Picker chooses among threads, or returns nil.
type Picker interface {
	Pick(ready []*Thread) *Thread
}

// cruise is a stretch of steps at which the director has nothing to do but pick.
type cruise struct {
	picker Picker
	// until is the step after which the director is asked again.
	until int
}

// Cruise lets picker choose in place of Director.Pick, until that step has been taken,
// who is ready may have changed, or a thread begins to spin. Call it from Director.Pick.
func (r *Run) Cruise(picker Picker, until int) { r.cruise = cruise{picker, until} }

// CruiseUntil ends a cruise after that step at the latest.
func (r *Run) CruiseUntil(step int) { r.cruise.until = min(r.cruise.until, step) }

// announce tells the director of a pick that it has to know of, and returns who goes next.
func (r *Run) announce(picked *Thread) *Thread {
	if r.director.Picked(picked); picked == nil {
		return &r.driver
	}
	r.Last = picked
	return picked
}
