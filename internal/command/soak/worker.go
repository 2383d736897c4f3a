package soak

import (
	"context"
	"encoding/json"
	"io"
	"os"
	"runtime"
	"sync/atomic"
	"time"

	"github.com/chaos/chaos/internal/guest/process"
	"github.com/chaos/chaos/internal/result"
)

// heartbeat is how often a busy worker says that it is getting somewhere.
const heartbeat = 100 * time.Millisecond

// request is a line from the soak to a worker. One with no target stops the search in hand.
type request struct {
	Target *Target `json:"target,omitempty"`
	Seed   uint64  `json:"seed,omitempty"`
	// Known holds the size of the smallest failure so far, by failureKey.
	Known map[string]result.Size `json:"known,omitempty"`
}

// reply is a line from a worker to the soak. One that is not Done is a heartbeat.
type reply struct {
	Done  bool          `json:"done,omitempty"`
	Cases []result.Case `json:"cases,omitempty"`
	Error string        `json:"error,omitempty"`
}

// failureKey is equal for the failures of which only the smallest is kept.
func failureKey(c *result.Case, kind result.Kind, cause string) string {
	return fingerprint(identify(c)) + string(kind) + " " + cause
}

// Serve makes this process a worker. It ends the process, and all that it has
// started, as soon as standard input closes, which the death of the soak ensures.
func Serve(search Search) {
	end := ownDescendants()
	w := &worker{search: search, replies: process.NewSpeaker[reply]()}
	every(heartbeat, w.beat)
	w.serve(os.Stdin)
	end()
}

type worker struct {
	search  Search
	moved   atomic.Bool
	replies *process.Speaker[reply]
}

func (w *worker) serve(input io.Reader) {
	requests, stop := json.NewDecoder(input), func() {}
	for {
		var r request
		err := requests.Decode(&r)
		stop()
		if err != nil {
			return
		}
		if r.Target != nil {
			stop = w.start(r)
		}
	}
}

func (w *worker) start(r request) (stop func()) {
	if !r.Target.Native {
		// One thread searches. The other is for the collector and the heartbeat.
		runtime.GOMAXPROCS(2)
	}
	ctx, cancel := context.WithCancel(context.Background())
	go func() {
		cases, err := w.search(ctx, *r.Target, r.Seed, w.alive)
		if err != nil && ctx.Err() == nil {
			w.replies.Say(reply{Done: true, Error: err.Error()})
			return
		}
		for i := range cases {
			dropKnownTrace(&cases[i], r.Known)
		}
		w.replies.Say(reply{Done: true, Cases: cases})
	}()
	return cancel
}

// dropKnownTrace spares both ends the bulk of a failure that the soak would not keep.
func dropKnownTrace(c *result.Case, known map[string]result.Size) {
	c.Witnesses = nil
	if f := c.Failure; f != nil {
		if size, found := known[failureKey(c, c.Kind, f.Cause)]; found && compareSizes(f.Size, size) >= 0 {
			f.Plan, f.Trace = nil, nil
		}
	}
}

// alive runs before every schedule, so it writes only when it must.
func (w *worker) alive() {
	if !w.moved.Load() {
		w.moved.Store(true)
	}
}

func (w *worker) beat() {
	if w.moved.Swap(false) {
		w.replies.Say(reply{})
	}
}

// every calls f at each interval. Once stop returns, f is not running and never will.
func every(interval time.Duration, f func()) (stop func()) {
	ticker, done := time.NewTicker(interval), make(chan struct{})
	go func() {
		defer ticker.Stop()
		for {
			select {
			case <-ticker.C:
				f()
			case <-done:
				return
			}
		}
	}()
	return func() { done <- struct{}{} }
}
