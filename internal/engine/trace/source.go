package trace

import (
	"cmp"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"
	"sync"

	"github.com/chaos/chaos/internal/engine/sched"
	"github.com/chaos/chaos/internal/engine/syntax"
	"github.com/chaos/chaos/internal/result"
)

const algosFolder = "algos/"

// algos holds the files of algosFolder, if they have been linked in.
var algos fs.FS

// EmbedAlgos supplies the source of the built-in algorithms, for a binary that
// runs far from its checkout. Call it during initialisation. This package does
// not import that source itself, so that it stays out of users' test binaries.
func EmbedAlgos(files fs.FS) { algos = files }

var viewpoint string

// SeeFrom makes a folder stand for the working folder in the names of files. Call it before any schedule runs.
func SeeFrom(folder string) { viewpoint = folder }

// moduleRoot is the module's folder as the compiler recorded it.
var moduleRoot = sync.OnceValue(func() string {
	_, file, _, _ := runtime.Caller(0)
	return strings.TrimSuffix(file, "internal/engine/trace/source.go")
})

// File returns the name under which a source file is shown: relative to this
// module if it is a built-in algorithm's, or to the working folder if it lies within.
func File(compiled string) string {
	if inside, ok := strings.CutPrefix(compiled, moduleRoot()+algosFolder); ok {
		return algosFolder + inside
	}
	folder, _ := os.Getwd() // without one, the name stays whole
	if inside, err := filepath.Rel(cmp.Or(viewpoint, folder), compiled); err == nil && filepath.IsLocal(inside) {
		return filepath.ToSlash(inside)
	}
	return compiled
}

// source returns the file that a position is in.
func (r *Recorder) source(p sched.Position) *syntax.File {
	if r.sources[p.File] != nil {
		return r.sources[p.File]
	}
	if inside, ok := strings.CutPrefix(p.File, moduleRoot()+algosFolder); ok && algos != nil {
		text, _ := fs.ReadFile(algos, inside) // a trace is worth having without its source
		r.sources[p.File] = syntax.Parse(string(text))
	} else {
		r.sources[p.File] = syntax.Read(p.File)
	}
	return r.sources[p.File]
}

// locate gives an event its position, and the trace the text around that line.
func (s *story) locate(event *result.Event, position sched.Position) {
	if position.File != "" {
		event.File, event.Line = File(position.File), position.Line
		s.trace.Quote(event.File, s.source(position).Excerpt(position.Line))
	}
}

// introduce says of each goroutine in the trace where it was started.
func (s *story) introduce() {
	for _, e := range s.trace.Events {
		if origin := s.origins[e.Thread]; origin.File != "" {
			if s.trace.Started == nil {
				s.trace.Started = map[int]result.Goroutine{}
			}
			s.trace.Started[e.Thread] = result.Goroutine{
				Function: s.source(origin).Started(origin.Line), Started: &result.Position{File: File(origin.File), Line: origin.Line},
			}
		}
	}
}

// uses says how each operation on a channel, a lock or a group is written.
var uses = map[sched.Kind]syntax.Use{
	sched.Send: {Send: true}, sched.Receive: {Receive: true}, sched.Close: {Calls: []string{"close"}},
	sched.Lock: {Calls: []string{"Lock", "RLock", "Do"}}, sched.TryLock: {Calls: []string{"Try"}}, sched.Unlock: {Calls: []string{"Unlock", "RUnlock"}},
	sched.Wait: {Calls: []string{"Wait"}}, sched.Signal: {Calls: []string{"Signal", "Broadcast", "Done"}},
	sched.Load: {Calls: []string{"Load"}}, sched.Store: {Calls: []string{"Store"}}, sched.Swap: {Calls: []string{"Swap"}},
	sched.Add: {Calls: []string{"Add", "Done", "Go"}}, sched.CAS: {Calls: []string{"CompareAndSwap"}},
}

var numbered = regexp.MustCompile(`^(v|[a-z]{2,})\d+\b`)

// asWritten prefers the source's name for what a point works on, if memory offers only a number. A
// channel has no home in memory, so it always goes by the source.
func (r *Recorder) asWritten(p *point, inMemory string) string {
	channel := p.kind == sched.Send || p.kind == sched.Receive || p.kind == sched.Close
	if p.position.File == "" || !channel && !numbered.MatchString(inMemory) {
		return inMemory
	}
	return cmp.Or(r.source(p.position).Operand(p.position.Line, uses[p.kind]), inMemory)
}
