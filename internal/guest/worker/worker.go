package worker

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"os/signal"
	"path"
	"reflect"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"sync"
	"sync/atomic"
	"time"

	"github.com/chaos/chaos/internal/engine/exit"
	"github.com/chaos/chaos/internal/engine/trace"
	"github.com/chaos/chaos/internal/guest/process"
)

const (
	tick = 100 * time.Millisecond
	// leniency is how many times longer a schedule may take if it is not blocked,
	// since the machine may only be busy.
	leniency = 3
	// grace is how long a worker may take to report once its parent has let go.
	grace = 2 * time.Second
	// maxStack makes endless recursion fail in milliseconds, and without a gigabyte.
	maxStack = 64 << 20
)

// Worker is this process, if it was started as one.
type Worker struct {
	Job
	ctx context.Context

	speaker *process.Speaker[Message]

	// watched says that a case is running, beats counts its signs of life, and
	// schedule is the latest that it announced.
	watched         atomic.Bool
	beats, schedule atomic.Int64
	progress        atomic.Pointer[[2]int]

	// checking keeps a test's checks apart, and guards the rest.
	checking sync.Mutex
	checks   int
	ordinals map[string]int
}

// Current is nil unless this process is a worker. It is set before the user's
// package is initialised, which can hang too.
var Current = start()

func start() *Worker {
	if os.Getenv(Variable) == "" {
		return nil
	}
	process.TuneCollector()
	ctx, cancel := context.WithCancel(context.Background())
	w := &Worker{ctx: ctx, speaker: process.NewSpeaker[Message](), ordinals: map[string]int{}}
	lifeline := os.Stdin
	if err := json.NewDecoder(lifeline).Decode(&w.Job); err != nil {
		fmt.Fprintf(os.Stderr, "chaos: %s is set, and there is no job to read: %v\n", Variable, err)
		os.Exit(int(exit.Inconclusive))
	}
	trace.SeeFrom(w.Viewpoint)
	_ = os.Unsetenv(Variable) // it cannot fail for this name
	os.Stdin, _ = os.Open(os.DevNull)
	// A terminal interrupts the parent too, which then lets go.
	signal.Ignore(os.Interrupt)
	debug.SetMaxStack(maxStack)
	go func() {
		_, _ = io.Copy(io.Discard, lifeline) // however it ends, the parent has let go
		cancel()
		time.Sleep(grace)
		os.Exit(int(exit.Interrupted))
	}()
	w.watched.Store(w.Audit != nil)
	go w.watch()
	file, _ := runtime.FuncForPC(reflect.ValueOf(os.Exit).Pointer()).FileLine(reflect.ValueOf(os.Exit).Pointer())
	w.send(Message{Standard: path.Dir(path.Dir(file))})
	return w
}

func (w *Worker) send(m Message) { w.speaker.Say(m) }

// watch reports progress, and gives up on a schedule that does not end. It counts
// its own ticks and not the time, so that a suspended machine is no hang.
func (w *Worker) watch() {
	var seen int64
	for silence := time.Duration(0); silence < w.Patience; {
		time.Sleep(tick)
		switch beats := w.beats.Load(); {
		case beats != seen || !w.watched.Load():
			seen, silence = beats, 0
		case computing():
			silence += tick / leniency
		default:
			silence += tick
		}
		if progress := w.progress.Swap(nil); progress != nil {
			w.send(Message{Progress: progress})
		}
	}
	stacks := make([]byte, 1<<20)
	w.send(Message{Schedule: int(w.schedule.Load())})
	w.send(Message{Hung: string(stacks[:runtime.Stack(stacks, true)])})
	os.Exit(int(exit.Inconclusive))
}

// computing reports whether any goroutine but the caller has work to do.
func computing() bool {
	samples := []metrics.Sample{{Name: "/sched/goroutines/running:goroutines"}, {Name: "/sched/goroutines/runnable:goroutines"}}
	metrics.Read(samples)
	return samples[0].Value.Uint64()+samples[1].Value.Uint64() > 1
}

func (w *Worker) beat() { w.beats.Add(1) }

func (w *Worker) announce(schedule int) {
	w.beat()
	if w.schedule.Swap(int64(schedule)) != int64(schedule) && w.Careful {
		w.send(Message{Schedule: schedule})
	}
}
