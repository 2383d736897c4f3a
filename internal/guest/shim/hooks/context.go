package hooks

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/chaos/chaos/internal/engine/atom"
	"github.com/chaos/chaos/internal/engine/sched"
)

// scope is a context that can be cancelled in a run. Package context would use
// real channels, timers and goroutines.
type scope struct {
	context.Context
	label      string
	done       chan struct{}
	state      *channel
	deadline   time.Time
	err, cause error
	// followers are told when the scope ends.
	followers []*follower
	// parental says that some of them are contexts.
	parental bool
}

type follower struct {
	hear func(err, cause error, at *moment)
}

type scopeKey struct{}

func (s *scope) Done() <-chan struct{} { return s.done }

func (s *scope) Deadline() (time.Time, bool) {
	if s.deadline.IsZero() {
		return s.Context.Deadline()
	}
	return s.deadline, true
}

func (s *scope) Err() error {
	if t := atom.Step(s.label, sched.Load, s.state.address); t != nil {
		s.state.closed.precede(t)
		if t.Tracing() {
			t.Show(sched.Outcome{New: s.err})
		}
	}
	return s.err
}

func (s *scope) Value(key any) any {
	if key == (scopeKey{}) {
		return s
	}
	return s.Context.Value(key)
}

// scopeOf returns the scope whose end is the end of ctx, or nil.
func scopeOf(ctx context.Context) *scope {
	if s, ok := ctx.Value(scopeKey{}).(*scope); ok && ctx.Done() == s.done {
		return s
	}
	return nil
}

func (s *scope) end(err, cause error, at *moment) {
	s.shut(err, cause, at)
	followers := s.followers
	s.followers = nil
	for _, f := range followers {
		f.hear(s.err, s.cause, at)
	}
}

// shut ends the scope, but not yet those within it.
func (s *scope) shut(err, cause error, at *moment) {
	if s.err == nil {
		s.err, s.cause = err, cmp.Or(cause, err)
		s.state.close(at)
	}
}

// step takes a step that may end any number of scopes.
func (s *scope) step() *sched.Thread {
	t := atom.Step(s.label, sched.Close, s.state.address)
	if t != nil {
		t.Changed(s.err == nil)
		t.Global = true
	}
	return t
}

func (s *scope) cancel(cause error) {
	t := s.step()
	if t == nil {
		return
	}
	if s.shut(context.Canceled, cause, mark(t)); s.parental && s.followers != nil {
		// A parent's Done closes before its children are cancelled.
		s.step().Changed(true)
	}
	s.end(context.Canceled, cause, mark(t))
}

func (l At) newScope(parent context.Context, t *sched.Thread) *scope {
	if parent == nil {
		panic("cannot create context from nil parent")
	}
	s := &scope{Context: parent, label: string(l), done: make(chan struct{})}
	s.state = register(t, wordOf(s.done), 0)
	done := parent.Done()
	if done == nil {
		return s
	}
	switch outer, err := scopeOf(parent), parent.Err(); {
	case err != nil:
		s.end(err, Cause(parent), mark(t))
	case outer != nil && outer.err == nil:
		outer.followers, outer.parental = append(outer.followers, &follower{s.end}), true
	case !stateOf(t, done).older:
		Go(s.label, func() { s.watch(parent) })
	}
	return s
}

// watch ends the scope with a parent of the program's own making.
func (s *scope) watch(parent context.Context) {
	either := Select(s.label)
	ReceiveCase(either, parent.Done())
	ReceiveCase(either, s.Done())
	either.Wait()
	if err := parent.Err(); err != nil {
		s.end(err, Cause(parent), mark(s.step()))
	}
}

// Cause is context.Cause.
func Cause(ctx context.Context) error {
	s, inScope := ctx.Value(scopeKey{}).(*scope)
	if !inScope {
		return context.Cause(ctx)
	}
	if err := ctx.Err(); err == nil || s.cause == nil {
		return err
	}
	return s.cause
}

// WithCancel is context.WithCancel.
func (l At) WithCancel(parent context.Context) (context.Context, context.CancelFunc) {
	if sched.Current() == nil {
		return context.WithCancel(parent)
	}
	ctx, cancel := l.WithCancelCause(parent)
	return ctx, func() { cancel(nil) }
}

// WithCancelCause is context.WithCancelCause.
func (l At) WithCancelCause(parent context.Context) (context.Context, context.CancelCauseFunc) {
	t := sched.Current()
	if t == nil {
		return context.WithCancelCause(parent)
	}
	s := l.newScope(parent, t)
	return s, s.cancel
}

// WithDeadlineCause is context.WithDeadlineCause.
func (l At) WithDeadlineCause(parent context.Context, deadline time.Time, cause error) (context.Context, context.CancelFunc) {
	t := sched.Current()
	if t == nil {
		return context.WithDeadlineCause(parent, deadline, cause)
	}
	s, began := l.newScope(parent, t), mark(t)
	expire := func() { s.end(context.DeadlineExceeded, cause, began) }
	if earlier, ok := parent.Deadline(); !ok || deadline.Before(earlier) {
		if s.deadline = deadline; Until(deadline) <= 0 {
			expire()
		} else if s.err == nil {
			timer := t.Run.After(int64(Until(deadline)), expire)
			s.followers = append(s.followers, &follower{func(_, _ error, _ *moment) { t.Run.Cancel(timer) }})
		}
	}
	return s, func() { s.cancel(nil) }
}

// WithDeadline is context.WithDeadline.
func (l At) WithDeadline(parent context.Context, deadline time.Time) (context.Context, context.CancelFunc) {
	return l.WithDeadlineCause(parent, deadline, nil)
}

// WithTimeout is context.WithTimeout.
func (l At) WithTimeout(parent context.Context, d time.Duration) (context.Context, context.CancelFunc) {
	return l.WithDeadlineCause(parent, Now().Add(d), nil)
}

// WithTimeoutCause is context.WithTimeoutCause.
func (l At) WithTimeoutCause(parent context.Context, d time.Duration, cause error) (context.Context, context.CancelFunc) {
	return l.WithDeadlineCause(parent, Now().Add(d), cause)
}

// AfterFunc is context.AfterFunc.
func (l At) AfterFunc(ctx context.Context, f func()) (stop func() bool) {
	t := sched.Current()
	if t == nil {
		sched.Obstruct()
		return context.AfterFunc(ctx, f)
	}
	s, began := l.newScope(ctx, t), mark(t)
	call := &follower{func(_, _ error, at *moment) {
		spawnAfter(t.Run, at, func() {
			began.precede(sched.Current())
			f()
		})
	}}
	if s.err != nil {
		call.hear(nil, nil, began)
	} else {
		s.followers = append(s.followers, call)
	}
	return func() bool {
		stopper := s.step()
		waiting := slices.Contains(s.followers, call)
		if s.followers = nil; stopper != nil {
			s.end(context.Canceled, nil, mark(stopper))
		}
		return waiting
	}
}
