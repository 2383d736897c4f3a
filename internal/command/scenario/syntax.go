package scenario

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"regexp"
	"sort"
	"strconv"
	"strings"
	"unicode"

	"go.yaml.in/yaml/v3"

	"github.com/chaos/chaos/internal/command/textfile"
)

// problem is a mistake at a line of the file being read.
type problem struct {
	line int
	err  error
}

func (p *problem) Error() string { return fmt.Sprintf("%d: %v", p.line, p.err) }

func problemAt(line int, format string, args ...any) error {
	return &problem{max(line, 1), fmt.Errorf(format, args...)}
}

// at gives err a line, unless it is nil or has one.
func at(line int, err error) error {
	if err == nil || errors.As(err, new(*problem)) {
		return err
	}
	return problemAt(line, "%w", err)
}

// parseTree reads the one YAML or JSON document of a file.
func parseTree(text textfile.Text) (*node, error) {
	if i := bytes.IndexFunc(text.Bytes, isControl); i >= 0 {
		return nil, problemAt(text.Line(i), "a control character stands here; is this a text file?")
	}
	if i := pastValueLimit(text.Bytes); i >= 0 {
		return nil, tooManyValues(text.Line(i))
	}
	source := acceptableToYAML(text.Bytes)
	documents, err := parseDocuments(source)
	switch {
	case err != nil:
		return nil, explainSyntax(source, err)
	case len(documents) == 0:
		return nil, problemAt(1, "the file is empty; a scenario needs cases, or a subject")
	case len(documents) > 1:
		return nil, problemAt(documents[1].Line, "a second document starts here; a file holds one scenario")
	}
	builder := treeBuilder{anchored: map[*yaml.Node]*node{}, legacy: text.Legacy}
	return builder.build(documents[0].Content[0], 0)
}

// pastValueLimit returns the offset at which the commas and list dashes alone pass
// MaxValues, or -1. The library would build a large node for each before we could count.
func pastValueLimit(source []byte) int {
	separators := 0
	for i, c := range source {
		if c == ',' || i > 0 && source[i-1] == '-' && c <= ' ' {
			if separators++; separators > MaxValues {
				return i
			}
		}
	}
	return -1
}

func isControl(r rune) bool { return r < ' ' && r != '\n' && r != '\t' || r == unicode.MaxASCII }

var (
	blankWithTabs = regexp.MustCompile(`(?m)^[ \t]*\t[ \t]*(#|$)`)
	jsonEscape    = regexp.MustCompile(`\\u[dD][89abAB][[:xdigit:]]{2}\\u[[:xdigit:]]{4}|\\.`)
)

// acceptableToYAML respells, line for line, what has one meaning but the library
// refuses: tabs before a comment or on a blank line, and JSON's tabs and escapes.
func acceptableToYAML(source []byte) []byte {
	if !json.Valid(source) {
		return blankWithTabs.ReplaceAll(source, []byte("$1"))
	}
	return jsonEscape.ReplaceAllFunc(bytes.ReplaceAll(source, []byte("\t"), []byte(" ")), func(escape []byte) []byte {
		var char string
		if escape[1] != '/' && len(escape) == 2 || json.Unmarshal(fmt.Appendf(nil, `"%s"`, escape), &char) != nil {
			return escape
		}
		return []byte(char)
	})
}

// parseDocuments returns the first two documents that hold anything.
func parseDocuments(source []byte) ([]*yaml.Node, error) {
	var documents []*yaml.Node
	for decoder := yaml.NewDecoder(bytes.NewReader(source)); len(documents) < 2; {
		document := new(yaml.Node)
		if err := decoder.Decode(document); errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return nil, err
		}
		if content := document.Content[0]; content.ShortTag() != "!!null" || content.Value != "" {
			documents = append(documents, document)
		}
	}
	return documents, nil
}

var (
	libraryPrefix = regexp.MustCompile(`^(?:yaml: )?(?:line (\d+): )?`)
	tabIndent     = regexp.MustCompile(`^[ -]*\t`)
	slashComment  = regexp.MustCompile(`(?m)^[ \t]*//`)
	bareGlob      = regexp.MustCompile(`(?i)\bat: +\*`)
)

const noBreakSpace = '\u00a0'

// explainSyntax gives the library's error its true line, and a cause in the user's terms.
func explainSyntax(source []byte, err error) error {
	cause := libraryPrefix.ReplaceAllString(err.Error(), "")
	lines := bytes.SplitAfter(source, []byte("\n"))
	line := failingLine(lines, err)
	switch text := lines[line-1]; {
	case strings.Contains(cause, "max depth"):
		return tooDeep(line)
	case tabIndent.Match(text):
		return problemAt(line, "this line is indented with a tab; YAML takes spaces only")
	case slashComment.Match(source):
		return problemAt(bytes.Count(source[:slashComment.FindIndex(source)[1]], []byte("\n"))+1,
			"// starts no comment here: JSON has none, and YAML's start with #")
	case bytes.HasPrefix(text, []byte("```")):
		return problemAt(line, "a Markdown fence was copied with the scenario; remove it")
	case bytes.ContainsRune(lines[max(line-2, 0)], noBreakSpace), bytes.ContainsRune(text, noBreakSpace):
		return problemAt(line, "not valid YAML: a no-break space stands here or just above, where a plain space belongs")
	case bareGlob.Match(text):
		return problemAt(line, `a glob that starts with * needs quotes, as in at: "*"`)
	}
	return problemAt(line, "not valid YAML: %s", cause)
}

// failingLine finds the first line by which the error shows. The library often
// names the line where the enclosing block began, or none.
func failingLine(lines [][]byte, err error) int {
	const maxSearched = 64 << 10
	named, _ := strconv.Atoi(libraryPrefix.FindStringSubmatch(err.Error())[1])
	named = min(max(named, 1), len(lines))
	if len(bytes.Join(lines, nil)) > maxSearched {
		return named
	}
	return named + sort.Search(len(lines)-named, func(i int) bool {
		_, early := parseDocuments(bytes.Join(lines[:named+i], nil))
		return early != nil && early.Error() == err.Error()
	})
}
