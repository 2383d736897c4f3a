package sched

// Kind is the primitive behind a failpoint.
type Kind uint8

// The kinds.
const (
	// Start is a thread's beginning. It is no failpoint and counts as no step.
	Start Kind = iota
	Return
	Load
	Store
	Swap
	// Add stands for every read-modify-write that cannot fail.
	Add
	CAS
	// WeakCAS is a CAS or store-conditional that may fail spuriously.
	WeakCAS
	Read
	Write
	Lock
	TryLock
	Unlock
	Wait
	Signal
	Send
	Receive
	Close
	Select
	Spawn
	Sleep
	Yield
	Loop
	Allocate
	Retire
	Free
	KeepAlive
	// Other is any other primitive. Its Outcome.Text says which.
	Other
)

var kindNames = [...]string{
	Start: "start", Return: "return", Load: "load", Store: "store", Swap: "swap", Add: "add",
	CAS: "CAS", WeakCAS: "weak CAS", Read: "read", Write: "write", Lock: "lock", TryLock: "try lock",
	Unlock: "unlock", Wait: "wait", Signal: "signal", Send: "send", Receive: "receive", Close: "close",
	Select: "select", Spawn: "go", Sleep: "sleep", Yield: "yield", Loop: "loop", Allocate: "allocate",
	Retire: "retire", Free: "free", KeepAlive: "keep alive", Other: "call",
}

func (k Kind) String() string { return kindNames[k] }

// CanFail reports whether a step of this kind wins or loses.
func (k Kind) CanFail() bool { return k == CAS || k == WeakCAS || k == TryLock }
