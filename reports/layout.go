package reports

import (
	"strings"
	"unicode"
)

// columns is the width of a text report.
const columns = 100

// wide holds the characters that take two columns of a terminal.
var wide = &unicode.RangeTable{
	R16: []unicode.Range16{
		{Lo: 0x1100, Hi: 0x115f, Stride: 1}, {Lo: 0x2e80, Hi: 0xa4cf, Stride: 1}, {Lo: 0xac00, Hi: 0xd7a3, Stride: 1},
		{Lo: 0xf900, Hi: 0xfaff, Stride: 1}, {Lo: 0xfe30, Hi: 0xfe6f, Stride: 1}, {Lo: 0xff00, Hi: 0xff60, Stride: 1},
	},
	R32: []unicode.Range32{{Lo: 0x1f300, Hi: 0x1faff, Stride: 1}, {Lo: 0x20000, Hi: 0x3fffd, Stride: 1}},
}

func runeWidth(r rune) int {
	switch {
	case unicode.Is(unicode.Mn, r):
		return 0
	case unicode.Is(wide, r):
		return 2
	}
	return 1
}

func width(text string) (total int) {
	for _, r := range text {
		total += runeWidth(r)
	}
	return total
}

// split cuts text where it would exceed room columns, but after one character at least.
func split(text string, room int) (head, rest string) {
	for i, r := range text {
		if room -= runeWidth(r); room < 0 && i > 0 {
			return text[:i], text[i:]
		}
	}
	return text, ""
}

// clip shortens text to room columns.
func clip(text string, room int) string {
	if width(text) <= room {
		return text
	}
	head, _ := split(text, room-1)
	return head + "…"
}

// wrap breaks text into lines of room columns, between words where it can.
func wrap(text string, room int) (lines []string) {
	for {
		line, rest := split(text, room)
		if space := strings.LastIndexByte(line, ' '); rest != "" && rest[0] != ' ' && space > 0 {
			line, rest = text[:space], text[space:]
		}
		lines = append(lines, strings.TrimRight(line, " "))
		if text = strings.TrimLeft(rest, " "); text == "" {
			return lines
		}
	}
}

func spaces(n int) string { return strings.Repeat(" ", max(n, 0)) }

func padRight(text string, room int) string { return text + spaces(room-width(text)) }

func padLeft(text string, room int) string { return spaces(room-width(text)) + text }

// style is an SGR code of a terminal.
type style string

const (
	normal style = ""
	bold   style = "1"
	faint  style = "2"
	red    style = "1;31"
	green  style = "1;32"
	yellow style = "33"
	cyan   style = "36"
)

// page collects the lines of a text report.
type page struct {
	strings.Builder
	color bool
}

// paint colours text, but for the spaces at its end.
func (p *page) paint(s style, text string) string {
	ink := strings.TrimRight(text, " ")
	if !p.color || s == normal || ink == "" {
		return text
	}
	return "\x1b[" + string(s) + "m" + ink + "\x1b[0m" + text[len(ink):]
}

// line adds a line that is already escaped and laid out.
func (p *page) line(text string) { p.WriteString(strings.TrimRight(text, " ") + "\n") }

// blank adds an empty line, unless there is one or nothing stands above.
func (p *page) blank() {
	if p.Len() > 0 && !strings.HasSuffix(p.String(), "\n\n") {
		p.line("")
	}
}

// paragraph adds any text, escaped and wrapped.
func (p *page) paragraph(indent int, s style, text string) {
	p.labelled(normal, spaces(indent), s, text)
}

// labelled adds any text, escaped and wrapped beside a label.
func (p *page) labelled(labelStyle style, label string, s style, text string) {
	lead := p.paint(labelStyle, label)
	for _, line := range wrap(plain(text), columns-width(label)) {
		p.line(lead + p.paint(s, line))
		lead = spaces(width(label))
	}
}

// phrases adds short phrases, breaking lines between them.
func (p *page) phrases(indent int, s style, phrases []string) {
	const separator = " · "
	line := ""
	for _, phrase := range phrases {
		switch {
		case line == "":
			line = phrase
		case indent+width(plain(line+separator+phrase)) <= columns:
			line += separator + phrase
		default:
			p.paragraph(indent, s, line)
			line = phrase
		}
	}
	if line != "" {
		p.paragraph(indent, s, line)
	}
}

// table adds rows under a heading. Align has an l or an r for each column. If
// they do not fit, the widest columns are clipped.
func (p *page) table(indent int, align string, rows [][]string) {
	const gutter = 2
	widths := make([]int, len(align))
	for _, row := range rows {
		for i, cell := range row {
			widths[i] = max(widths[i], min(width(plain(cell)), columns))
		}
	}
	narrow(widths, columns-indent-gutter*(len(widths)-1))
	for n, row := range rows {
		cells := make([]string, len(row))
		for i, cell := range row {
			pad := padRight
			if align[i] == 'r' {
				pad = padLeft
			}
			cells[i] = pad(clip(plain(cell), widths[i]), widths[i])
		}
		text := strings.Join(cells, spaces(gutter))
		if n == 0 {
			text = p.paint(faint, text)
		}
		p.line(spaces(indent) + text)
	}
}

func narrow(widths []int, room int) {
	for {
		total, widest := 0, 0
		for i, w := range widths {
			if total += w; w > widths[widest] {
				widest = i
			}
		}
		if total <= room {
			return
		}
		widths[widest]--
	}
}
