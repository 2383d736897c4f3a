// Package fatal has counters that end the process, or never return, when two
// goroutines meet in them.
package fatal

import (
	"io"
	"os"
	"strings"
	"sync/atomic"
)

type counter struct{ inside, n atomic.Int64 }

func (c *counter) add(crowded func()) int64 {
	if c.inside.Add(1) > 1 {
		crowded()
	}
	defer c.inside.Add(-1)
	return c.n.Add(1)
}

// Deep overflows the stack.
type Deep struct{ counter }

func descend(depth int) int { return descend(depth+1) + 1 }

// Inc adds one.
func (d *Deep) Inc() int64 { return d.add(func() { descend(0) }) }

// Quitter calls os.Exit.
type Quitter struct{ counter }

// Inc adds one.
func (q *Quitter) Inc() int64 { return q.add(func() { os.Exit(7) }) }

// Sleeper waits inside the standard library, where the scheduler cannot see.
type Sleeper struct{ counter }

// Inc adds one.
func (s *Sleeper) Inc() int64 { return s.add(writeToNobody) }

func writeToNobody() {
	_, pipe := io.Pipe()
	_, _ = strings.NewReader("x").WriteTo(pipe)
}
