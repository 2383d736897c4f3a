// Package mailbox is a bounded channel of jobs behind an interface.
package mailbox

import "context"

// Job is a piece of work.
type Job struct {
	Done func()
	ID   int64
}

// Mailbox passes jobs on in order.
type Mailbox interface {
	Send(context.Context, *Job) error
	Receive(context.Context) (*Job, error)
	TryReceive() (*Job, bool)
}

// Config holds the settings of a mailbox.
type Config struct {
	Name     string
	Capacity int
}

// Option changes a Config.
type Option func(*Config)

type channel struct{ jobs chan *Job }

// New returns an empty mailbox.
func New(config Config, options ...Option) Mailbox {
	for _, option := range options {
		option(&config)
	}
	return &channel{make(chan *Job, config.Capacity)}
}

func (c *channel) Send(ctx context.Context, job *Job) error {
	select {
	case c.jobs <- job:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

func (c *channel) Receive(ctx context.Context) (*Job, error) {
	select {
	case job := <-c.jobs:
		return job, nil
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}

func (c *channel) TryReceive() (*Job, bool) {
	select {
	case job := <-c.jobs:
		return job, true
	default:
		return nil, false
	}
}
