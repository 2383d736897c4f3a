package reports_test

import (
	"context"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/cdproto/log"
	"github.com/chromedp/cdproto/network"
	"github.com/chromedp/cdproto/runtime"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/chaos/chaos/internal/result"
	"github.com/chaos/chaos/reports"
)

// browser is a headless Chromium that notes what its page says and asks for.
type browser struct {
	ctx context.Context

	mu                sync.Mutex
	console, requests []any
}

func findBrowser(t *testing.T) string {
	for _, name := range []string{"chromium", "chromium-browser", "google-chrome", "chrome"} {
		if path, err := exec.LookPath(name); err == nil {
			return path
		}
	}
	require.NotEqual(t, "true", os.Getenv("CI"), "CI needs Chromium on PATH")
	t.Skip("no Chromium on PATH")
	return ""
}

func startBrowser(t *testing.T) *browser {
	options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath(findBrowser(t)), chromedp.DisableGPU,
		chromedp.Flag("disable-quic", true), chromedp.Flag("disable-component-update", true),
		chromedp.Flag("no-sandbox", os.Geteuid() == 0))
	ctx, stopWaiting := context.WithTimeout(context.Background(), 5*time.Minute)
	t.Cleanup(stopWaiting)
	ctx, stopBrowser := chromedp.NewExecAllocator(ctx, options...)
	t.Cleanup(stopBrowser)
	ctx, closeTab := chromedp.NewContext(ctx)
	t.Cleanup(closeTab)
	b := &browser{ctx: ctx}
	require.NoError(t, chromedp.Listen(ctx, b.hear))
	return b
}

func (b *browser) hear(event any) {
	b.mu.Lock()
	defer b.mu.Unlock()
	switch e := event.(type) {
	case *runtime.EventConsoleAPICalled:
		b.console = append(b.console, e.Type)
	case *runtime.EventExceptionThrown:
		b.console = append(b.console, e.ExceptionDetails.Exception.Description)
	case *log.EventEntryAdded:
		b.console = append(b.console, e.Entry.Text)
	case *network.EventRequestWillBeSent:
		b.requests = append(b.requests, e.Request.URL)
	}
}

// open shows a result. When the test ends, the console must be clean, and the
// page itself must have been the only request.
func (b *browser) open(t *testing.T, r *reports.Result) {
	path := filepath.Join(t.TempDir(), "report.html")
	require.NoError(t, os.WriteFile(path, []byte(render(t, reports.HTML, r)), 0o644))
	address := (&url.URL{Scheme: "file", Path: filepath.ToSlash(path)}).String()
	require.NoError(t, chromedp.Do(b.ctx, chromedp.Navigate(address)))
	t.Cleanup(func() {
		b.mu.Lock()
		defer b.mu.Unlock()
		assert.Empty(t, b.console)
		assert.Equal(t, []any{address}, b.requests)
		b.console, b.requests = nil, nil
	})
}

func (b *browser) press(t *testing.T, keys string) {
	require.NoError(t, chromedp.Do(b.ctx, chromedp.KeyEvent(keys)))
}

func evaluate[T any](t *testing.T, b *browser, expression string) T {
	value, err := chromedp.Run(b.ctx, chromedp.Evaluate[T](expression))
	require.NoError(t, err)
	return value
}

// texts returns the text of each element that a selector matches.
func (b *browser) texts(t *testing.T, selector string) []string {
	return evaluate[[]string](t, b, "[...document.querySelectorAll('"+selector+"')].map((e) => e.textContent)")
}

func TestHTMLInABrowser(t *testing.T) {
	b := startBrowser(t)
	t.Run("stepping", b.testStepping)
	t.Run("cases", b.testCases)
	t.Run("hazards", b.testHazards)
	t.Run("every event", b.testEveryEvent)
	t.Run("hostile text", b.testHostileText)
	t.Run("filter", b.testFilter)
	t.Run("deadlock", b.testDeadlock)
	t.Run("themes", b.testThemes)
}

func (b *browser) testStepping(t *testing.T) {
	b.open(t, resultOf(floyd()))
	assert.Equal(t, []string{"event 15 of 15 · step 13"}, b.texts(t, ".position"))

	b.press(t, kb.Home+kb.ArrowLeft+kb.ArrowRight)
	assert.Equal(t, []string{"T1 load n0.next = n1"}, b.texts(t, ".current .event"))
	assert.Equal(t, []string{"next := hare.next.Load()"}, b.texts(t, ".current .here code"))
	assert.Equal(t, []string{"load n0.next = n1"}, b.texts(t, "[aria-current] span"))
	assert.Equal(t, []string{"n0", "n1"}, b.texts(t, ".node.touched .name"))
	assert.Empty(t, b.texts(t, ".link.edited"))

	b.press(t, "f")
	assert.Equal(t, []string{"T1 ✖ turns n2.next from n3 back to n0"}, b.texts(t, ".current .event"))
	assert.Equal(t, []string{"spliced"}, b.texts(t, ".link.edited text"))
	assert.Equal(t, []string{"head", "tortoise", "hare"}, b.texts(t, ".root text"))
}

func (b *browser) testCases(t *testing.T) {
	b.open(t, resultOf(pass("stack/treiber"), aba(), classified()))
	assert.Equal(t, []string{"FAIL", "pass", "pass"}, b.texts(t, ".verdicts .badge"), "what went wrong comes first")
	assert.Equal(t, []string{"pop()", "1, true", "pop()", "1, true"}, b.texts(t, ".conflict code"))
	assert.Equal(t, []string{"T0", "T1", "T2"}, b.texts(t, ".names div"))

	b.press(t, "n")
	assert.Empty(t, b.texts(t, ".timeline"))
	assert.Contains(t, b.texts(t, ".operations text"), "worst 9 steps, bound 16")
	assert.Equal(t, []string{"never", "never"}, b.texts(t, ".coverage .lacking"))

	require.NoError(t, chromedp.Do(b.ctx, chromedp.Click(chromedp.CSS(".verdicts tr:last-child button.case"))))
	assert.Equal(t, []string{"not lock-free (push): T2 spins forever after T1 dies"}, b.texts(t, ".tabs button"))
}

func (b *browser) testFilter(t *testing.T) {
	b.open(t, exploration())
	const shown = ".verdicts tr:not([hidden]) button.case"
	assert.Len(t, b.texts(t, shown), 200)
	assert.Equal(t, []string{"all 200", "FAIL 2", "skip 1", "pass 197"}, b.texts(t, ".filter button"))
	assert.Equal(t, []string{"broken.go:3:1: undefined: x"}, b.texts(t, ".problem span"))

	require.NoError(t, chromedp.Do(b.ctx, chromedp.Click(chromedp.CSS(".filter input"))))
	b.press(t, "plain 19")
	assert.Len(t, b.texts(t, shown), 9)
	b.press(t, "6")
	assert.Equal(t, []string{"TestPlain196"}, b.texts(t, shown))
	assert.Contains(t, b.texts(t, "h2")[0], "TestPlain196", "the case on show is one that the filter lets through")

	require.NoError(t, chromedp.Do(b.ctx, chromedp.Click(chromedp.CSS(".filter button:nth-of-type(2)"))))
	assert.Equal(t, []string{"0 shown"}, b.texts(t, ".filter .count"))
}

func (b *browser) testDeadlock(t *testing.T) {
	b.open(t, exploration())
	assert.Equal(t, []string{"G1 TestClose", "G2 Pool.work"}, b.texts(t, ".waits .goroutine text"))
	assert.Equal(t, []string{"waits to lock p.mu", "waits to send on p.results"}, b.texts(t, ".waits .awaited text"))
	assert.Len(t, b.texts(t, ".waits path.behind"), 1)
	assert.Equal(t, []string{"func (p *Pool) Close() {", "    p.mu.Lock()", "    close(p.results)"}, b.texts(t, ".excerpt code"))
	assert.Equal(t, []string{"    p.mu.Lock()"}, b.texts(t, ".excerpt .here code"))
	assert.Equal(t, []string{"The same cause fails TestClose, TestDrain."}, b.texts(t, "main .note"))
	assert.Len(t, b.texts(t, ".tabs button"), 2, "each cause has its story")
}

func (b *browser) testHazards(t *testing.T) {
	b.open(t, resultOf(pinned()))
	assert.Equal(t, []string{"marked", "pins"}, b.texts(t, ".link text"))
	assert.ElementsMatch(t, []string{"retired", "freed"}, b.texts(t, ".node .state"))
	assert.Equal(t, []string{"bound 20"}, b.texts(t, ".garbage text.bound"))
}

func (b *browser) testEveryEvent(t *testing.T) {
	cases := slices.Concat(oddities(), garbage(), []result.Case{livelock(), aba(), floyd(), crowd(9), pinned(), {}})
	b.open(t, resultOf(cases...))
	visited := evaluate[int](t, b, `cases.reduce((sum, _, i) => {
		choose(i);
		stepper?.trace.events.forEach((_, event) => stepper.go(event));
		return sum + (stepper?.trace.events.length ?? 0);
	}, 0)`)
	assert.Greater(t, visited, 70)
}

func (b *browser) testHostileText(t *testing.T) {
	b.open(t, hostile(attack))
	b.press(t, kb.Home+"jjjjnnn")
	assert.Len(t, b.texts(t, "script"), 2)
	assert.Empty(t, b.texts(t, "img"))
	assert.Equal(t, "undefined", evaluate[string](t, b, "typeof pwned"))
	name := b.texts(t, "button.case")[0]
	assert.Contains(t, name, "</script><script>pwned=1")
	assert.NotRegexp(t, "[\x1b\u202e]", name)
}

func (b *browser) testThemes(t *testing.T) {
	b.open(t, resultOf())
	const background = "getComputedStyle(document.body).backgroundColor"
	before := evaluate[string](t, b, background)
	require.NoError(t, chromedp.Do(b.ctx, chromedp.Click(chromedp.CSS(".theme"))))
	assert.NotEqual(t, before, evaluate[string](t, b, background))
}
