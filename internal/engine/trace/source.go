package trace

import (
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"
	"sync"

	"github.com/chaos/chaos/internal/engine/result"
	"github.com/chaos/chaos/internal/engine/sched"
)

// Limits on the source that is read and shown.
const (
	maxSourceBytes = 16 << 20
	maxLineRunes   = 200
)

const algosFolder = "algos/"

// algos holds the files of algosFolder, if they have been linked in.
var algos fs.FS

// EmbedAlgos supplies the source of the built-in algorithms, for a binary that
// runs far from its checkout. Call it during initialisation. This package does
// not import that source itself, so that it stays out of users' test binaries.
func EmbedAlgos(files fs.FS) { algos = files }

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
	if folder, err := os.Getwd(); err == nil {
		if inside, err := filepath.Rel(folder, compiled); err == nil && filepath.IsLocal(inside) {
			return filepath.ToSlash(inside)
		}
	}
	return compiled
}

// source is one file of the code under test.
type source struct {
	name  string
	lines []string
}

// readSource returns a file with no lines if it cannot be read: a trace is worth
// having without them.
func readSource(compiled string) source {
	var text []byte
	if inside, ok := strings.CutPrefix(compiled, moduleRoot()+algosFolder); ok && algos != nil {
		text, _ = fs.ReadFile(algos, inside)
	} else if info, err := os.Stat(compiled); err == nil && info.Mode().IsRegular() && info.Size() <= maxSourceBytes {
		text, _ = os.ReadFile(compiled)
	}
	return source{File(compiled), strings.Split(string(text), "\n")}
}

// locate gives an event its position, and the trace that line's text.
func (s *story) locate(event *result.Event, position sched.Position) {
	if position.File == "" {
		return
	}
	file, known := s.sources[position.File]
	if !known {
		file = readSource(position.File)
		s.sources[position.File] = file
	}
	event.File, event.Line = file.name, position.Line
	if position.Line < 1 || position.Line > len(file.lines) {
		return
	}
	if line := []rune(strings.TrimSpace(file.lines[position.Line-1])); len(line) > 0 {
		s.trace.Source[file.name+":"+strconv.Itoa(position.Line)] = string(line[:min(len(line), maxLineRunes)])
	}
}
