// Package reports renders a result: as text for a terminal, JSON for scripts,
// JUnit XML and Markdown for CI, and one self-contained HTML page.
//
// Names and messages come from users and from the code under test. In every
// format they stay text.
package reports

import (
	"encoding/json"
	"io"

	"github.com/chaos/chaos/internal/result"
)

// Result is the outcome of one command. Decode the output of --json into one to
// render it again.
type Result = result.Result

// JSON writes the result as one indented object.
func JSON(w io.Writer, r *Result) error {
	complete := *r
	if complete.Cases == nil {
		complete.Cases = []result.Case{}
	}
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	return encoder.Encode(complete)
}
