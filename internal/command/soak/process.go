package soak

import (
	"bufio"
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"os/exec"
	"strings"
	"time"

	"github.com/chaos/chaos/internal/engine/result"
	"github.com/chaos/chaos/internal/guest/terms"
)

// process is the soak's end of one worker.
type process struct {
	cmd *exec.Cmd
	// requests queues what is to be written, since a frozen worker reads nothing.
	requests chan request
	// replies closes when the worker's output does.
	replies chan reply
	// lastWords yields the line that best explains the worker's death.
	lastWords chan string
}

func startProcess(command []string) (*process, error) {
	cmd := exec.Command(command[0], command[1:]...)
	cmd.Env = terms.WithoutListener(os.Environ())
	cmd.SysProcAttr = workerAttributes()
	input, inputErr := cmd.StdinPipe()
	output, outputErr := cmd.StdoutPipe()
	complaints, complaintsErr := cmd.StderrPipe()
	err := cmp.Or(inputErr, outputErr, complaintsErr)
	if err == nil {
		err = cmd.Start()
	}
	if err != nil {
		return nil, fmt.Errorf("cannot start a worker: %w", err)
	}
	// A search and its stop can queue up behind the late stop of the search before.
	p := &process{cmd: cmd, requests: make(chan request, 3), replies: make(chan reply), lastWords: make(chan string, 1)}
	go p.speak(input)
	go p.listen(output)
	go func() { p.lastWords <- firstFatalLine(complaints) }()
	return p, nil
}

func (p *process) speak(input io.Writer) {
	encoder := json.NewEncoder(input)
	for r := range p.requests {
		_ = encoder.Encode(r) // a worker that is gone shows as closed replies
	}
}

func (p *process) listen(output io.Reader) {
	defer close(p.replies)
	for replies := json.NewDecoder(output); ; {
		var r reply
		if replies.Decode(&r) != nil {
			return
		}
		p.replies <- r
	}
}

// firstFatalLine reads to the end and returns the line with which Go announces a crash, if any.
func firstFatalLine(r io.Reader) (fatal string) {
	for lines := bufio.NewReader(r); ; {
		line, _, err := lines.ReadLine()
		if err != nil {
			return fatal
		}
		if text := string(line); fatal == "" && (strings.HasPrefix(text, "fatal error: ") || strings.HasPrefix(text, "panic: ")) {
			fatal = text
		}
	}
}

// loss is how a search ended that gave no answer.
type loss struct {
	kind         result.Kind
	what, detail string
}

func (l *loss) describe(seed uint64) string {
	return fmt.Sprintf("%s on seed %d: %s", l.what, seed, l.detail)
}

// search has the worker answer a request, and tells it to stop when ctx ends.
// After a loss the worker is gone.
func (p *process) search(ctx context.Context, r request, patience func() time.Duration) ([]result.Case, *loss) {
	p.requests <- r
	// Counting ticks, not time, keeps a soak that was suspended from blaming its workers.
	ticker := time.NewTicker(heartbeat)
	defer ticker.Stop()
	var silent time.Duration
	for stop := ctx.Done(); silent < patience(); {
		select {
		case answer, open := <-p.replies:
			switch {
			case !open:
				return nil, &loss{workerFailed, "a worker crashed", p.end()}
			case answer.Error != "":
				p.end()
				return nil, &loss{workerFailed, "the search failed", answer.Error}
			case answer.Done:
				return answer.Cases, nil
			}
			silent = 0
		case <-stop:
			stop = nil
			p.requests <- request{}
		case <-ticker.C:
			silent += heartbeat
		}
	}
	p.end()
	return nil, &loss{result.Hang, "a worker hung", fmt.Sprintf("no sign of progress for %v", silent)}
}

// end kills the worker and all that it started, and says how it died.
func (p *process) end() string {
	killWorker(p.cmd.Process)
	close(p.requests)
	for open := true; open; {
		_, open = <-p.replies
	}
	fatal := <-p.lastWords
	_ = p.cmd.Wait() // the state says more than the error
	return cmp.Or(fatal, p.cmd.ProcessState.String())
}
