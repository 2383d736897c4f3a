package testsearch

import (
	"fmt"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/chaos/chaos/internal/engine/sched"
	"github.com/chaos/chaos/internal/engine/syntax"
	"github.com/chaos/chaos/internal/usercode/goroot/wire"
)

// frame is a line of the user's code.
type frame struct {
	function, file string
	line           int
}

func (f frame) inTest() bool { return strings.HasSuffix(f.file, "_test.go") }

// inDependency reports whether the file is in the module cache, whose folders carry versions.
func (f frame) inDependency() bool { return strings.Contains(f.file, "@v") }

// short is the position for a sentence.
func (f frame) short() string {
	if f.file == "" {
		return "an unknown line"
	}
	return fmt.Sprintf("%s:%d", filepath.Base(f.file), f.line)
}

// name returns the function without its package.
func (f frame) name() string { return sched.FunctionName(f.function) }

// sources turns sites into frames, and frames into the text and the names that are there.
type sources struct {
	frames map[wire.Site][]frame
	files  map[string]*syntax.File
}

// learn asks a worker about the sites of an outcome that are not known yet.
func (s *sources) learn(w *worker, o *outcome) error {
	ask := schedule{Plan: wire.Plan{Verb: wire.Resolve}}
	// More would not fit in one answer.
	const most = 2048
	for _, r := range o.records {
		sites := r.Stack[:]
		if r.Kind == wire.Left || r.Kind == wire.Started {
			sites = append(sites, wire.Site(r.Value))
		}
		for _, site := range sites {
			if _, known := s.frames[site]; !known && site != 0 && len(ask.decisions) < most {
				s.frames[site], ask.decisions = nil, append(ask.decisions, wire.Decision{Argument: uint64(site)})
			}
		}
	}
	if ask.decisions == nil || o.inSetup {
		return nil
	}
	answer, err := w.once(ask)
	if err != nil {
		return err
	}
	for i, line := range strings.SplitN(answer.message, "\n", len(ask.decisions)) {
		for text := range strings.SplitSeq(line, wire.FrameMark) {
			if fields := strings.Split(text, wire.FieldMark); len(fields) == 3 {
				number, _ := strconv.Atoi(fields[2]) // the runtime printed it
				site := wire.Site(ask.decisions[i].Argument)
				s.frames[site] = append(s.frames[site], frame{fields[0], fields[1], number})
			}
		}
	}
	return nil
}

func (s *sources) at(site wire.Site) frame {
	if frames := s.frames[site]; len(frames) > 0 {
		return frames[0]
	}
	return frame{}
}

// stack returns the frames of a stack, innermost first, without the compiler's wrappers.
func (s *sources) stack(stack wire.Stack) (frames []frame) {
	for _, site := range stack {
		for _, f := range s.frames[site] {
			wrapper := strings.Contains(f.function, ".gowrap") || strings.Contains(f.function, ".deferwrap")
			// A deferred call stands at its defer statement, and not again where its function returns.
			returns := len(frames) == 1 && strings.HasPrefix(frames[0].function, f.function+".deferwrap")
			if !slices.Contains(frames, f) && !returns && !strings.HasSuffix(f.function, "/chaos.Explore") && (!wrapper || frames == nil) {
				frames = append(frames, f)
			}
		}
	}
	return frames
}

// own returns the frame at which a reader looks for a step: outside dependencies and wrappers, if there is one.
func (s *sources) own(stack wire.Stack) frame {
	if own := slices.DeleteFunc(s.stack(stack), frame.inDependency); len(own) > 0 {
		return s.unwrapped(own)
	}
	return s.at(stack[0])
}

// unwrapped returns the innermost frame that does more than pass a call on. It never leaves the code for its test.
func (s *sources) unwrapped(stack []frame) frame {
	for i, f := range stack {
		if i == len(stack)-1 || stack[i+1].inTest() != f.inTest() || !s.file(f).Wraps(f.line) {
			return f
		}
	}
	return frame{}
}

func (s *sources) file(f frame) *syntax.File {
	if s.files[f.file] == nil {
		s.files[f.file] = syntax.Read(f.file)
	}
	return s.files[f.file]
}

func (s *sources) text(f frame) string { return s.file(f).Line(f.line) }

// identity names a line in a way that survives edits elsewhere in its file.
func (s *sources) identity(f frame) string {
	return strings.TrimSpace(s.declared(f) + " `" + s.text(f) + "`")
}

// methods gives the start of the names of the methods and functions behind each operation.
var methods = map[wire.Op][]string{
	wire.Load: {"Load"}, wire.Store: {"Store"}, wire.Swap: {"Swap"}, wire.Add: {"Add", "And", "Or"},
	wire.CompareAndSwap: {"CompareAndSwap"}, wire.Lock: {"Lock", "Do", "Wait"}, wire.RLock: {"RLock"}, wire.TryLock: {"Try"},
	wire.Unlock: {"Unlock", "Do", "Wait"}, wire.RUnlock: {"RUnlock"}, wire.Once: {"Do"}, wire.MapRead: {"Load", "Range"},
	wire.MapWrite: {"Store", "Load", "Delete", "Swap", "CompareAnd", "Clear"}, wire.Pool: {"Get", "Put"},
	wire.GroupAdd: {"Add", "Go"}, wire.GroupDone: {"Done", "Add", "Go"}, wire.GroupWait: {"Wait"}, wire.CondWait: {"Wait"},
	wire.CondSignal: {"Signal", "Broadcast"}, wire.Close: {"close"}, wire.Len: {"len"}, wire.Timer: {"Stop", "Reset"},
}

// operands returns the expressions in the source that a step may have been applied to.
func (s *sources) operands(r wire.Record) []string {
	if r.Flags&wire.Inside != 0 {
		return nil
	}
	either := r.Op == wire.Poll || r.Op == wire.Select
	use := syntax.Use{Send: either || r.Op == wire.Send, Receive: either || r.Op == wire.Receive, Calls: methods[r.Op]}
	for _, f := range []frame{s.own(r.Stack), s.at(r.Stack[0])} {
		if names := s.file(f).Operands(f.line, use); names != nil {
			return names
		}
	}
	return nil
}

func (s *sources) madeAs(f frame) string { return s.file(f).MadeAs(f.line) }

func (s *sources) cases(f frame) []string { return s.file(f).Cases(f.line) }
