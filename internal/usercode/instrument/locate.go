package instrument

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/chaos/chaos/internal/engine/exit"
)

// Locate returns where the go command must run to find some packages, and under what patterns.
// Folders of one's own are in their own module, whichever the current one is.
func Locate(from string, names []string) (dir string, patterns []string, err error) {
	if from, err = filepath.Abs(from); err != nil {
		return "", nil, err
	}
	dir, patterns = from, slices.Clone(names)
	for i, name := range names {
		folder, all := strings.CutSuffix(filepath.ToSlash(name), "/...")
		folder = resolve(from, folder)
		info, err := os.Stat(folder)
		switch isPath := filepath.IsAbs(name) || strings.HasPrefix(name, "."); {
		case strings.Contains(folder, "...") || err != nil && !isPath:
			continue
		case err != nil:
			return "", nil, exit.BadInputf("%s: %w", name, errors.Unwrap(err))
		case !info.IsDir():
			folder = filepath.Dir(folder)
		}
		if root := ModuleRoot(folder); i == 0 && (root != ModuleRoot(from) || root == "" && len(names) == 1) && (!all || folder != from) {
			dir = folder
		}
		if patterns[i], err = filepath.Rel(dir, folder); err != nil {
			return "", nil, exit.BadInput(err)
		}
		if patterns[i] = "./" + filepath.ToSlash(patterns[i]); all {
			patterns[i] += "/..."
		}
	}
	return dir, patterns, nil
}

// ModuleRoot returns the folder of the go.mod that governs dir, or "".
func ModuleRoot(dir string) string {
	for ; !exists(filepath.Join(dir, "go.mod")); dir = filepath.Dir(dir) {
		if dir == filepath.Dir(dir) {
			return ""
		}
	}
	return dir
}
