package scenario

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/chaos/chaos/internal/engine/exit"
)

func inFolderWith(t *testing.T, files ...string) {
	t.Chdir(t.TempDir())
	for _, file := range files {
		require.NoError(t, os.MkdirAll(filepath.Dir(file), 0o777))
		require.NoError(t, os.WriteFile(file, nil, 0o666))
	}
}

func onDisk(name, path string) Source { return Source{Name: name, Path: filepath.FromSlash(path)} }

func TestResolve(t *testing.T) {
	inFolderWith(t, "my dir/a b.yml", "my dir/c.JSON", "my dir/.hidden.yaml", "my dir/x.schema.json", "my dir/notes.txt",
		"my dir/deep/c.yaml", "false_cycle.yaml", "helping/main.go", "twice.yaml", "twice.json", "empty/notes.txt")
	helping := []Source{{Name: "helping", Path: "scenarios/helping", Embedded: true}}
	spaced := onDisk("a b", "my dir/a b.yml")
	for arg, want := range map[string][]Source{
		"my dir/a b.yml":           {spaced},
		"./my dir/a b":             {spaced},
		"my dir/":                  {spaced, onDisk("c", "my dir/c.JSON")},
		"false_cycle":              {onDisk("false_cycle", "false_cycle.yaml")},
		"helping":                  helping,
		"Helping":                  helping,
		"scenarios/helping":        helping,
		"./scenarios/helping.yaml": helping,
		"scenarios/":               Embedded(),
	} {
		got, err := Resolve([]string{arg})
		require.NoError(t, err, arg)
		assert.Equal(t, want, got, arg)
	}
	for arg, want := range map[string]string{
		"":                  "is empty",
		"twice":             "twice.json or twice.yaml",
		"empty":             "holds no scenario",
		"scenarios/helpnig": `did you mean "scenarios/helping"?`,
		"my dir/ab.yml":     `did you mean "my dir/a b"?`,
		"elsewhere/helping": "no file, folder or built-in scenario",
	} {
		_, err := Resolve([]string{arg})
		assert.ErrorContains(t, err, want, arg)
		assert.Equal(t, exit.Usage, exit.Of(err), arg)
	}

	got, err := Resolve([]string{"my dir/c", "my dir/deep", "my dir/c.JSON"})
	require.NoError(t, err)
	assert.Equal(t, []Source{onDisk("c", "my dir/c.JSON"), onDisk("my dir/deep/c.yaml", "my dir/deep/c.yaml")}, got)
}

func TestAFolderOfTheSameNameHidesOnlyWhatItHolds(t *testing.T) {
	inFolderWith(t, "scenarios/helping.yaml")
	got, err := Resolve([]string{"scenarios", "scenarios/helping", "scenarios/false_cycle"})
	require.NoError(t, err)
	assert.Equal(t, []Source{
		onDisk("helping", "scenarios/helping.yaml"),
		{Name: "false_cycle", Path: "scenarios/false_cycle", Embedded: true},
	}, got)
}

func TestEveryEmbeddedScenarioLoads(t *testing.T) {
	require.NotEmpty(t, Embedded())
	for _, source := range Embedded() {
		s, err := source.Load()
		require.NoError(t, err)
		assert.NotEmpty(t, s.About, source.Name)
		for _, c := range s.Cases {
			assert.NoError(t, c.Validate())
		}
	}
}
