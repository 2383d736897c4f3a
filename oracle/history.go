package oracle

import "strconv"

// Args are the arguments of a call. Keys count from 1 and collide often. Values
// count from 1 and are unique within a generated workload.
type Args struct{ Key, Value int }

// Result is what a call returned. A subject and its model are compared on the
// parts that both report, so the zero Result agrees with every answer. A value
// with no flag agrees with the model's OK(false) only if it is not positive:
// that is how such a subject says "nothing".
type Result struct {
	// The compiler keeps a struct in registers only if it has at most four fields.
	value int
	ok    bool
	reported
	further
}

type reported struct{ hasValue, hasOK bool }

// further holds the bools after ok, the first in the lowest bit.
type further struct{ flags, flagCount uint8 }

// Void is the result of a call that returns nothing.
func Void() Result { return Result{} }

// Value is the result of a call that returns only a value.
func Value(value int) Result { return Result{value: value, reported: reported{hasValue: true}} }

// OK is the result of a call that returns only success or failure.
func OK(ok bool) Result { return Result{ok: ok, reported: reported{hasOK: true}} }

// Pair is the result of a call that returns a value and a flag.
func Pair(value int, ok bool) Result {
	return Result{value: value, ok: ok, reported: reported{hasValue: true, hasOK: true}}
}

// And adds a further bool, for a call that returns several. Only [Itself] compares
// them, and no more than eight.
func (r Result) And(flag bool) Result {
	if flag {
		r.flags |= 1 << r.flagCount
	}
	r.flagCount++
	return r
}

// Value returns the reported value, or 0 if there is none.
func (r Result) Value() int { return r.value }

// Failed reports whether the call returned a flag, and that flag was false.
func (r Result) Failed() bool { return r.hasOK && !r.ok }

// String writes the result as Go would print the returned values.
func (r Result) String() string {
	text := r.firstParts()
	for i := range r.flagCount {
		text += ", " + strconv.FormatBool(r.flags>>i&1 == 1)
	}
	return text
}

func (r Result) firstParts() string {
	switch {
	case r.hasValue && r.hasOK:
		return strconv.Itoa(r.value) + ", " + strconv.FormatBool(r.ok)
	case r.hasValue:
		return strconv.Itoa(r.value)
	case r.hasOK:
		return strconv.FormatBool(r.ok)
	}
	return ""
}

// Agrees reports whether a subject may return r where the model returns want.
func (r Result) Agrees(want Result) bool {
	if r.hasOK && want.hasOK && r.ok != want.ok {
		return false
	}
	if want.hasValue {
		return !r.hasValue || r.value == want.value
	}
	return r.hasOK || r.value <= 0 || !want.Failed()
}

// Record is one call in a history. A history lists its records by Start.
type Record struct {
	Thread int
	// Op indexes the model's signatures.
	Op     int
	Args   Args
	Result Result
	// Start and End are distinct moments on one clock. A pending call has no End.
	Start, End int
	// Hint is the moment at which the call probably took effect. It steers the
	// search for an order and never changes the answer. For a pending call that
	// probably took none, it is Start.
	Hint int
	// Pending marks a call that has not returned. It may or may not count.
	Pending bool
	// Excused marks a failure that may be spurious. It has no effect on the
	// state and is legal anywhere.
	Excused bool
}
