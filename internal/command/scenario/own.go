package scenario

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/chaos/chaos/internal/command/suggest"
	"github.com/chaos/chaos/internal/engine/exit"
	"github.com/chaos/chaos/internal/result"
	"github.com/chaos/chaos/internal/search/explore"
)

// This file reads the cases that name the user's own code. Such a case has an Origin and no Subject.

// auditKeys are the flags of chaos audit that say what a type is.
var auditKeys = []string{"type", "new", "model", "roles", "capacity", "method", "skip", "spurious"}

// SubjectName returns the name of the built-in subject, or else of the test, the type or the package.
func (c *Case) SubjectName() string {
	if c.Origin == nil {
		return c.Subject.Name
	}
	return cmp.Or(c.Origin.Test, c.Origin.Flags["type"], c.Origin.Package)
}

func (c *Case) origin() *result.Origin {
	if c.Origin == nil {
		c.Origin = &result.Origin{Flags: map[string]string{}}
	}
	return c.Origin
}

// checkKind refuses the keys that belong to another kind of case.
func (c *Case) checkKind() error {
	var alien []string
	var why string
	switch has := c.keys.has; {
	case !has("subject") && !has("package"):
		return problemAt(c.line, "a case needs a subject, or a package of your own; chaos list subjects shows them")
	case has("subject"):
		alien, why = replaces["subject"], "belongs to a case that names a package, and this one names a built-in subject"
	case has("test"):
		alien, why = auditKeys, "belongs to an audit, and this case names a test"
	default:
		alien, why = []string{"short"}, "belongs to a case that names a test"
	}
	for _, e := range c.keys.inOrder() {
		if slices.Contains(alien, e.key) {
			return problemAt(e.line, "%s %s", e.key, why)
		}
	}
	return nil
}

func readPackage(c *Case, key string, value *node) (err error) {
	origin := c.origin()
	if origin.Package, err = value.word(key); err != nil || c.Source.Path == "" {
		return err
	}
	if origin.Dir, err = filepath.Abs(filepath.Dir(c.Source.Path)); err != nil || !strings.HasPrefix(origin.Package, ".") {
		return err
	}
	folder := strings.TrimSuffix(origin.Package, "/...")
	if _, err := os.Stat(filepath.Join(origin.Dir, folder)); err == nil {
		return nil
	}
	var siblings []string
	entries, _ := os.ReadDir(filepath.Join(origin.Dir, filepath.Dir(folder))) // a folder that cannot be read offers no name
	for _, entry := range entries {
		if entry.IsDir() {
			siblings = append(siblings, folder[:strings.LastIndexByte(folder, '/')+1]+entry.Name())
		}
	}
	return fmt.Errorf("there is no folder %s, seen from this file%s", suggest.Quote(folder), suggest.Hint(folder, siblings))
}

func readTest(c *Case, key string, value *node) (err error) {
	c.origin().Test, err = value.word(key)
	return err
}

// flag makes the reader of a key that stands for the flag of the same name.
func flag[V any](read func(n *node, what string) (V, error)) func(*Case, string, *node) error {
	return func(c *Case, key string, value *node) error {
		given, err := read(value, key)
		c.origin().Flags[key] = fmt.Sprint(given)
		return err
	}
}

// words reads one word or a list of them, and joins them by commas.
func (n *node) words(what string) (string, error) {
	if n.shape == scalar {
		return n.text, nil
	}
	words, err := each(n, what, func(item *node) (string, error) { return item.word(what) })
	return strings.Join(words, ","), err
}

func (n *node) duration(what string) (*time.Duration, error) {
	if err := n.need(what, scalar); err != nil {
		return nil, err
	}
	length, err := time.ParseDuration(n.text)
	if err != nil || length < 0 {
		return nil, fmt.Errorf("%s must be a time with its unit, such as 100ms, not %s", what, suggest.Quote(n.text))
	}
	return &length, nil
}

// Locate gives an error that came of building or running the case its file and line, if it is the user's to fix.
func (c *Case) Locate(err error) error {
	if wrong, ok := errors.AsType[*explore.SettingError](err); ok {
		return c.Source.locate(at(c.lineOf(wrong), Explain(wrong)))
	}
	if exit.Of(err) != exit.Usage {
		return err
	}
	return c.Source.locate(at(cmp.Or(c.keys["type"].line, c.keys["package"].line), errors.New(err.Error())))
}
