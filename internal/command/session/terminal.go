package session

import (
	"io"
	"os"
	"strings"
	"sync"
	"time"
	"unicode"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"
)

// IsTerminal reports whether w is a terminal that can redraw a line.
func IsTerminal(w io.Writer) bool {
	file, ok := w.(*os.File)
	return ok && term.IsTerminal(int(file.Fd())) && os.Getenv("TERM") != "dumb"
}

// UseColor reports whether what is written to w may be coloured.
func UseColor(w io.Writer) bool { return IsTerminal(w) && os.Getenv("NO_COLOR") == "" }

// Printable replaces the characters with which a user's text could steer a
// terminal. It keeps line breaks and tabs.
func Printable(text string) string {
	return strings.Map(func(r rune) rune {
		if r != '\n' && r != '\t' && (unicode.IsControl(r) || unicode.Is(unicode.Bidi_Control, r)) {
			return unicode.ReplacementChar
		}
		return r
	}, text)
}

// Bar is a progress bar. It draws only on a terminal, uses no escape codes, and is
// safe for concurrent use.
type Bar struct {
	out io.Writer

	mu    sync.Mutex
	bar   *progressbar.ProgressBar
	total int
	label string
}

// NewBar returns a bar that draws on stderr, if that is a terminal.
func NewBar(stderr io.Writer) *Bar {
	if !IsTerminal(stderr) {
		return &Bar{}
	}
	return &Bar{out: stderr}
}

// Show draws done out of total. A total of 0 is unknown.
func (b *Bar) Show(label string, done, total int) {
	if b.out == nil {
		return
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.bar == nil || total != b.total || done < int(b.bar.State().CurrentNum) {
		b.clear()
		b.bar, b.total, b.label = newProgressBar(b.out, total), total, ""
	}
	if label != b.label {
		b.label = label
		b.bar.Describe(fit(label))
	}
	if total > 0 {
		done = min(done, total)
	}
	_ = b.bar.Set(done) // a bar that cannot be drawn is no reason to stop
}

func newProgressBar(out io.Writer, total int) *progressbar.ProgressBar {
	if total == 0 {
		total = -1
	}
	return progressbar.NewOptions(total,
		progressbar.OptionSetWriter(out),
		progressbar.OptionSetWidth(16),
		progressbar.OptionShowCount(),
		progressbar.OptionSetPredictTime(false),
		progressbar.OptionSetElapsedTime(false),
		progressbar.OptionThrottle(80*time.Millisecond),
		progressbar.OptionSetSpinnerChangeInterval(0),
		progressbar.OptionClearOnFinish(),
	)
}

// fit keeps a label to one line that leaves room for the bar in 80 columns.
func fit(label string) string {
	const maxRunes = 36
	runes := []rune(strings.Join(strings.Fields(Printable(label)), " "))
	if len(runes) > maxRunes {
		runes = append(runes[:maxRunes-1], '…')
	}
	return string(runes)
}

// Clear wipes the bar off its line. Show draws it again.
func (b *Bar) Clear() {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.clear()
}

func (b *Bar) clear() {
	if b.bar != nil {
		_ = b.bar.Clear()
		b.bar = nil
	}
}
