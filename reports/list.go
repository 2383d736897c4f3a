package reports

import (
	"slices"
	"strings"

	"github.com/chaos/chaos/internal/result"
	"github.com/chaos/chaos/oracle"
)

// maxBriefDrawing is the most lines of a drawing under an expected violation.
const maxBriefDrawing = 6

// linkedList is a picture in which no node has more than one link.
type linkedList struct {
	// nodes lists those that were drawn, and next holds their links.
	nodes []string
	next  map[string]result.Link
	// roots holds the short names of the roots that point to each node, and
	// starts those nodes, in the order of their roots.
	roots  map[string][]string
	starts []string
	// chased says that a hare is running through the list.
	chased bool
}

// list draws the structure that a failure ends with, if that is a list with a
// hare in it, or one whose cycle may be why a thread is stuck. The brief form
// draws only a cycle with a hare, and only if it is small.
func (p *printer) list(indent int, f *result.Failure, brief bool) {
	if len(f.Trace.Pictures) == 0 {
		return
	}
	l, ok := listOf(f.Trace.Pictures[len(f.Trace.Pictures)-1])
	if !ok {
		return
	}
	chains := l.chains()
	trapped := f.Verdict == oracle.Progress && slices.ContainsFunc(chains, func(c chain) bool { return c.loop >= 0 })
	lines := l.draw(chains, columns-indent, trapped)
	if brief && l.chased && trapped && len(lines) <= maxBriefDrawing || !brief && (l.chased || trapped) {
		for _, line := range lines {
			p.line(spaces(indent) + clip(line, columns-indent))
		}
	}
}

func listOf(picture result.Picture) (linkedList, bool) {
	l := linkedList{next: map[string]result.Link{}, roots: map[string][]string{}}
	for _, node := range picture.Nodes {
		if len(node.Links) > 1 {
			return l, false
		}
		l.nodes = append(l.nodes, node.Name)
		l.next[node.Name] = append(slices.Clone(node.Links), result.Link{})[0]
	}
	for _, root := range picture.Roots {
		if _, drawn := l.next[root.To]; drawn {
			name := plain(root.Name[strings.LastIndexByte(root.Name, '.')+1:])
			l.roots[root.To] = append(l.roots[root.To], name)
			l.starts = append(l.starts, root.To)
			l.chased = l.chased || name == "hare"
		}
	}
	return l, len(l.starts) > 0
}

// chain is a path through the list.
type chain struct {
	nodes []string
	// loop is the index of the node that the last one links back to, or -1.
	loop int
}

// chains covers all that the roots reach, each node once.
func (l linkedList) chains() (chains []chain) {
	seen := map[string]bool{}
	for i, at := range l.starts {
		var c chain
		if i > 0 && !seen[at] {
			at = l.upstream(at, seen)
		}
		for _, drawn := l.next[at]; drawn && !seen[at]; _, drawn = l.next[at] {
			seen[at] = true
			c.nodes = append(c.nodes, at)
			at = l.next[at].To
		}
		if c.loop = slices.Index(c.nodes, at); len(c.nodes) > 0 {
			chains = append(chains, c)
		}
	}
	return chains
}

// upstream returns the unseen node that is farthest from target and leads to it,
// so that a part which was cut off is drawn from where it was cut.
func (l linkedList) upstream(target string, seen map[string]bool) string {
	best, farthest := target, 0
	for _, start := range l.nodes {
		passed := map[string]bool{}
		for at := start; at != "" && !passed[at] && !seen[at]; at = l.next[at].To {
			passed[at] = true
		}
		if passed[target] && len(passed) > farthest {
			best, farthest = start, len(passed)
		}
	}
	return best
}

// sketch is a chain in three lines: its roots, its nodes, and its link back.
type sketch [3]string

func (s sketch) width() int { return max(width(s[0]), width(s[1]), width(s[2])) }

// draw sets the chains side by side, as far as they fit.
func (l linkedList) draw(chains []chain, room int, trapped bool) (lines []string) {
	const gap = 4
	var shelves []sketch
	for _, c := range chains {
		s := l.sketch(c, trapped, false)
		if s.width() > room {
			s = l.sketch(c, trapped, true)
		}
		last := len(shelves) - 1
		if last < 0 || shelves[last].width()+gap+s.width() > room {
			shelves = append(shelves, s)
			continue
		}
		left := shelves[last].width() + gap
		for i := range s {
			shelves[last][i] = padRight(shelves[last][i], left) + s[i]
		}
	}
	for _, shelf := range shelves {
		lines = append(lines, shelf[:]...)
	}
	return slices.DeleteFunc(lines, func(line string) bool { return strings.TrimSpace(line) == "" })
}

// sketch draws one chain. Abridged, it shows only the nodes that matter.
func (l linkedList) sketch(c chain, trapped, abridged bool) (s sketch) {
	var loopAt, lastAt int
	for i, node := range c.nodes {
		link := l.next[node]
		matters := i == 0 || i == c.loop || i == len(c.nodes)-1 || len(l.roots[node]) > 0 || link.Edited
		if abridged && !matters {
			if !strings.HasSuffix(s[1], "… → ") {
				s[1] += "… → "
			}
			continue
		}
		if len(l.roots[node]) > 0 {
			// A long name stretches the link before the next node that has a root.
			if short := width(s[0]) + 1 - width(s[1]); s[0] != "" && short > 0 {
				arrow := len(s[1]) - len("→ ")
				s[1] = s[1][:arrow] + strings.Repeat("─", short) + s[1][arrow:]
			}
			s[0] = padRight(s[0], width(s[1])) + strings.Join(l.roots[node], ", ")
		}
		if lastAt = width(s[1]); i == c.loop {
			loopAt = lastAt
		}
		if s[1] += plain(node); i < len(c.nodes)-1 || c.loop < 0 {
			s[1] += arrow(link)
		}
	}
	if last := l.next[c.nodes[len(c.nodes)-1]]; c.loop >= 0 {
		s[2] = spaces(loopAt) + arc(lastAt-loopAt, last.Edited) + l.caption(c, trapped)
	} else {
		s[1] += l.ending(last)
		if strings.Contains(s[1], "⇒") {
			s[1] += "   (⇒ edited)"
		}
	}
	return s
}

func arrow(link result.Link) string {
	if link.Edited {
		return " ⇒ "
	}
	return " → "
}

func arc(length int, edited bool) string {
	if edited {
		return "▲" + strings.Repeat("━", max(length-1, 0)) + "┛"
	}
	return "↑" + strings.Repeat("─", max(length-1, 0)) + "┘"
}

// ending shows where a chain leads that does not loop.
func (l linkedList) ending(link result.Link) string {
	if link.To == "" {
		return "nil"
	}
	return plain(link.To) + " …"
}

// caption says how a chain's cycle came about, and whom it traps.
func (l linkedList) caption(c chain, trapped bool) (text string) {
	var phrases, prisoners []string
	for _, node := range c.nodes[c.loop:] {
		if l.next[node].Edited {
			phrases = []string{"spliced"}
		}
		for _, root := range l.roots[node] {
			if trapped && (root == "tortoise" || root == "hare") {
				prisoners = append(prisoners, root)
			}
		}
	}
	if len(prisoners) > 0 {
		phrases = append(phrases, strings.Join(prisoners, " and ")+" trapped")
	}
	return strings.TrimRight(" "+strings.Join(phrases, ", "), " ")
}
