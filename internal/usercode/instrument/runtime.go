package instrument

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"strings"
	"sync"

	"golang.org/x/mod/modfile"
	modules "golang.org/x/mod/module"

	"github.com/chaos/chaos/internal/usercode/instrument/rewrite"
)

// Runtime holds the source that is compiled into instrumented binaries, with
// the module's go.mod and go.sum. Only the root package can embed those folders,
// so importing it sets this.
var Runtime fs.FS

// AuditPath is the import path under which an audit's harness finds the
// runtime. No package has that path outside an instrumented build.
const AuditPath = Module + "/faults/door"

// doors lists the internal packages that code in the user's module imports, and
// the paths at which copies of them are open to it.
var doors = map[string]string{"internal/guest/shim/hooks": rewrite.HooksPath, "internal/guest/door": AuditPath}

const (
	porcupine     = "github.com/anishathalye/porcupine"
	failpoint     = "github.com/pingcap/failpoint"
	pingcapErrors = "github.com/pingcap/errors"
)

// untouched lists the modules that the runtime imports. They cannot be rewritten
// to import it.
var untouched = []string{porcupine, failpoint, pingcapErrors}

// carriedModule is the runtime as a module.
type carriedModule struct {
	files map[string][]byte
	// doors holds the copies, by their paths within the module.
	doors  map[string][]byte
	goMod  *modfile.File
	digest string
}

var readRuntime = sync.OnceValues(func() (*carriedModule, error) {
	if Runtime == nil {
		return nil, errors.New("this binary carries no runtime: it must import " + Module)
	}
	m := &carriedModule{files: map[string][]byte{}, doors: map[string][]byte{}}
	err := fs.WalkDir(Runtime, ".", func(name string, entry fs.DirEntry, err error) error {
		if err == nil && entry.Name() == "testdata" {
			return fs.SkipDir
		}
		if err != nil || entry.IsDir() || strings.HasSuffix(name, "_test.go") {
			return err
		}
		text, err := fs.ReadFile(Runtime, name)
		m.files[name] = text
		if door, ok := doors[path.Dir(name)]; ok {
			m.doors[path.Join(strings.TrimPrefix(door, Module+"/"), path.Base(name))] = text
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	m.digest = digest(m.files)
	m.goMod, err = modfile.Parse("go.mod", m.files["go.mod"], nil)
	return m, err
})

// inRuntime reports whether the runtime has the package with this import path.
func inRuntime(importPath string) bool {
	if Runtime == nil {
		return false
	}
	files, _ := fs.Glob(Runtime, path.Join(".", strings.TrimPrefix(importPath, Module), "*.go"))
	return len(files) > 0
}

func (m *carriedModule) version(library string) string {
	for _, require := range m.goMod.Require {
		if require.Mod.Path == library {
			return require.Mod.Version
		}
	}
	return ""
}

// fetch finds a library of the runtime in the module cache. If it is not there
// yet, the go command downloads it and checks it against our go.sum.
func (p *Program) fetch(ctx context.Context, runtime *carriedModule, library string) (*module, error) {
	m := &module{Path: library, Version: runtime.version(library)}
	escaped, err := modules.EscapePath(library)
	if err != nil {
		return nil, err
	}
	m.Dir = filepath.Join(p.tool.GOMODCACHE, escaped+"@"+m.Version)
	partial := filepath.Join(p.tool.GOMODCACHE, "cache", "download", escaped, "@v", m.Version+".partial")
	if !exists(m.Dir) || exists(partial) {
		if err := p.download(ctx, runtime, library+"@"+m.Version); err != nil {
			return nil, fmt.Errorf("instrumented code needs %s %s, which is downloaded once: %w", library, m.Version, err)
		}
	}
	if file := readModule(filepath.Join(m.Dir, "go.mod")); file != nil && file.Go != nil {
		m.GoVersion = file.Go.Version
	}
	return m, nil
}

func (p *Program) download(ctx context.Context, runtime *carriedModule, version string) (err error) {
	cmd := p.tool.command(ctx, "mod", "download", "-modfile=", "-json", version)
	cmd.Env = append(cmd.Env, "GOWORK=off", "GOTOOLCHAIN=local")
	cmd.Dir, err = p.cache.put("download-"+runtime.digest, map[string][]byte{
		"go.mod": moduleFile("download", p.tool.version()), "go.sum": runtime.files["go.sum"],
	})
	if err != nil {
		return err
	}
	out, err := output(ctx, cmd)
	var reply struct{ Error string }
	if json.Unmarshal(out, &reply) == nil && reply.Error != "" {
		return errors.New(reply.Error)
	}
	return err
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}
