package chaos_test

import (
	"os"
	"os/exec"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const modulePath = "github.com/chaos/chaos"

// layers maps each package of the architecture's table to its row, from the top.
type layers map[string]int

func readLayers(t *testing.T) layers {
	t.Helper()
	page, err := os.ReadFile("docs/architecture.md")
	require.NoError(t, err)
	_, table, _ := strings.Cut(string(page), "## Layers")
	table, _, _ = strings.Cut(table, "\n## ")
	rows := layers{}
	for row, cell := range regexp.MustCompile("(?m)^\\| (`.*?) \\|").FindAllStringSubmatch(table, -1) {
		for name := range strings.SplitSeq(cell[1], ", ") {
			rows[strings.Trim(name, "`")] = row
		}
	}
	return rows
}

// family returns the table's entry for a package, which may be that of a folder above it.
func (l layers) family(path string) (string, bool) {
	path = strings.TrimPrefix(path, modulePath+"/")
	if path == modulePath {
		return "chaos", true
	}
	for name := range l {
		if path == name || strings.HasPrefix(path, name+"/") {
			return name, true
		}
	}
	return path, false
}

func TestImportsRunOneWay(t *testing.T) {
	rows := readLayers(t)
	listed, err := exec.CommandContext(t.Context(), "go", "list", "-f", `{{.ImportPath}} {{join .Imports " "}}`, "./...").Output()
	require.NoError(t, err)
	used := map[string]bool{}
	for line := range strings.Lines(string(listed)) {
		paths := strings.Fields(line)
		importer, known := rows.family(paths[0])
		assert.True(t, known, "%s is in no layer", importer)
		used[importer] = true
		for _, path := range paths[1:] {
			imported, _ := rows.family(path)
			if strings.HasPrefix(path, modulePath) && imported != importer {
				assert.Less(t, rows[importer], rows[imported], "%s imports %s", paths[0], path)
				assert.True(t, importer != "algos" || imported == "faults", "%s imports %s", paths[0], path)
			}
		}
	}
	assert.Len(t, used, len(rows), "the table names a package that is gone")
}
