package scenario

import (
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/chaos/chaos/internal/command/suggest"
	"github.com/chaos/chaos/internal/command/textfile"
	"github.com/chaos/chaos/internal/engine/exit"
	"github.com/chaos/chaos/scenarios"
)

// Folder is the folder in which the built-in scenarios appear to lie.
const Folder = "scenarios"

// Extensions lists how a scenario file's name may end.
func Extensions() []string { return []string{".yaml", ".yml", ".json"} }

// Source says where a scenario is.
type Source struct {
	// Name is the scenario's name in results.
	Name string
	// Path is a command-line argument that leads to the scenario.
	Path     string
	Embedded bool
}

// Embedded lists the built-in scenarios.
func Embedded() []Source {
	files, _ := fs.Glob(scenarios.Files, "*.yaml") // the pattern is well formed
	sources := make([]Source, len(files))
	for i, file := range files {
		sources[i] = Source{Name: stem(file), Path: path.Join(Folder, stem(file)), Embedded: true}
	}
	return sources
}

// Resolve finds the scenarios that command-line arguments mean, each once and
// under a name of its own. Its errors are bad input.
func Resolve(args []string) ([]Source, error) {
	var all []Source
	paths, names := map[string]bool{}, map[string]bool{}
	for _, arg := range args {
		sources, err := resolve(arg)
		if err != nil {
			return nil, err
		}
		for _, source := range sources {
			if paths[source.Path] {
				continue
			}
			if names[source.Name] {
				source.Name = filepath.ToSlash(source.Path)
			}
			paths[source.Path], names[source.Name] = true, true
			all = append(all, source)
		}
	}
	return all, nil
}

func resolve(arg string) ([]Source, error) {
	if arg == "" {
		return nil, exit.BadInputf("the name of a scenario is empty")
	}
	arg = filepath.Clean(arg)
	info, err := os.Stat(arg)
	isFolder := err == nil && info.IsDir()
	if err == nil && !isFolder || os.IsPermission(err) {
		return []Source{fileSource(arg)}, nil
	}
	if isFolder {
		if sources, err := inFolder(arg); len(sources) > 0 || err != nil {
			return sources, err
		}
	}
	siblings, _ := inFolder(filepath.Dir(arg)) // a folder that cannot be read offers no file
	if sources, err := withExtension(arg, siblings); len(sources) > 0 || err != nil {
		return sources, err
	}
	if source, ok := findEmbedded(arg); ok {
		return []Source{source}, nil
	}
	switch {
	case isFolder:
		return nil, exit.BadInputf("the folder %s holds no scenario (%s)", arg, strings.Join(Extensions(), ", "))
	case arg == Folder:
		return Embedded(), nil
	}
	return nil, notFound(arg, siblings)
}

func inFolder(dir string) ([]Source, error) {
	entries, err := os.ReadDir(dir)
	var sources []Source
	for _, entry := range entries {
		name := entry.Name()
		if !entry.IsDir() && stem(name) != name && name[0] != '.' && !strings.HasSuffix(name, ".schema.json") {
			sources = append(sources, fileSource(filepath.Join(dir, name)))
		}
	}
	return sources, exit.BadInput(err)
}

func withExtension(arg string, siblings []Source) ([]Source, error) {
	found := slices.DeleteFunc(slices.Clone(siblings), func(s Source) bool { return s.Name != filepath.Base(arg) })
	if len(found) > 1 {
		return nil, exit.BadInputf("%s could mean %s or %s; give the extension", arg, found[0].Path, found[1].Path)
	}
	return found, nil
}

func findEmbedded(arg string) (Source, bool) {
	name := suggest.Fold(stem(strings.TrimPrefix(filepath.ToSlash(arg), Folder+"/")))
	for _, source := range Embedded() {
		if suggest.Fold(source.Name) == name {
			return source, true
		}
	}
	return Source{}, false
}

func notFound(arg string, siblings []Source) error {
	var known []string
	for _, source := range append(siblings, Embedded()...) {
		known = append(known, stem(filepath.ToSlash(source.Path)))
	}
	nearest, _ := suggest.Nearest(stem(filepath.ToSlash(arg)), append(known, Folder))
	return exit.BadInputf("no file, folder or built-in scenario is called %s; did you mean %q?", suggest.Quote(arg), nearest)
}

func fileSource(file string) Source { return Source{Name: stem(filepath.Base(file)), Path: file} }

// stem cuts a scenario's extension off a name.
func stem(name string) string {
	if extension := path.Ext(name); slices.Contains(Extensions(), strings.ToLower(extension)) {
		return strings.TrimSuffix(name, extension)
	}
	return name
}

func (s Source) read() (textfile.Text, error) {
	if !s.Embedded {
		return textfile.Read(s.Path, MaxSize)
	}
	raw, err := scenarios.Files.ReadFile(path.Base(s.Path) + ".yaml")
	return textfile.Decode(raw), err
}

// Candidates lists the scenarios that a half-typed argument could grow into: the
// files in its folder, and the built-in ones.
func Candidates(typed string) []string {
	var candidates []string
	dir, _ := filepath.Split(typed)
	files, _ := inFolder(filepath.Clean(dir)) // a folder that cannot be read offers no file
	for _, file := range files {
		candidates = append(candidates, dir+filepath.Base(file.Path))
	}
	for _, source := range Embedded() {
		if typed != "" {
			candidates = append(candidates, source.Name)
		}
		if !slices.Contains(candidates, source.Path+".yaml") {
			candidates = append(candidates, source.Path)
		}
	}
	return candidates
}
