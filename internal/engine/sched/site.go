package sched

import (
	"path"
	"reflect"
	"runtime"
	"strings"
	"unsafe"

	"github.com/chaos/chaos/internal/engine/rng"
)

// Site is one failpoint: a label within an operation.
type Site struct {
	Op    *Op
	Label string
	Kind  Kind
	// Position is where the failpoint was first reached.
	Position
	// Place is a hash of that line.
	Place uint32
	Tally
	// Rules and Terms index the faults and armed failpoints that apply here. The
	// director fills them in, and then sets Matched.
	Rules, Terms []int
	Matched      bool
	name         string
	hash         uint64
}

// Tally counts what happened at a failpoint.
type Tally struct{ Hits, Lost, Kills, Stalls int64 }

// Name returns "<operation>.<label>".
func (s *Site) Name() string { return s.name }

// Hash returns a hash of that name.
func (s *Site) Hash() uint64 { return s.hash }

// Op collects the failpoints of one operation. It belongs to one Run.
type Op struct {
	Name  string
	Sites []*Site
	// recent finds a site by the address of its label, which is nearly always a constant.
	recent  [256]*Site
	byLabel map[string]*Site
}

// NewOp returns an operation with no failpoints yet.
func NewOp(name string) *Op { return &Op{Name: name, byLabel: map[string]*Site{}} }

func (o *Op) slot(label string) **Site {
	return &o.recent[uint64(uintptr(unsafe.Pointer(unsafe.StringData(label))))*0x9e3779b97f4a7c15>>56]
}

// is reports whether the site has that very label, without comparing text.
func (s *Site) is(label string) bool {
	return s != nil && unsafe.StringData(s.Label) == unsafe.StringData(label) && len(s.Label) == len(label)
}

func (o *Op) find(label string, kind Kind) *Site {
	s := o.byLabel[label]
	if s == nil {
		s = &Site{Op: o, Label: label, Kind: kind, Position: Caller(), name: o.Name + "." + label}
		s.hash, s.Place = rng.Hash(s.Name()), s.place()
		o.byLabel[label] = s
		o.Sites = append(o.Sites, s)
	}
	s.Label = label
	return s
}

// Position is a line of source.
type Position struct {
	File string
	Line int
}

// place is the same wherever the module lies.
func (p Position) place() uint32 { return uint32(rng.Mix(rng.Hash(path.Base(p.File)), uint64(p.Line))) }

var module = strings.TrimSuffix(reflect.TypeFor[Op]().PkgPath(), "internal/engine/sched")

// Caller returns the innermost line on the stack that belongs to the code under
// test, or the zero Position. It is slow.
func Caller() Position {
	frame := innermost()
	return Position{frame.File, frame.Line}
}

// CallerFunction returns that line's function, as FunctionName writes it.
func CallerFunction() string {
	name, _, _ := strings.Cut(FunctionName(innermost().Function), ".func")
	return name
}

// FunctionName shortens the runtime's name of a function to one such as "Queue.Push".
func FunctionName(function string) string {
	path, _, _ := strings.Cut(function, "[")
	_, name, _ := strings.Cut(function[strings.LastIndexByte(path, '/')+1:], ".")
	return strings.NewReplacer("[...]", "", "(*", "", ")", "").Replace(name)
}

func innermost() runtime.Frame {
	var pcs [48]uintptr
	frames := runtime.CallersFrames(pcs[:runtime.Callers(2, pcs[:])])
	for more := true; more; {
		var frame runtime.Frame
		if frame, more = frames.Next(); underTest(frame) {
			return frame
		}
	}
	return runtime.Frame{}
}

func underTest(frame runtime.Frame) bool {
	if strings.HasPrefix(frame.Function, strings.TrimSuffix(module, "/")+".") {
		return strings.HasSuffix(frame.File, "_test.go")
	}
	if inside, ours := strings.CutPrefix(frame.Function, module); ours {
		return strings.HasSuffix(frame.File, "_test.go") || strings.Contains(inside, "/testdata/") ||
			!strings.HasPrefix(inside, "internal/") && !strings.HasPrefix(inside, "faults")
	}
	for _, library := range []string{"runtime.", "internal/runtime/", "iter.", "reflect.", "sort.", "slices.", "maps.", "sync.", "sync/atomic."} {
		if strings.HasPrefix(frame.Function, library) {
			return false
		}
	}
	return frame.Function != ""
}
