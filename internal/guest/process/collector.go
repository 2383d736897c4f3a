package process

import "os"

// headroom counts as live heap but is never touched, so it takes no real memory.
var headroom []byte

// TuneCollector suits the garbage collector to a search, unless GOGC is set. Most
// searches keep a megabyte alive and churn through it, and would collect hundreds of
// times a second. A higher GOGC would cure that too, but multiply a large heap.
func TuneCollector() {
	if os.Getenv("GOGC") == "" && headroom == nil {
		headroom = make([]byte, 16<<20)
	}
}
