package testsearch

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"errors"
	"io"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/chaos/chaos/internal/guest/process"
	"github.com/chaos/chaos/internal/usercode/goroot/wire"
)

// Binary is a package's tests, built on the kernel, and how to start them.
type Binary struct {
	Path, Dir string
	Args, Env []string
	// Standard is the folder of the standard library's source.
	Standard string
	// Patience is how long one schedule may take.
	Patience time.Duration
}

// schedule is all that a worker is told.
type schedule struct {
	wire.Plan
	decisions []wire.Decision
	// number counts the schedules of a search from 1.
	number int
	// injection is the fault that Plan.Fault stands for, if any.
	injection *injection
}

// outcome is what came of a schedule.
type outcome struct {
	wire.Summary
	schedule
	records         []wire.Record
	message, output string
	// inSetup says that init or TestMain ended the process, and death that it ended with no answer.
	inSetup bool
	// ofSetup counts the records, at the start, that the setup has left.
	ofSetup int
	death   *process.Death
	// mismeasured says that the test failed on figures of memory that are not those of go test.
	mismeasured bool
}

// worker runs schedules, in one process for as long as that can go back to its checkpoint.
type worker struct {
	*Binary
	ctx     context.Context
	process *process.Process
	plans   *os.File
	answers *os.File
	reader  *bufio.Reader
	// temp is the process's TMPDIR, and setUp what its setup has put there.
	temp  string
	setUp []string
	// ofSetup counts the records of its greeting.
	ofSetup int
}

// start starts the process. If that gets no further than its setup, start returns how it ended.
func (w *worker) start() (_ *outcome, err error) {
	if w.temp, err = scratch(); err != nil {
		return nil, err
	}
	theirPlans, plans, planErr := os.Pipe()
	answers, theirAnswers, answerErr := os.Pipe()
	if err := cmp.Or(planErr, answerErr); err != nil {
		return nil, err
	}
	w.plans, w.answers, w.reader = plans, answers, bufio.NewReaderSize(answers, 1<<16)
	w.process, err = process.Start(w.ctx, process.Command{
		Path: w.Path, Dir: w.Dir, Args: w.Args, Env: append(slices.Clone(w.Env), "TMPDIR="+w.temp, "GOTMPDIR="),
		Files: []*os.File{theirPlans, theirAnswers},
	})
	if err = errors.Join(err, theirPlans.Close(), theirAnswers.Close()); err != nil {
		w.stop()
		return nil, err
	}
	greeting := w.receive(schedule{})
	if greeting.Ending != wire.Answered || greeting.death != nil {
		greeting.inSetup = true
		return greeting, nil
	}
	w.setUp, w.ofSetup = w.listTemp(), len(greeting.records)
	return nil, nil
}

// scratch makes a folder whose name is always as long, since lengths decide the test's addresses.
func scratch() (string, error) {
	for {
		const name = "chaos-0123456789"
		dir, err := os.MkdirTemp("", "chaos-")
		if err != nil || len(filepath.Base(dir)) == len(name) {
			return dir, err
		}
		if err := os.Remove(dir); err != nil {
			return "", err
		}
	}
}

func (w *worker) listTemp() (names []string) {
	entries, _ := os.ReadDir(w.temp) // a test may have removed it
	for _, entry := range entries {
		names = append(names, entry.Name())
	}
	return names
}

// run runs the schedules in order. They are sent all at once, which saves waiting for each answer.
func (w *worker) run(schedules ...schedule) (outcomes []*outcome, err error) {
	for len(outcomes) < len(schedules) {
		if err := w.ctx.Err(); err != nil {
			return nil, err
		}
		if w.process == nil {
			if failed, err := w.start(); failed != nil || err != nil {
				return []*outcome{failed}, cmp.Or(err, w.ctx.Err())
			}
		}
		rest := schedules[len(outcomes):]
		w.send(rest)
		for i := 0; i < len(rest) && w.process != nil; i++ {
			outcomes = append(outcomes, w.receive(rest[i]))
		}
	}
	if w.process != nil && outcomes[len(outcomes)-1].Files {
		w.sweep()
	}
	return outcomes, w.ctx.Err()
}

func (w *worker) once(s schedule) (*outcome, error) {
	outcomes, err := w.run(s)
	if err != nil {
		return nil, err
	}
	return outcomes[0], nil
}

// sweep removes the temporary files of a schedule that did not get to its cleanups.
func (w *worker) sweep() {
	for _, name := range w.listTemp() {
		if !slices.Contains(w.setUp, name) {
			_ = os.RemoveAll(filepath.Join(w.temp, name)) // what stays shows as a schedule that does not repeat
		}
	}
}

func (w *worker) send(schedules []schedule) {
	var request bytes.Buffer
	for _, s := range schedules {
		sorted := slices.Clone(s.decisions)
		slices.SortStableFunc(sorted, func(a, b wire.Decision) int { return cmp.Compare(a.Key, b.Key) })
		s.Decisions = uint32(len(sorted))
		request.Write(wire.BytesOf(&s.Plan))
		request.Write(wire.Bytes(sorted))
	}
	_, _ = w.plans.Write(request.Bytes()) // a process that is gone shows as no answer
}

func (w *worker) receive(s schedule) *outcome {
	o := &outcome{schedule: s, ofSetup: w.ofSetup}
	err := w.answers.SetReadDeadline(time.Now().Add(w.Patience))
	read := func(into []byte) []byte {
		if err == nil {
			_, err = io.ReadFull(w.reader, into)
		}
		return into
	}
	if read(wire.BytesOf(&o.Summary)); o.Records > wire.MaxRecords || o.Message > wire.MaxText || o.Output > wire.MaxOutput {
		o.Summary, err = wire.Summary{}, errors.New("the test wrote to a descriptor of chaos")
	}
	o.records = make([]wire.Record, o.Records)
	read(wire.Bytes(o.records))
	o.message, o.output = string(read(make([]byte, o.Message))), string(read(make([]byte, o.Output)))
	if err != nil {
		o = &outcome{schedule: s, death: w.process.Autopsy(errors.Is(err, os.ErrDeadlineExceeded))}
	}
	if err != nil || o.Last {
		w.stop()
	}
	return o
}

// close lets TestMain tear down what it has set up.
func (w *worker) close() {
	if w.process != nil {
		const grace = 5 * time.Second
		w.send([]schedule{{Plan: wire.Plan{Verb: wire.Quit}}})
		if w.answers.SetReadDeadline(time.Now().Add(grace)) == nil {
			_, _ = io.Copy(io.Discard, w.reader) // however it ends, the process is done
		}
		w.stop()
	}
}

func (w *worker) stop() {
	if w.process != nil {
		w.process.Kill()
	}
	w.process = nil
	_ = errors.Join(w.plans.Close(), w.answers.Close(), os.RemoveAll(w.temp)) // nothing depends on these any more
}
