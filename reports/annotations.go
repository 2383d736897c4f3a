package reports

import (
	"cmp"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/chaos/chaos/internal/result"
)

var (
	annotationData     = strings.NewReplacer("%", "%25", "\r", "%0D", "\n", "%0A")
	annotationProperty = strings.NewReplacer("%", "%25", "\r", "%0D", "\n", "%0A", ":", "%3A", ",", "%2C")
)

// Annotations writes a workflow command for each cause of an unexpected violation, which GitHub
// Actions shows on the failing line. Root is the checkout's folder, to which files are made relative.
func Annotations(w io.Writer, r *Result, root string) error {
	var b strings.Builder
	for _, group := range byCause(slices.DeleteFunc(slices.Clone(r.Cases), func(c result.Case) bool { return statusOf(&c) != failed })) {
		shown := *group[0].Case
		shown.Causes = nil
		shown.Fail(group[0].failure)
		b.WriteString("::error ")
		if e := culprit(shown.Failure); e != nil {
			fmt.Fprintf(&b, "file=%s,line=%d,", annotationProperty.Replace(relativeTo(root, e.File)), e.Line)
		}
		fmt.Fprintf(&b, "title=%s::%s\n", annotationProperty.Replace(plain("chaos: "+shown.Name)), annotationData.Replace(caseText(&shown)))
	}
	_, err := io.WriteString(w, b.String())
	return err
}

// culprit returns the last event that a failure blames, or else the last that has a position.
func culprit(f *result.Failure) (found *result.Event) {
	events := cmp.Or(f.Trace, new(result.Trace)).Events
	for i, e := range events {
		if e.File != "" && (e.Blame || found == nil || !found.Blame) {
			found = &events[i]
		}
	}
	return found
}

func relativeTo(root, file string) string {
	if absolute, err := filepath.Abs(file); err == nil && root != "" {
		if relative, err := filepath.Rel(root, absolute); err == nil {
			return filepath.ToSlash(relative)
		}
	}
	return file
}
