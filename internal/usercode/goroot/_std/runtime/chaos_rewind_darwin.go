package runtime

// Here a process cannot list its memory so simply, and so runs one schedule.

type chaosRewinder struct{}

var chaosSyscalls bool

func chaosCheckpoint()      {}
func chaosRewindable() bool { return false }
func chaosRewind()          {}

// ChaosClosed is told that a descriptor is being closed.
func ChaosClosed(int) {}
