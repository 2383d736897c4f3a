package result

// TestPlan fixes one schedule of an ordinary test.
type TestPlan struct {
	// Decisions are the departures from letting each goroutine run until it waits.
	Decisions []Decision `json:"decisions,omitempty"`
	// Entropy seeds all that the test sees as random: select, map order and random numbers.
	Entropy uint64 `json:"entropy,string"`
	// Lag is the most nanoseconds that may pass while a goroutine could run.
	Lag   int64  `json:"lag"`
	Steps uint32 `json:"steps"`
	// Hurry speeds the clock up while goroutines keep busy.
	Hurry bool `json:"hurry,omitempty"`
	// Deep allows switches inside the standard library, and Fine at plain accesses.
	Deep bool `json:"deep,omitempty"`
	Fine bool `json:"fine,omitempty"`

	// The rest draws a schedule whose decisions are too many to spell out.
	Strategy    string `json:"strategy"`
	Seed        uint64 `json:"seed,string,omitempty"`
	Length      uint32 `json:"length,omitempty"`
	LagOdds     uint32 `json:"lag_odds,omitempty"`
	CollectOdds uint32 `json:"collect_odds,omitempty"`
	FaultOdds   uint32 `json:"fault_odds,omitempty"`
	Fault       string `json:"fault,omitempty"`
	Overlong    bool   `json:"overlong,omitempty"`
}

// Decision is one thing that the scheduler does, at a moment that is a hash of a goroutine's
// ancestry and of its count of steps.
type Decision struct {
	Do   string `json:"do"`
	At   uint64 `json:"at,string"`
	With uint64 `json:"with,string,omitempty"`
}

// Goroutine describes one thread of a test's trace.
type Goroutine struct {
	Function string `json:"function"`
	// Started is its go statement.
	Started *Position `json:"started,omitempty"`
	// Stack holds the user's frames where it waits, races or panics, innermost first.
	Stack []Frame `json:"stack,omitempty"`
	// Waits reads like "waits to lock s.mu", and For indexes the goroutines that it waits for.
	Waits string `json:"waits,omitempty"`
	For   []int  `json:"for,omitempty"`
	// Holds lists its locks at the end, each like "s.mu since store.go:31".
	Holds []string `json:"holds,omitempty"`
	Ended bool     `json:"ended,omitempty"`
}

// Frame is a call on a stack.
type Frame struct {
	Function string `json:"function"`
	*Position
}

// Position is a line of source.
type Position struct {
	File string `json:"file"`
	Line int    `json:"line"`
}
