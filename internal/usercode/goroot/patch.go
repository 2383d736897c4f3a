package goroot

import (
	"fmt"
	"regexp"
	"strings"

	"github.com/chaos/chaos/internal/usercode/goroot/wire"
)

// patch is all that changes in one file. No edit adds a line, so stack traces keep their numbers.
type patch struct {
	file string
	// goos, if set, is the only system that has the file.
	goos  string
	edits []edit
}

func in(file string, edits ...edit) patch { return patch{file: file, edits: edits} }

func onLinux(file string, edits ...edit) patch { return patch{file, "linux", edits} }

// edit changes a file's text. It fails if the text is not as expected, which is how an unknown
// version of Go shows.
type edit func(text string) (string, error)

var packageClause = regexp.MustCompile(`(?m)^package \w+`)

// apply makes the edits. Outside the runtime, they reach it by the name chaosrt.
func (p patch) apply(text string) (_ []byte, err error) {
	for _, change := range p.edits {
		if text, err = change(text); err != nil {
			return nil, err
		}
	}
	if clause := packageClause.FindStringIndex(text); strings.Contains(text, "chaosrt.") {
		text = text[:clause[1]] + `; import chaosrt "runtime"` + text[clause[1]:]
	}
	return []byte(text), nil
}

// replace replaces each occurrence of old, which $0 stands for.
func replace(old, with string) edit {
	return func(text string) (string, error) {
		if !strings.Contains(text, old) {
			return "", fmt.Errorf("%q is not there", old)
		}
		return strings.ReplaceAll(text, old, strings.ReplaceAll(with, "$0", old)), nil
	}
}

// atStart puts code at the start of each function whose declaration goes on as one of the heads does.
func atStart(code string, heads ...string) edit {
	return func(text string) (string, error) {
		for _, head := range heads {
			declaration := regexp.MustCompile(`(?m)^func ` + regexp.QuoteMeta(head) + `[(\[].*? \{( |$)`).FindStringIndex(text)
			if declaration == nil {
				return "", fmt.Errorf("func %s is not there", head)
			}
			text = text[:declaration[1]] + code + "; " + text[declaration[1]:]
		}
		return text, nil
	}
}

func emptied(string) (string, error) { return "", nil }

// wrapped renames functions, so that those of an added file take their places.
func wrapped(names ...string) edit {
	return func(text string) (_ string, err error) {
		for _, name := range names {
			if text, err = replace("func "+name+"(", "func chaosReal"+name+"(")(text); err != nil {
				break
			}
		}
		return text, err
	}
}

// step makes each of the functions begin with a step on an object.
func step(op wire.Op, object string, heads ...string) edit {
	return atStart(stepOn(op, object), heads...)
}

func stepOn(op wire.Op, object string) string {
	return fmt.Sprintf("chaosrt.ChaosStep(%d, %s)", op, object)
}
