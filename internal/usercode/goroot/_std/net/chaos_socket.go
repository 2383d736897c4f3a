package net

// Stream sockets are a network in memory. Each operation is one step, and runs with the race
// detector off, which also keeps other goroutines out until it waits.

import (
	"internal/chaos/wire"
	"internal/poll"
	"internal/race"
	"io"
	"os"
	"runtime"
	"syscall"
	"time"
	"unsafe"
)

// chaosWindow is about what Linux lets a writer on loopback get ahead of its reader.
const chaosWindow = 4 << 20

// chaosIO orders every write before every later read, as under -race.
var chaosIO byte

type chaosSocket struct {
	// changed is closed, and replaced, when anything happens that a call may be waiting for.
	changed chan struct{}
	closed  bool
	// backlog holds a listener's connections that have not been accepted.
	backlog []*netFD

	peer *chaosSocket
	// inbox holds what has arrived. Ended says that no more will, and reset that writes are refused.
	inbox                            []byte
	ended, deaf, mute, reset, writer bool
	deadlines                        [2]chaosDeadline
}

type chaosDeadline struct {
	when  time.Time
	timer *time.Timer
}

const chaosReading, chaosWriting = 0, 1

func (s *chaosSocket) enter(op wire.Op) {
	runtime.ChaosStep(uint8(op), s)
	race.Acquire(unsafe.Pointer(s))
	race.ReleaseMerge(unsafe.Pointer(s))
	race.Disable()
}

func (s *chaosSocket) wait() {
	if s.changed == nil {
		s.changed = make(chan struct{})
	}
	<-s.changed
}

func (s *chaosSocket) notify() {
	if s != nil && s.changed != nil {
		close(s.changed)
		s.changed = nil
	}
}

func (s *chaosSocket) obstacle(direction int) error {
	if s.closed {
		return poll.ErrNetClosing
	}
	if when := s.deadlines[direction].when; !when.IsZero() && !time.Now().Before(when) {
		return poll.ErrDeadlineExceeded
	}
	return nil
}

func (s *chaosSocket) read(p []byte) (int, error) {
	s.enter(wire.NetRead)
	n, err := s.take(p)
	race.Enable()
	if race.Acquire(unsafe.Pointer(&chaosIO)); n > 0 {
		race.WriteRange(unsafe.Pointer(&p[0]), n)
	}
	return n, err
}

func (s *chaosSocket) take(p []byte) (int, error) {
	for ; ; s.wait() {
		switch err := s.obstacle(chaosReading); {
		case err != nil || len(p) == 0:
			return 0, err
		case len(s.inbox) > 0:
			n := copy(p, s.inbox)
			s.inbox = s.inbox[n:]
			s.peer.notify()
			return n, nil
		case s.ended || s.deaf:
			return 0, io.EOF
		}
	}
}

func (s *chaosSocket) write(p []byte) (int, error) {
	race.ReleaseMerge(unsafe.Pointer(&chaosIO))
	if len(p) > 0 {
		race.ReadRange(unsafe.Pointer(&p[0]), len(p))
	}
	s.enter(wire.NetWrite)
	defer race.Enable()
	for s.writer && !s.closed {
		s.wait()
	}
	s.writer = true
	n, err := s.put(p)
	s.writer = false
	s.notify()
	return n, err
}

func (s *chaosSocket) put(p []byte) (n int, err error) {
	for ; ; s.wait() {
		switch err := s.obstacle(chaosWriting); {
		case err != nil:
			return n, err
		case s.mute || s.reset:
			return n, os.NewSyscallError("write", syscall.EPIPE)
		case s.peer.closed:
			// TCP learns that the other end has gone only from the answer to a write.
			s.reset = true
			return len(p), nil
		}
		more := min(len(p)-n, chaosWindow-len(s.peer.inbox))
		s.peer.inbox = append(s.peer.inbox, p[n:n+more]...)
		s.peer.notify()
		if n += more; n == len(p) {
			return n, nil
		}
	}
}

func (s *chaosSocket) accept() (*netFD, error) {
	s.enter(wire.Accept)
	for ; s.obstacle(chaosReading) == nil && len(s.backlog) == 0; s.wait() {
	}
	if err := s.obstacle(chaosReading); err != nil {
		race.Enable()
		return nil, err
	}
	fd := s.backlog[0]
	s.backlog = s.backlog[1:]
	race.Enable()
	return fd, nil
}

func (s *chaosSocket) close() error {
	race.ReleaseMerge(unsafe.Pointer(&chaosIO))
	s.enter(wire.NetClose)
	defer race.Enable()
	if s.closed {
		return poll.ErrNetClosing
	}
	s.drop()
	return nil
}

func (s *chaosSocket) drop() {
	s.closed, s.inbox = true, nil
	for _, fd := range s.backlog {
		fd.chaos.drop()
	}
	for direction := range s.deadlines {
		s.setDeadline(direction, time.Time{})
	}
	if s.peer != nil {
		s.peer.ended = true
		s.peer.notify()
	}
}

func (s *chaosSocket) shutdown(how int) error {
	race.ReleaseMerge(unsafe.Pointer(&chaosIO))
	s.enter(wire.NetClose)
	defer race.Enable()
	switch {
	case s.closed:
		return poll.ErrNetClosing
	case how == syscall.SHUT_RD:
		s.deaf = true
	default:
		s.mute, s.peer.ended = true, true
	}
	s.notify()
	s.peer.notify()
	return nil
}

func (s *chaosSocket) setDeadlines(when time.Time, directions ...int) error {
	s.enter(wire.Timer)
	defer race.Enable()
	if s.closed {
		return poll.ErrNetClosing
	}
	for _, direction := range directions {
		s.setDeadline(direction, when)
	}
	return nil
}

func (s *chaosSocket) setDeadline(direction int, when time.Time) {
	d := &s.deadlines[direction]
	if d.timer != nil {
		d.timer.Stop()
	}
	if *d = (chaosDeadline{when: when}); time.Until(when) > 0 {
		d.timer = time.AfterFunc(time.Until(when), s.expire)
	}
	s.notify()
}

//go:norace
func (s *chaosSocket) expire() {
	race.Disable()
	s.notify()
	race.Enable()
}
