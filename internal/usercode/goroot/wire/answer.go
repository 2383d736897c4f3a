package wire

// Ending says how a schedule ended.
type Ending uint8

// The endings.
const (
	// Answered is the ending of what is no schedule: the setup, or a Resolve.
	Answered Ending = iota
	// Finished means that the test returned.
	Finished
	// Deadlocked means that it has not, and that nothing can run.
	Deadlocked
	// Spinning means that all that can run repeats itself on unchanged memory.
	Spinning
	// TimedOut means that only timers keep it going, for longer than go test would wait.
	TimedOut
	// Panicked, Exited and Uncontrolled come with a message and a Stopped record.
	Panicked
	Exited
	Uncontrolled
	// Capped means that it reached Plan.MaxCost.
	Capped
)

// Summary is what came of a schedule.
type Summary struct {
	// Digest hashes the order of the steps, and Behaviour that of the user's own.
	Digest, Behaviour uint64
	// Cost weighs steps, memory accesses and file operations by the time that they take, in steps.
	Cost int64
	// Elapsed is the virtual time, and Lagged the part that passed while a goroutine could run.
	Elapsed, Lagged int64
	Steps           uint32
	Goroutines      uint32
	// Switches counts the times that a goroutine was preempted.
	Switches uint32
	// These count the chances that the schedule had to lag, to collect and to strike.
	LagChances, CollectChances, FaultChances uint32
	// Records, Message and Output are the lengths of what follows.
	Records, Message, Output uint32
	Ending                   Ending
	// Failed, Aborted and Skipped say that the test failed, did so through t.FailNow, or skipped itself.
	Failed, Aborted, Skipped bool
	// Chose says that the schedule could have gone another way.
	Chose bool
	// Hurried says that Plan.Hurry made a difference to a timer or to a reading of the clock.
	Hurried bool
	// Overran says that a timeout expired beyond Plan.Lag, and Expired that lag expired a timer of a test file.
	Overran, Expired bool
	// Struck says that a fault was injected.
	Struck bool
	// Files says that the schedule used the file system.
	Files bool
	// Measured says that a test file read the runtime's statistics of memory.
	Measured bool
	// Truncated says that it had too many decisions to report.
	Truncated bool
	// Last says that the process could not go back to its checkpoint, and is ending.
	Last bool
}

// Site is a place in the binary's code, as an offset. Zero is none.
type Site uint32

// Stack holds the user's frames, innermost first. The last in use is always the outermost.
type Stack [6]Site

// Record is one event or finding. Goroutines are numbered from 0, as they start.
type Record struct {
	Address uint64
	Value   int64
	Step    uint32
	// Goroutine is whom the record is about, and Other a second party.
	Goroutine, Other uint32
	Stack            Stack
	Kind             Kind
	Op               Op
	Flags            Flags
}

// Nobody is a Goroutine or an Other that is none, such as the waker when a timer has fired.
const Nobody = ^uint32(0)

// Kind says what a record is about.
type Kind uint8

// The findings, which every schedule reports.
const (
	// Raced is an access that races with the Earlier access of the next record.
	Raced Kind = iota
	Earlier
	// Stopped is where a goroutine panicked, exited or left the scheduler's control.
	Stopped
	// Complained is where the test first failed.
	Complained
	// Left is a goroutine that had not ended. Value is the site that started it, and Other its last step.
	Left
	// Holds is a lock that a goroutine took at that site, and had not released.
	Holds
	// Reached is a site at which the plan's fault could strike.
	Reached
	// Decided is a Decision: Address is its key, Value its argument, and Other its action.
	Decided
)

// The events, which Plan.Trace asks for.
const (
	// Stepped is an Op on Address.
	Stepped Kind = iota + Decided + 1
	// Resulted gives the Value, or for a select the channel, of the goroutine's latest step.
	Resulted
	// Started is a goroutine that Other started, at the site in Value.
	Started
	Ended
	Blocked
	// Woken is a goroutine that Other woke.
	Woken
	// Made is a channel, of capacity Value. That of a context is made again by Nobody, where the context was.
	Made
	// Awaits is one of the channels of the select that a Left goroutine is in.
	Awaits
	// Fired is a timer, Value nanoseconds after it was set.
	Fired
	// Acted is the action in Other, with its argument in Value.
	Acted
	// Touched is an Op on Address that the library did within the goroutine's latest step.
	Touched
)

// Flags add detail to a record.
type Flags uint16

// The flags.
const (
	// InTest says that the innermost of the user's frames is in a test file.
	InTest Flags = 1 << iota
	// Inside marks what the standard library did, and not the user's own statement.
	Inside
	// ByUser says that the user's own statement started the goroutine.
	ByUser
	// Background marks a goroutine of init, TestMain or the runtime.
	Background
	// Tester marks the goroutine of a test or a subtest.
	Tester
	// Idle says that the goroutine waits for work, and Runnable that it does not wait at all.
	Idle
	Runnable
	// Killed marks the victim of a fault.
	Killed
	// Late says that the test had returned, and that time had passed since.
	Late
	// ByLag marks a timer that fired because of lag, and Periodic a ticker.
	ByLag
	Periodic
	// Unreachable says that nothing that could wake the goroutine can be reached from another.
	Unreachable
)

// Op is an operation at which goroutines may switch.
type Op uint8

// The operations. Those up to LastLowLevel are ones that any package uses to keep house.
const (
	Load Op = iota
	Store
	Swap
	Add
	CompareAndSwap
	Lock
	RLock
	TryLock
	Unlock
	RUnlock
	Once
	// MapRead and MapWrite are calls of a sync.Map or an atomic.Value.
	MapRead
	MapWrite
	Pool
	GroupAdd
	GroupDone
	GroupWait
	CondWait
	CondSignal
	Send
	Receive
	Select
	Poll
	Close
	Len
	Go
	Sleep
	Timer
	Yield
	Loop
	Read
	Write
	// Marker is one of pingcap/failpoint.
	Marker
	File
	Accept
	Dial
	NetRead
	NetWrite
	NetClose
	// Pause is any other wait, such as that of a test for its subtest.
	Pause

	LastAtomic   = CompareAndSwap
	LastLowLevel = CondSignal
)
