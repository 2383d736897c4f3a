package store

import (
	"bytes"
	"encoding/json"
	"errors"
	"io"
	"os"
	"path/filepath"
	"unicode/utf8"

	"github.com/chaos/chaos/internal/command/textfile"
	"github.com/chaos/chaos/internal/engine/exit"
	"github.com/chaos/chaos/internal/result"
)

// The most bytes that a file may hold.
const (
	MaxFailureSize = 64 << 20
	MaxResultSize  = 256 << 20
)

// header holds the fields that tell a file's format and kind.
type header struct {
	Format  *int     `json:"format"`
	Cases   presence `json:"cases"`
	Verdict presence `json:"verdict"`
}

// presence notes that a field is there, and keeps none of it.
type presence bool

func (p *presence) UnmarshalJSON([]byte) error {
	*p = true
	return nil
}

// ReadFailure reads a failure file. Its errors are bad input.
func ReadFailure(path string) (*result.Failure, error) {
	if isFolder(path) {
		return nil, exit.BadInputf("%s is a folder; name one failure file in it", path)
	}
	text, err := textfile.Read(path, MaxFailureSize)
	if err != nil {
		return nil, err
	}
	return parseFailure(path, text)
}

func parseFailure(path string, text textfile.Text) (*result.Failure, error) {
	head, err := readHeader(path, text)
	switch {
	case err != nil:
		return nil, err
	case bool(head.Cases):
		return nil, exit.BadInputf("%s is a result or a scenario, not a failure file; "+
			"a result names its failure files under failure.file", path)
	case !bool(head.Verdict):
		return nil, exit.BadInputf("%s is not a failure file: it has no verdict", path)
	}
	failure := new(result.Failure)
	if err := unmarshal(path, text, failure); err != nil {
		return nil, err
	}
	if err := checkFailure(failure); err != nil {
		return nil, exit.BadInputf("%s is damaged: %w", path, err)
	}
	failure.File = path
	return failure, nil
}

// ReadResult reads a result file, or the one in a folder. Each failure's File
// becomes the path of that file beside the result, or empty if it is not there.
// Its errors are bad input.
func ReadResult(path string) (*result.Result, error) {
	if isFolder(path) {
		path = filepath.Join(path, ResultFile)
	}
	text, err := textfile.Read(path, MaxResultSize)
	if err != nil {
		return nil, err
	}
	res, err := parseResult(path, text)
	if err != nil {
		return nil, err
	}
	for i := range res.Cases {
		for _, failure := range failuresOf(&res.Cases[i]) {
			failure.File = filepath.Join(filepath.Dir(path), baseName(failure.File))
			if info, err := os.Stat(failure.File); err != nil || !info.Mode().IsRegular() {
				failure.File = ""
			}
		}
	}
	return res, nil
}

func parseResult(path string, text textfile.Text) (*result.Result, error) {
	head, err := readHeader(path, text)
	switch {
	case err != nil:
		return nil, err
	case bool(head.Verdict):
		return nil, exit.BadInputf("%s is a failure file, not a result; chaos replay reads it", path)
	case !bool(head.Cases):
		return nil, exit.BadInputf("%s is not a result file: it has no cases", path)
	}
	res := new(result.Result)
	if err := unmarshal(path, text, res); err != nil {
		return nil, err
	}
	if err := checkResult(res); err != nil {
		return nil, exit.BadInputf("%s is damaged: %w", path, err)
	}
	return res, nil
}

// Decode reads a JSON object that has a format field into value. Its errors are
// bad input and start with name.
func Decode[T any](name string, data []byte, value *T) error {
	text := textfile.Decode(data)
	if _, err := readHeader(name, text); err != nil {
		return err
	}
	return unmarshal(name, text, value)
}

// readHeader checks the format before the rest, whose shape a newer one may change.
func readHeader(path string, text textfile.Text) (header, error) {
	var head header
	switch content := bytes.TrimSpace(text.Bytes); {
	case len(content) == 0:
		return head, exit.BadInputf("%s is cut short: it is empty", path)
	case content[0] != '{':
		return head, exit.BadInputf("%s is not a failure or result file: it holds no JSON object", path)
	}
	switch err := unmarshal(path, text, &head); {
	case err != nil && (!text.Legacy || endsEarly(text.Bytes)):
		return head, err
	case text.Legacy:
		line := text.Line(bytes.IndexRune(text.Bytes, utf8.RuneError))
		return head, exit.BadInputf("%s:%d: the text is not UTF-8 or UTF-16", path, line)
	case head.Format == nil || *head.Format < 1:
		return head, exit.BadInputf("%s is not a failure or result file: it has no format number", path)
	case *head.Format > result.Format:
		return head, exit.BadInputf("%s has the newer format %d, and this chaos reads up to %d; upgrade chaos",
			path, *head.Format, result.Format)
	}
	return head, nil
}

func unmarshal[T any](path string, text textfile.Text, value *T) error {
	content := bytes.TrimRight(text.Bytes, " \t\n\x00")
	err := json.Unmarshal(content, value)
	if err == nil {
		return nil
	}
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		line := text.Line(int(syntax.Offset) - 1)
		if endsEarly(content) {
			return exit.BadInputf("%s is cut short: it ends at line %d, in the middle of its JSON", path, line)
		}
		return exit.BadInputf("%s:%d: not valid JSON: %w", path, line, err)
	}
	if wrong, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		return exit.BadInputf("%s:%d: %s cannot be this %s", path, text.Line(int(wrong.Offset)), wrong.Field, wrong.Value)
	}
	return exit.BadInputf("%s is damaged: %w", path, err)
}

func endsEarly(content []byte) bool {
	// A cut inside a character has left U+FFFD, which is valid within a string only.
	content = bytes.TrimSuffix(content, []byte(string(utf8.RuneError)))
	return errors.Is(json.NewDecoder(bytes.NewReader(content)).Decode(new(presence)), io.ErrUnexpectedEOF)
}

func isFolder(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.IsDir()
}
