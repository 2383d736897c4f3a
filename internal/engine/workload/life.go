package workload

import (
	"fmt"
	"slices"

	"github.com/chaos/chaos/oracle"
	"github.com/chaos/chaos/subject"
)

// bindLife checks the pairs and the life cycle.
func (s *Subject) bindLife() error {
	for i := range s.Ops {
		op := &s.Ops[i]
		for _, name := range op.NotAfter {
			if op.notAfter = append(op.notAfter, s.OpIndex(name)); s.OpIndex(name) < 0 {
				return fmt.Errorf("operation %q: NotAfter names the unknown operation %q", op.Name, name)
			}
		}
		switch {
		case op.Stage < subject.Shared || op.Stage > subject.Last:
			return fmt.Errorf("operation %q: unknown stage %d", op.Name, op.Stage)
		case op.Signature.Acquires != "" && s.releasesOf(i) == nil:
			return fmt.Errorf("operation %q: no operation releases the %s that it acquires", op.Name, op.Signature.Acquires)
		case op.Stage == subject.First:
			s.firsts = append(s.firsts, i)
		}
		s.Ordered = s.Ordered || op.Stage != subject.Shared || op.Closes || op.Once || op.NotAfter != nil ||
			op.Signature.Acquires != "" || op.Signature.Releases != ""
	}
	return nil
}

// releasesOf lists the operations that release what another acquires.
func (s *Subject) releasesOf(acquire int) (ops []int) {
	held := s.Ops[acquire].Signature.Acquires
	for i := range s.Ops {
		if held != "" && s.Ops[i].Signature.Releases == held {
			ops = append(ops, i)
		}
	}
	return ops
}

// opens reports whether a thread that holds nothing may call the operation.
func (s *Subject) opens(op int) bool {
	return s.Ops[op].Stage == subject.Shared && s.Ops[op].Signature.Releases == ""
}

// Life follows one object through its protocol: who holds what, and which calls have
// been made. It turns away the calls that the protocol forbids, so every program is
// a proper one, whatever shrinking has taken out of it.
type Life struct {
	subject *Subject
	hands   []Hand
	// begun and running count the calls of each operation.
	begun, running []int
	// closed says that a teardown has begun, and over that one has returned.
	closed, over bool
	// numbers holds those of resources, by address.
	numbers map[any]int
}

// Reset starts the life of a new object, which thread 0 and so many others call.
func (l *Life) Reset(s *Subject, threads int) {
	l.subject, l.closed, l.over, l.numbers = s, false, false, nil
	l.hands = slices.Grow(l.hands[:0], threads+1)[:threads+1]
	for i := range l.hands {
		l.hands[i] = Hand{life: l}
	}
	if s.Ordered {
		l.begun, l.running = make([]int, len(s.Ops)), make([]int, len(s.Ops))
	}
}

// Hand returns a thread's hand.
func (l *Life) Hand(thread int) *Hand { return &l.hands[thread] }

// Begin reports whether a thread may make a call now. If so it notes that, and returns
// the call with the arguments that a release takes over.
func (l *Life) Begin(thread int, c Call) (Call, bool) {
	if !l.subject.Ordered {
		return c, true
	}
	if !l.allows(thread, c.Op) {
		return c, false
	}
	op, hand := &l.subject.Ops[c.Op], l.Hand(thread)
	if op.Signature.Releases != "" {
		c, hand.holds = l.releasing(c.Op, hand), false
	}
	l.begun[c.Op]++
	l.running[c.Op]++
	l.closed = l.closed || op.Closes
	return c, true
}

func (l *Life) allows(thread, index int) bool {
	op, hand := &l.subject.Ops[index], l.Hand(thread)
	switch {
	case op.Stage != subject.Shared && thread != 0, op.Once && l.begun[index] > 0, op.Signature.Acquires != "" && hand.holds:
		return false
	case op.Signature.Releases != "" && (!hand.holds || l.subject.Ops[hand.held.Op].Signature.Acquires != op.Signature.Releases):
		return false
	}
	for other := range l.subject.Ops {
		if l.begun[other] > 0 && slices.Contains(op.notAfter, other) ||
			l.running[other] > 0 && slices.Contains(l.subject.Ops[other].notAfter, index) {
			return false
		}
	}
	return true
}

func (l *Life) releasing(op int, hand *Hand) Call {
	c := Call{Op: op}
	if l.subject.Ops[op].Signature.Key {
		c.Key = max(hand.held.Key, 1)
	}
	if l.subject.Ops[op].Signature.Value {
		c.Value = hand.held.Value
	}
	return c
}

// End notes that a call which Begin allowed has returned.
func (l *Life) End(thread int, c Call, answer oracle.Result) {
	if !l.subject.Ordered {
		return
	}
	l.running[c.Op]--
	l.over = l.over || l.subject.Ops[c.Op].Closes
	if hand := l.Hand(thread); l.subject.Ops[c.Op].Signature.Acquires != "" && !answer.Failed() {
		if hand.held, hand.holds = c, true; answer.Value() != 0 {
			hand.held.Value = answer.Value()
		}
	}
}

// Release returns the call that releases what a thread holds, if it holds anything.
func (l *Life) Release(thread int) (Call, bool) {
	if hand := l.Hand(thread); hand.holds {
		return l.releasing(l.subject.releasesOf(hand.held.Op)[0], hand), true
	}
	return Call{}, false
}

// Closed reports whether a teardown has begun.
func (l *Life) Closed() bool { return l.closed }

// Over reports whether a teardown has returned, and the operation is one that uses the
// object. Few types promise anything for such a call.
func (l *Life) Over(index int) bool {
	return l.over && l.subject.opens(index) && !l.subject.Ops[index].Closes
}

// Teardown lists the calls that end a schedule: one that closes, if none has, and the Last ones.
func (l *Life) Teardown() (calls []Call) {
	ops := l.subject.Ops
	if i := slices.IndexFunc(ops, func(op Op) bool { return op.Closes }); i >= 0 && !l.closed && ops[i].Stage != subject.Last {
		calls = append(calls, l.subject.CallOf(i, 1))
	}
	for i, op := range ops {
		if op.Stage == subject.Last {
			calls = append(calls, l.subject.CallOf(i, 1))
		}
	}
	return calls
}

// CallOf returns a call with n for each argument that the operation takes.
func (s *Subject) CallOf(op, n int) Call {
	c := Call{Op: op}
	if s.Ops[op].Signature.Key {
		c.Key = n
	}
	if s.Ops[op].Signature.Value {
		c.Value = n
	}
	return c
}
