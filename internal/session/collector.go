package session

import (
	"os"
	"runtime/debug"
)

// TuneCollector suits the garbage collector to a search, unless GOGC is set. A
// search keeps a few megabytes alive and churns through them, so by default it would
// collect hundreds of times a second.
func TuneCollector() {
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(400)
	}
}
