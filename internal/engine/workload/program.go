package workload

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/chaos/chaos/internal/engine/config"
	"github.com/chaos/chaos/oracle"
)

// Call is one call of a program.
type Call struct {
	// Op indexes the subject's operations.
	Op int
	oracle.Args
}

// Program is what the threads of one schedule call.
type Program struct {
	// Calls[0] prefills the object, and Calls[i] belongs to thread i.
	Calls [][]Call
	// Keys is the size of the key range.
	Keys int
	// Victim, if not 0, is the one thread that runs its calls once. The others
	// repeat theirs for as long as it works.
	Victim int
}

// Threads counts the threads, thread 0 aside.
func (p *Program) Threads() int { return len(p.Calls) - 1 }

// Len counts the calls.
func (p *Program) Len() int {
	n := 0
	for _, calls := range p.Calls {
		n += len(calls)
	}
	return n
}

// Clone returns a copy that shares nothing.
func (p *Program) Clone() *Program {
	clone := *p
	clone.Calls = slices.Clone(p.Calls)
	for i, calls := range p.Calls {
		clone.Calls[i] = slices.Clone(calls)
	}
	return &clone
}

// OnLap returns a rival's call as it is made on a later lap, with a value that is new.
func (p *Program) OnLap(c Call, lap int) Call {
	if c.Value != 0 {
		round := 100
		for round <= p.Len() {
			round *= 10
		}
		c.Value += lap * round
	}
	return c
}

// Unrolled returns a program with no victim, in which thread i makes counts[i] calls.
func (p *Program) Unrolled(counts []int) *Program {
	unrolled := &Program{Keys: p.Keys, Calls: make([][]Call, len(p.Calls))}
	for thread, calls := range p.Calls {
		for i := range max(counts[thread], len(calls)) {
			unrolled.Calls[thread] = append(unrolled.Calls[thread], p.OnLap(calls[i%len(calls)], i/len(calls)))
		}
	}
	return unrolled
}

// KeysUsed lists the keys that the calls name, in order, appending to keys.
func (p *Program) KeysUsed(keys []int) []int {
	for _, calls := range p.Calls {
		for _, c := range calls {
			if c.Key != 0 {
				keys = append(keys, c.Key)
			}
		}
	}
	slices.Sort(keys)
	return slices.Compact(keys)
}

// Spell writes a call as scenario and failure files hold it.
func (s *Subject) Spell(c Call) config.Call {
	op := &s.Ops[c.Op]
	spelled := config.Call{Op: op.Name}
	if op.Signature.Key {
		spelled.Args = append(spelled.Args, c.Key)
	}
	if op.Signature.Value {
		spelled.Args = append(spelled.Args, c.Value)
	}
	return spelled
}

// Text writes a call as traces show it, such as "enqueue(1)".
func (s *Subject) Text(c Call) string {
	spelled := s.Spell(c)
	args := make([]string, len(spelled.Args))
	for i, arg := range spelled.Args {
		args[i] = strconv.Itoa(arg)
	}
	return spelled.Op + "(" + strings.Join(args, ", ") + ")"
}

// CallError is a spelled-out call that the subject cannot make.
type CallError struct {
	// Thread and Index place the call. Thread 0 is the setup.
	Thread, Index int
	Problem       string
	// Unknown is the operation's name, if that is what is wrong.
	Unknown string
}

func (e *CallError) Error() string { return e.Problem }

// Read turns spelled-out calls, thread 0's first, into a program. It returns a *CallError.
func (s *Subject) Read(spelled [][]config.Call) (*Program, error) {
	p := &Program{Calls: make([][]Call, len(spelled)), Keys: 1}
	for thread, calls := range spelled {
		for index, text := range calls {
			c, err := s.readCall(text)
			if err == nil && index > 0 && s.Workload.SingleUse {
				err = &CallError{Problem: s.Name + " allows each thread one call"}
			}
			if err != nil {
				err.Thread, err.Index = thread, index
				return nil, err
			}
			p.Calls[thread] = append(p.Calls[thread], c)
			p.Keys = max(p.Keys, c.Key)
		}
	}
	return p, nil
}

func (s *Subject) readCall(text config.Call) (Call, *CallError) {
	c := Call{Op: s.OpIndex(text.Op)}
	if c.Op < 0 {
		return c, &CallError{Problem: fmt.Sprintf("%s has no operation %q", s.Name, text.Op), Unknown: text.Op}
	}
	var fields []*int
	usage := text.Op
	if s.Ops[c.Op].Signature.Key {
		fields, usage = append(fields, &c.Key), usage+" KEY"
	}
	if s.Ops[c.Op].Signature.Value {
		fields, usage = append(fields, &c.Value), usage+" VALUE"
	}
	if len(text.Args) != len(fields) {
		return c, &CallError{Problem: fmt.Sprintf("wrong number of arguments: write %q", usage)}
	}
	for i, field := range fields {
		if *field = text.Args[i]; *field < 1 {
			return c, &CallError{Problem: fmt.Sprintf("the arguments of %s count from 1, but one is %d", text.Op, *field)}
		}
	}
	if c.Key > config.MaxKeys {
		return c, &CallError{Problem: fmt.Sprintf("the key %d is above the limit of %d", c.Key, config.MaxKeys)}
	}
	return c, nil
}
