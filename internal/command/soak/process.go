package soak

import (
	"cmp"
	"context"
	"fmt"
	"time"

	"github.com/chaos/chaos/internal/guest/process"
	"github.com/chaos/chaos/internal/result"
)

// remote is the soak's end of one worker.
type remote struct {
	*process.Process
	// replies closes when the worker's output does.
	replies <-chan reply
}

func startWorker(command []string) (*remote, error) {
	p, err := process.Start(context.Background(), process.Command{Path: command[0], Args: command[1:], Group: true})
	if err != nil {
		return nil, err
	}
	return &remote{p, process.Messages[reply](p)}, nil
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
func (p *remote) search(ctx context.Context, r request, patience func() time.Duration) ([]result.Case, *loss) {
	process.Send(p.Process, r)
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
			process.Send(p.Process, request{})
		case <-ticker.C:
			silent += heartbeat
		}
	}
	p.end()
	return nil, &loss{result.Hang, "a worker hung", fmt.Sprintf("no sign of progress for %v", silent)}
}

// end kills the worker and all that it started, and says how it died.
func (p *remote) end() string {
	go func() {
		for open := true; open; {
			_, open = <-p.replies
		}
	}()
	p.Kill()
	death := p.Autopsy(false)
	return cmp.Or(death.Words, death.State.String())
}
