package serial

import (
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/chaos/chaos/internal/engine/syntax"
)

// maxLines is how many lines of each sort a sentence names.
const maxLines = 2

var lastField = regexp.MustCompile(`(\w+)(\[[^\]]*\])*$`)

// linesUsing says where the calls so far have written the last field of a path, and where they have only read it.
func (r *Runner) linesUsing(path string) string {
	field := lastField.FindStringSubmatch(path)
	if field == nil {
		return ""
	}
	var written, read []string
	files := map[string]*syntax.File{}
	for _, site := range slices.Concat(r.sites.Sites, r.run.Background().Sites) {
		if files[site.File] == nil {
			files[site.File] = syntax.Read(site.File)
		}
		file, line := files[site.File], fmt.Sprintf("%s:%d", filepath.Base(site.File), site.Line)
		assigned := slices.ContainsFunc(file.Written(site.Line), func(v syntax.Variable) bool { return v.Name == field[1] })
		swapped := strings.Contains(file.Operand(site.Line, syntax.Use{Calls: []string{"Store", "Swap", "CompareAndSwap"}}), field[1])
		switch {
		case file.Mention(site.Line, field[1]) == "" || slices.Contains(written, line):
		case assigned || swapped:
			written, read = append(written, line), slices.DeleteFunc(read, func(other string) bool { return other == line })
		case !slices.Contains(read, line):
			read = append(read, line)
		}
	}
	if written == nil {
		return ""
	}
	text := fmt.Sprintf("; %s is written at %s", field[1], strings.Join(written[:min(len(written), maxLines)], " and "))
	if len(read) > 0 {
		text += ", and read at " + strings.Join(read[max(len(read)-maxLines, 0):], " and ")
	}
	return text
}
