package testsearch

import (
	"cmp"
	"fmt"
	"go/token"
	"regexp"
	"slices"
	"strings"

	"github.com/chaos/chaos/internal/engine/syntax"
	"github.com/chaos/chaos/internal/usercode/goroot/wire"
)

// function names a goroutine by what it runs.
func (n *narrator) function(id uint32) string {
	g := n.goroutine(id)
	switch origin := n.at(wire.Site(g.started.Value)); {
	case g.outermost.file != "" && g.outermost != origin && !strings.Contains(g.outermost.function, ".gowrap"):
		return n.declared(g.outermost)
	case origin.file != "" && g.started.Flags&wire.ByUser != 0:
		return cmp.Or(n.file(origin).Started(origin.line), "from "+n.declared(origin))
	}
	return "in the library"
}

var ownLiteral = regexp.MustCompile(`^\.func[\d.]+$`)

// declared names a frame's function. The compiler names a literal after the functions that it was inlined into.
func (s *sources) declared(f frame) string {
	name, _, _ := strings.Cut(f.name(), ".deferwrap")
	if within := s.file(f).Function(f.line); within != "" && name != within && !ownLiteral.MatchString(strings.TrimPrefix(name, within)) {
		return within + s.file(f).Literal(f.line)
	}
	return name
}

func (n *narrator) who(id uint32) string { return fmt.Sprintf("%s (%s)", n.label(id), n.function(id)) }

// object names what a record is about: by the expression in the source, or else by where it was made.
func (n *narrator) object(r wire.Record) string {
	if name := n.names[r.Address]; name != "" {
		return name
	}
	name := n.operand(r)
	if origin, known := n.made[r.Address]; known && token.IsIdentifier(name) {
		// A short name, such as a parameter's, may be another channel's in the next function.
		if made := n.madeAs(n.at(origin.Stack[0])); len(made) > len(name) {
			name = made
		}
	} else if known && name == "" {
		noun := "channel"
		if origin.Goroutine == wire.Nobody {
			noun = "context"
		}
		name = cmp.Or(n.madeAs(n.at(origin.Stack[0])), "the "+noun+" from "+n.at(origin.Stack[0]).short())
	}
	if name == "" || r.Address == 0 {
		return name
	}
	// A Once and the mutex inside it are one thing to the user.
	key := name + map[bool]string{true: ".Do"}[r.Op == wire.Once]
	if n.homonyms[key]++; n.homonyms[key] > 1 {
		name += fmt.Sprintf("#%d", n.homonyms[key])
	}
	n.names[r.Address] = name
	return name
}

// operand returns the expression that a step is applied to. Where its line has several, another step on the same object may tell.
func (n *narrator) operand(r wire.Record) string {
	names := n.operands(r)
	if len(names) > 1 && r.Address != 0 {
		for _, other := range n.records {
			if other.Kind == wire.Stepped && other.Address == r.Address && len(n.operands(other)) == 1 {
				return n.operands(other)[0]
			}
		}
	}
	return strings.Join(names, " or ")
}

// memory names what two accesses have in common, or returns "".
func (n *narrator) memory(r, other wire.Record) string {
	if name := n.variable(r, other); name != "" {
		return name
	}
	for _, access := range []wire.Record{r, other} {
		if access.Op <= wire.LastAtomic {
			return n.file(n.at(access.Stack[0])).Operand(n.at(access.Stack[0]).line, syntax.Use{Calls: atomicMethods})
		}
	}
	return ""
}

var atomicMethods = slices.Concat(methods[wire.Load], methods[wire.Store], methods[wire.Swap], methods[wire.Add], methods[wire.CompareAndSwap])

// variable names the memory of a plain access, by what its line has in common with that of another
// access to it. One of the two must write. It returns "" where the lines leave any doubt.
func (n *narrator) variable(r, other wire.Record) string {
	own, others := n.at(r.Stack[0]), n.at(other.Stack[0])
	var writers []frame
	for _, access := range []wire.Record{r, other} {
		if access.Op == wire.Write || access.Op == wire.Store {
			writers = append(writers, n.at(access.Stack[0]))
		}
	}
	for _, candidates := range []func(*syntax.File, int) []syntax.Variable{(*syntax.File).Written, (*syntax.File).Receivers} {
		for _, writer := range writers {
			common := slices.DeleteFunc(candidates(n.file(writer), writer.line), func(v syntax.Variable) bool {
				return n.file(own).Mention(own.line, v.Name) == "" || n.file(others).Mention(others.line, v.Name) == ""
			})
			if len(common) == 1 {
				return n.file(own).Mention(own.line, common[0].Name)
			}
		}
	}
	return ""
}

// valueText writes a number, or a name for what is surely an address.
func (n *narrator) valueText(value int64) string {
	const leastAddress, mostAddress = 1 << 38, 1 << 48
	if value < leastAddress || value > mostAddress {
		return fmt.Sprint(value)
	}
	if n.names[^uint64(value)] == "" {
		n.homonyms["&"]++
		n.names[^uint64(value)] = fmt.Sprint("p", n.homonyms["&"])
	}
	return n.names[^uint64(value)]
}
