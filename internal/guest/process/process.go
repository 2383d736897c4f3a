// Package process runs the workers of audits, checks, soaks and explorations. Users' code can
// overflow the stack, exit or hang, so it runs in a process that may be lost.
//
// A worker reads JSON values from its standard input, which stays open for as long as it is
// wanted. It answers with marked lines of JSON on its standard output.
package process

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"os/exec"
	"slices"
	"strings"
	"sync"
	"time"
)

// mark starts each message, which tells it from whatever the user's code prints.
const mark = "\x00chaos "

// Command says how to start a worker.
type Command struct {
	Path, Dir string
	// Env is added to this process's environment.
	Args, Env []string
	// Files are the worker's descriptors from 3 on. A worker that has some talks through them, and has no input.
	Files []*os.File
	// Group gives the worker a process group of its own. The terminal's interrupt then
	// does not reach it, and Kill ends all that it has started.
	Group bool
	// Grace is how long the worker gets to report, once the context has ended and its input has closed.
	Grace time.Duration
}

// Process is the parent's end of a worker.
type Process struct {
	cmd   *exec.Cmd
	group bool
	// requests queues what is to be written, since a frozen worker reads nothing.
	requests chan []byte
	messages *io.PipeReader
	stderr   transcript
	// ended closes once the worker has, and all that it wrote has been read.
	ended chan struct{}
}

// maxQueued is how many requests a worker may be behind: a search and its stop can queue up
// behind the late stop of the search before.
const maxQueued = 3

// Start starts a worker.
func Start(ctx context.Context, c Command) (*Process, error) {
	cmd := exec.CommandContext(ctx, c.Path, c.Args...)
	p := &Process{cmd: cmd, group: c.Group, requests: make(chan []byte, maxQueued), ended: make(chan struct{})}
	cmd.Dir, cmd.ExtraFiles, cmd.SysProcAttr = c.Dir, c.Files, attributes(c)
	cmd.Env = append(withoutListener(cmd.Environ()), c.Env...)
	lifeline, err := cmd.StdinPipe()
	if err != nil {
		return nil, err
	}
	var stdout *io.PipeWriter
	p.messages, stdout = io.Pipe()
	cmd.Stdout, cmd.Stderr, cmd.Cancel, cmd.WaitDelay = stdout, &p.stderr, lifeline.Close, cmp.Or(c.Grace, 100*time.Millisecond)
	if c.Files != nil {
		cmd.Stdin, cmd.Stdout = nil, &p.stderr
	}
	if err := cmd.Start(); err != nil {
		return nil, fmt.Errorf("cannot start a worker: %w", err)
	}
	go p.speak(lifeline)
	go func() {
		defer close(p.ended)
		_ = stdout.CloseWithError(cmp.Or(cmd.Wait(), io.EOF))
	}()
	return p, nil
}

// withoutListener removes the variable that would make pingcap/failpoint open a listener in the worker.
func withoutListener(environ []string) []string {
	return slices.DeleteFunc(environ, func(variable string) bool {
		// Windows ignores case in the names of variables.
		return strings.HasPrefix(strings.ToUpper(variable), "GO_FAILPOINTS_HTTP=")
	})
}

func (p *Process) speak(input io.Writer) {
	for {
		select {
		case request := <-p.requests:
			_, _ = input.Write(request) // a worker that is gone shows as the end of its messages
		case <-p.ended:
			return
		}
	}
}

// Send queues a request.
func Send[T any](p *Process, request T) {
	select {
	case p.requests <- append(encode(request), '\n'):
	case <-p.ended:
	}
}

// Messages yields what the worker says, until it has ended.
func Messages[T any](p *Process) <-chan T {
	messages := make(chan T)
	go func() {
		defer close(messages)
		for reader, err := bufio.NewReader(p.messages), error(nil); err == nil; {
			var line []byte
			var message T
			line, err = reader.ReadBytes('\n')
			if text, ours := bytes.CutPrefix(line, []byte(mark)); ours && json.Unmarshal(text, &message) == nil {
				messages <- message
			}
		}
		<-p.ended
	}()
	return messages
}

// Kill ends the worker, and returns once it is gone.
func (p *Process) Kill() {
	kill(p.cmd.Process, p.group)
	_ = p.messages.Close() // it never fails
	<-p.ended
}

// Speaker is the worker's end of its messages. It is safe for concurrent use.
type Speaker[T any] struct {
	mu  sync.Mutex
	out io.Writer
}

// NewSpeaker returns a speaker on standard output, and sends whatever else is printed there to standard error.
func NewSpeaker[T any]() *Speaker[T] {
	s := &Speaker[T]{out: os.Stdout}
	os.Stdout = os.Stderr
	return s
}

// Say sends a message. If the parent is gone, standard input has closed too.
func (s *Speaker[T]) Say(message T) {
	text := encode(message)
	s.mu.Lock()
	defer s.mu.Unlock()
	fmt.Fprintf(s.out, "\n%s%s\n", mark, text)
}

func encode[T any](value T) []byte {
	text, err := json.Marshal(value)
	if err != nil {
		panic(err)
	}
	return text
}
