package testsearch

import (
	"cmp"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/chaos/chaos/internal/result"
	"github.com/chaos/chaos/internal/usercode/goroot/wire"
)

// narrator puts a traced schedule into words.
type narrator struct {
	judgement
	finding
	contrast *contrast
	// dir is the folder to which the names of files are relative.
	dir        string
	goroutines map[uint32]*goroutine
	// cast lists the goroutines that have been mentioned. They are numbered by their place in
	// billing, or as they are mentioned while that is nil.
	cast, billing []uint32
	// chain lists those whose waits the headline tells of, and unexplained is the last wait if it leads to nobody.
	chain       []uint32
	unexplained *wire.Record
	// waker is the goroutine whose fate the words give for that, or Nobody.
	waker uint32
	// names holds the name of each object, and homonyms counts the objects that were found under one.
	names    map[uint64]string
	homonyms map[string]int
	made     map[uint64]wire.Record
}

// goroutine is what the records say of one.
type goroutine struct {
	started wire.Record
	// outermost is its function, as far as that is the user's.
	outermost frame
	// latest is its latest step, and left its record if it had not ended.
	latest, left *wire.Record
	ended        bool
}

// narrate puts a finding into words. A rehearsal shows which goroutines they mention, so
// that those can be numbered in the order in which they started.
func narrate(j judgement, f finding, c *contrast, failure *result.Failure) {
	var billing []uint32
	for range 2 {
		n := newNarrator(j, f, billing)
		n.contrast = c
		failure.Reason, failure.Details, failure.Trace = n.reason(), n.details(), n.trace()
		billing = slices.Clone(n.cast)
		slices.Sort(billing[min(1, len(billing)):])
	}
}

func newNarrator(j judgement, f finding, billing []uint32) *narrator {
	dir, _ := os.Getwd() // without it, the names are absolute
	n := &narrator{
		judgement: j, finding: f, dir: dir, billing: billing, waker: wire.Nobody, goroutines: map[uint32]*goroutine{},
		names: map[uint64]string{}, homonyms: map[string]int{}, made: map[uint64]wire.Record{},
	}
	for i := range j.records {
		r := &j.records[i]
		g := n.goroutine(r.Goroutine)
		if stack := j.stack(r.Stack); len(stack) > 0 && g.outermost.file == "" && r.Kind != wire.Earlier {
			g.outermost = stack[len(stack)-1]
		}
		switch r.Kind {
		case wire.Started:
			g.started = *r
		case wire.Stepped, wire.Resulted:
			if r.Stack[0] != 0 {
				g.latest = r
			}
		case wire.Left:
			g.left = r
		case wire.Ended:
			g.ended = true
		case wire.Made:
			n.made[r.Address] = *r
		default:
		}
	}
	// The earlier side of a race comes without its callers, so it names a goroutine only if nothing else does.
	for _, r := range j.of(wire.Earlier) {
		if g, origin := n.goroutine(r.Goroutine), j.at(wire.Site(n.goroutine(r.Goroutine).started.Value)); g.outermost.file == "" || g.outermost == origin {
			g.outermost = j.at(r.Stack[0])
		}
	}
	// The test's own goroutine is the first.
	if at := slices.IndexFunc(j.records, func(r wire.Record) bool { return r.Kind == wire.Started && r.Flags&wire.Tester != 0 }); at >= 0 {
		n.number(j.records[at].Goroutine)
	}
	return n
}

func (n *narrator) goroutine(id uint32) *goroutine {
	if n.goroutines[id] == nil {
		n.goroutines[id] = &goroutine{started: wire.Record{Other: wire.Nobody}}
	}
	return n.goroutines[id]
}

// number returns a goroutine's number, from 0.
func (n *narrator) number(id uint32) int {
	if !slices.Contains(n.cast, id) {
		n.cast = append(n.cast, id)
	}
	return slices.Index(n.numbered(), id)
}

// numbered lists the cast by number.
func (n *narrator) numbered() []uint32 {
	if n.billing != nil {
		return n.billing
	}
	return n.cast
}

func (n *narrator) label(id uint32) string { return fmt.Sprintf("G%d", n.number(id)+1) }

// phrases words each operation as a step, and those that may wait as a wait too. $ stands for the object.
var phrases = map[wire.Op]struct{ step, wait, object string }{
	wire.Load: {"load $", "", "an atomic"}, wire.Store: {"store $", "", "an atomic"}, wire.Swap: {"swap $", "", "an atomic"},
	wire.Add: {"add to $", "", "an atomic"}, wire.CompareAndSwap: {"CAS $", "", "an atomic"},
	wire.Lock: {"lock $", "waits to lock $", "a mutex"}, wire.RLock: {"read-lock $", "waits to read-lock $", "a mutex"},
	wire.TryLock: {"try to lock $", "", "a mutex"}, wire.Unlock: {"unlock $", "", "a mutex"}, wire.RUnlock: {"read-unlock $", "", "a mutex"},
	wire.Once: {"$.Do", "waits in $.Do", "Once"}, wire.MapRead: {"read $", "", "a Map or Value"}, wire.MapWrite: {"write $", "", "a Map or Value"},
	wire.Pool: {"use $", "", "a pool"}, wire.GroupAdd: {"$.Add", "", "WaitGroup"}, wire.GroupDone: {"$.Done", "", "WaitGroup"},
	wire.GroupWait: {"$.Wait", "waits in $.Wait", "WaitGroup"}, wire.CondWait: {"$.Wait", "waits for a signal on $", "Cond"},
	wire.CondSignal: {"signal $", "", "a Cond"}, wire.Send: {"send on $", "waits to send on $", "a channel"},
	wire.Receive: {"receive from $", "waits to receive from $", "a channel"}, wire.Select: {"select", "waits in a select on $", "channels"},
	wire.Poll: {"select", "", ""}, wire.Close: {"close $", "", "a channel"}, wire.Len: {"len of $", "", "a channel"},
	wire.Go: {"go", "", ""}, wire.Sleep: {"sleep", "sleeps", ""}, wire.Timer: {"set $", "", "a timer"},
	wire.Yield: {"yield", "", ""}, wire.Loop: {"loop", "", ""}, wire.Read: {"read", "", ""}, wire.Write: {"write", "", ""},
	wire.Marker: {"marker", "", ""},
	wire.File:   {"use a file", "waits for a pipe", ""}, wire.Accept: {"accept", "waits to accept a connection", ""},
	wire.Dial: {"open a socket", "", ""}, wire.NetRead: {"read a connection", "waits to read a connection", ""},
	wire.NetWrite: {"write a connection", "waits to write a connection", ""}, wire.NetClose: {"close a socket", "", ""},
}

func (n *narrator) fill(template string, r wire.Record) string {
	if !strings.Contains(template, "$") {
		return template
	}
	return strings.Replace(template, "$", cmp.Or(n.object(r), phrases[r.Op].object), 1)
}

// state says what a goroutine that has not ended is doing.
func (n *narrator) state(left wire.Record) string {
	switch {
	case left.Flags&wire.Killed != 0:
		return "was killed"
	case left.Flags&wire.Runnable != 0 && n.Ending == wire.Spinning:
		return "spins"
	case left.Flags&wire.Runnable != 0:
		return "runs on"
	case left.Flags&wire.Inside != 0 && left.Flags&wire.Tester != 0 && strings.Contains(n.text(n.at(left.Stack[0])), ".Run("):
		return "waits for its subtest"
	}
	// A select that only sends has no address either, but its line names no channel.
	if (left.Op == wire.Send || left.Op == wire.Receive) && left.Address == 0 && n.object(left) != "" {
		return n.fill(phrases[left.Op].wait, left) + " (nil)"
	}
	if channels := n.awaited(left); len(channels) > 0 {
		return strings.Replace(phrases[wire.Select].wait, "$", strings.Join(channels, ", "), 1)
	}
	return n.fill(cmp.Or(phrases[left.Op].wait, "waits"), left)
}

func (n *narrator) awaited(left wire.Record) (channels []string) {
	if left.Op != wire.Select {
		return nil
	}
	if left.Flags&wire.Inside == 0 {
		if cases := n.cases(n.at(left.Stack[0])); cases != nil {
			return cases
		}
	}
	for _, r := range n.of(wire.Awaits) {
		if r.Goroutine == left.Goroutine && n.object(r) != "" {
			channels = append(channels, n.object(r))
		}
	}
	return channels
}

func (n *narrator) waitStory(left wire.Record) string {
	story := n.who(left.Goroutine) + " " + n.state(left)
	if f := n.at(left.Stack[0]); f != n.own(left.Stack) {
		story += " in " + f.name()
	}
	if f := n.own(left.Stack); f.file != "" {
		story += " at " + f.short()
	}
	return story
}
