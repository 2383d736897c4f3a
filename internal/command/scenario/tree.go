package scenario

import (
	"slices"
	"strings"
	"unicode/utf8"

	"go.yaml.in/yaml/v3"

	"github.com/chaos/chaos/internal/command/suggest"
)

// Limits on a scenario file, set well above real use.
const (
	// MaxSize is the most bytes in a file.
	MaxSize = 1 << 20
	// MaxDepth is the deepest nesting of lists and mappings.
	MaxDepth = 32
	// MaxValues is the most values, once aliases are expanded and every case has
	// its share of the top-level keys.
	MaxValues = 250_000
	// MaxCases is the most cases in a file.
	MaxCases = 1000
	// MaxText is the most bytes in one value.
	MaxText = 4096
	// maxName is the most bytes in a key or a call.
	maxName = 100
)

type shape string

const (
	nothing shape = "nothing"
	scalar  shape = "a single value"
	list    shape = "a list"
	mapping shape = "a mapping"
)

// node is a YAML value with its aliases and merge keys resolved. An alias shares
// its anchor's node, so a tree costs no more than its text however far it expands.
type node struct {
	shape   shape
	line    int
	text    string
	items   []*node
	entries []entry
	// values and depth measure the expanded tree.
	values, depth int
}

// entry is one key of a mapping, as written, and its value.
type entry struct {
	key   string
	line  int
	value *node
}

// treeBuilder turns the YAML library's nodes into ours.
type treeBuilder struct {
	// anchored holds nil for an anchor whose value is still being built.
	anchored map[*yaml.Node]*node
	legacy   bool
}

func (b *treeBuilder) build(from *yaml.Node, level int) (*node, error) {
	if from.Kind == yaml.AliasNode {
		if target := b.anchored[from.Alias]; target != nil {
			return target, nil
		}
		return nil, problemAt(from.Line, "the alias %s stands inside its own anchor", suggest.Quote(from.Value))
	}
	if level > MaxDepth {
		return nil, tooDeep(from.Line)
	}
	if from.Style&yaml.TaggedStyle != 0 && !slices.Contains(plainTags, from.Tag) {
		return nil, problemAt(from.Line, "the tag %s means nothing in a scenario; quote a value that starts with !",
			suggest.Quote(from.Tag))
	}
	n := &node{line: from.Line, values: 1}
	var err error
	switch from.Kind {
	case yaml.SequenceNode:
		err = b.fillList(n, from, level)
	case yaml.MappingNode:
		err = b.fillMapping(n, from, level)
	default:
		err = b.fillScalar(n, from)
	}
	if from.Anchor != "" {
		b.anchored[from] = n
	}
	return n, err
}

var plainTags = []string{"!!str", "!!int", "!!float", "!!null", "!!seq", "!!map", "!!merge"}

func tooDeep(line int) error {
	return problemAt(line, "the nesting is deeper than the limit of %d levels", MaxDepth)
}

func tooManyValues(line int) error {
	return problemAt(line, "with aliases and top-level keys expanded, the file exceeds the limit of %d values", MaxValues)
}

func (b *treeBuilder) fillScalar(n *node, from *yaml.Node) error {
	switch {
	case len(from.Value) > MaxText:
		return problemAt(n.line, "the value is longer than the limit of %d bytes", MaxText)
	case b.legacy && strings.ContainsRune(from.Value, utf8.RuneError):
		return problemAt(n.line, "%s is in an unknown code page; save the file as UTF-8", suggest.Quote(from.Value))
	case from.ShortTag() == "!!null":
		n.shape = nothing
	default:
		n.shape, n.text = scalar, strings.TrimSpace(from.Value)
	}
	return nil
}

// child builds a part of parent, and charges parent for it.
func (b *treeBuilder) child(parent *node, from *yaml.Node, level int) (*node, error) {
	n, err := b.build(from, level+1)
	if err != nil {
		return nil, err
	}
	parent.values += n.values
	parent.depth = max(parent.depth, n.depth+1)
	switch {
	case parent.values > MaxValues:
		return nil, tooManyValues(from.Line)
	case parent.depth > MaxDepth:
		return nil, tooDeep(from.Line)
	}
	return n, nil
}

func (b *treeBuilder) fillList(n *node, from *yaml.Node, level int) error {
	n.shape, n.items = list, make([]*node, len(from.Content))
	for i, item := range from.Content {
		var err error
		if n.items[i], err = b.child(n, item, level); err != nil {
			return err
		}
	}
	return nil
}

func (b *treeBuilder) fillMapping(n *node, from *yaml.Node, level int) error {
	n.shape = mapping
	var merged *node
	lines := map[string]int{}
	for pair := range slices.Chunk(from.Content, 2) {
		line := pair[0].Line
		key, err := b.child(n, pair[0], level)
		if err != nil {
			return err
		}
		if key.shape != scalar {
			return problemAt(line, "a key must be a word, not %s", key.shape)
		}
		if len(key.text) > maxName {
			return problemAt(line, "the key is longer than the limit of %d bytes", maxName)
		}
		if first, repeated := lines[suggest.Fold(key.text)]; repeated {
			return problemAt(line, "the key %s is repeated; line %d has it too", suggest.Quote(key.text), first)
		}
		lines[suggest.Fold(key.text)] = line
		value, err := b.child(n, pair[1], level)
		switch {
		case err != nil:
			return err
		case key.text == "<<":
			merged = value
		default:
			n.entries = append(n.entries, entry{key.text, line, value})
		}
	}
	if merged == nil {
		return nil
	}
	return n.merge(merged, lines)
}

// merge adds the entries of a merge key's mappings, where n and the earlier of
// them do not have the key.
func (n *node) merge(merged *node, taken map[string]int) error {
	sources := merged.items
	if merged.shape != list {
		sources = []*node{merged}
	}
	for _, source := range sources {
		if source.shape != mapping {
			return problemAt(taken["<<"], "<< merges a mapping or a list of mappings, not %s", source.shape)
		}
		for _, e := range source.entries {
			if _, overridden := taken[suggest.Fold(e.key)]; !overridden {
				taken[suggest.Fold(e.key)] = e.line
				n.entries = append(n.entries, e)
			}
		}
	}
	return nil
}
