package serial

import (
	"cmp"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"github.com/chaos/chaos/internal/engine/memory"
	"github.com/chaos/chaos/internal/engine/sched"
	"github.com/chaos/chaos/internal/engine/workload"
	"github.com/chaos/chaos/internal/result"
)

const (
	// The number of items is multiplied by growthStride from census to census. It reaches
	// leastItems whatever they show, so that a chain of large segments gets to grow.
	firstItems, leastItems, mostItems = 1 << 10, 1 << 12, 1 << 18
	growthStride                      = 4
	// itemsPerByte is the slowest growth that counts.
	itemsPerByte = 4
	// mostEvents ends the check of an object whose calls get slower as it grows.
	mostEvents = 1 << 26
	// firstItem lies above the numbers that an interface holds in shared memory.
	firstItem = 256
	// manyFinalizers says that the object leaves it to the collector to clean up.
	manyFinalizers = 32
)

// Memory is what an object keeps of the items that pass through it.
type Memory struct {
	// Kind is result.Unbounded, result.Retained, result.Panic or empty, and Reason reads like that of a failure.
	Kind   result.Kind
	Reason string
	// Path leads to the memory that grows or is retained.
	Path string
	// Lines continues Reason with the lines that use that memory, if any are known.
	Lines string
	// Unchecked says why no items could be passed through, if none could.
	Unchecked string
	// Tracked says that the elements could be recognised, so that retention would have shown.
	Tracked bool
}

// passage is a way in, and a way out again.
type passage struct{ in, out int }

// CheckMemory passes items through a new object in each way that it offers.
func (r *Runner) CheckMemory(c Conditions) Memory {
	defer memory.Count()()
	c.Env.Keys = firstItem + mostItems
	found := Memory{Unchecked: "it has no way to remove what was added"}
	for i, p := range passages(r.subject) {
		switch m := r.pass(c, p); {
		case result.Violates(m.Kind.Verdict()):
			return m
		case i == 0, found.Kind == "" && m.Unchecked == "" && (m.Kind != "" || !found.Tracked):
			found = m
		}
	}
	return found
}

// passages pairs each way in with the first way out that fits, and each way out with the first way in.
func passages(s *workload.Subject) (all []passage) {
	for in, put := range s.Ops {
		for out, remove := range s.Ops {
			a, b := put.Signature, remove.Signature
			fits := a.Fills && b.Removes && a.Key == b.Key || a.Acquires != "" && a.Acquires == b.Releases
			known := slices.ContainsFunc(all, func(p passage) bool { return p.in == in }) &&
				slices.ContainsFunc(all, func(p passage) bool { return p.out == out })
			if fits && !known {
				all = append(all, passage{in, out})
			}
		}
	}
	return all
}

func (r *Runner) pass(c Conditions, p passage) Memory {
	ways := r.subject.Ops[p.in].Name + " and " + r.subject.Ops[p.out].Name
	found := Memory{Unchecked: "items do not keep passing through " + ways + " on one thread"}
	end := r.Run(c, func(s *Session) {
		marks := memory.Marks{}
		in, out := s.callerOf(p.in), s.callerOf(p.out)
		if r.subject.Ops[p.in].Signature.Acquires != "" {
			out = in
		}
		in.Hand().OnTrack = marks.Add
		var before memory.Census
		for passed, items := 0, firstItems; ; passed, items = items, items*growthStride {
			for n := passed; n < items; n++ {
				if !in.succeeds(r.subject.CallOf(p.in, firstItem+n)) || !out.succeeds(r.subject.CallOf(p.out, firstItem+n)) ||
					s.run.Events > mostEvents {
					return
				}
			}
			// A janitor may be due to clear up.
			s.PassTime()
			now := memory.TakeCensus(s.run, s.Object, marks)
			grows := (now.Total()-before.Total())*itemsPerByte > items-passed
			switch {
			case items < leastItems:
			case !grows:
				found = retention(now, ways, len(marks) > 0)
				return
			case len(s.run.Finalizables) >= manyFinalizers:
				found = Memory{Unchecked: "it leaves it to finalizers to clean up"}
				return
			case items >= mostItems || s.run.Events*growthStride*growthStride > mostEvents && items > leastItems:
				found = growth(before, now, ways, items, items-passed)
				return
			}
			before = now
		}
	})
	if v := end.Violation; v != nil && v.Cause == sched.Panicked && end.Made && v.Thread.Op != r.sites && strings.HasPrefix(v.Text, "runtime error") {
		// A caller may be refused for its large key, but this is no misuse.
		place := fmt.Sprintf("%s:%d", filepath.Base(v.File), v.Line)
		return Memory{Kind: result.Panic, Path: place, Reason: fmt.Sprintf(
			"panics in a goroutine of its own at %s, once items have passed through %s: %s", place, ways, v.Text)}
	}
	found.Lines = r.linesUsing(found.Path)
	return found
}

// callerOf returns a caller whose role has the operation.
func (s *Session) callerOf(op int) *Caller {
	for id := 1; id <= s.Env.Threads; id++ {
		if slices.Contains(s.subject.RoleOf(id).Ops, op) {
			return s.Caller(id)
		}
	}
	return s.Caller(0)
}

func (c *Caller) succeeds(call workload.Call) bool {
	if !c.Call(call) {
		return false
	}
	if !c.Returned() {
		c.session.PassTime()
	}
	// Where a call fills or removes, its flag may say anything, such as that the key was new.
	return c.Returned() && (!c.Answer.Failed() || !c.session.subject.Ops[call.Op].Signature.Tries)
}

func retention(c memory.Census, ways string, tracked bool) Memory {
	if c.Marked == 0 {
		return Memory{Tracked: tracked}
	}
	path := cmp.Or(c.MarkedAt, "the object itself")
	return Memory{Kind: result.Retained, Path: path, Tracked: true, Reason: fmt.Sprintf(
		"retains %s after %s, one at %s", result.Plural(c.Marked, "removed value"), ways, path)}
}

// growth blames the shortest of the paths that have grown much.
func growth(before, now memory.Census, ways string, items, lately int) Memory {
	const share = 16
	gain := now.Total() - before.Total()
	paths := slices.DeleteFunc(slices.Sorted(maps.Keys(now.Bytes)), func(path string) bool {
		return (now.Bytes[path]-before.Bytes[path])*share*len(now.Bytes) < gain
	})
	path := cmp.Or(slices.MinFunc(paths, func(a, b string) int { return len(a) - len(b) }), "the object itself")
	return Memory{Kind: result.Unbounded, Path: path, Reason: fmt.Sprintf(
		"grows without limit at %s: it keeps %s for each item that passes through %s, still after %s items",
		path, result.Plural(max(gain/lately, 1), "byte"), ways, result.Number(items))}
}
