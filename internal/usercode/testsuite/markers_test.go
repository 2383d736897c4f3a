//go:build slow

package testsuite_test

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/pingcap/failpoint/code"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const markedCode = `package m

import (
	"context"
	"fmt"

	"github.com/pingcap/failpoint"
)

func Forms(ctx context.Context) (said []any) {
	defer func() { said = append(said, recover()) }()
	failpoint.Inject("site", nil)
	failpoint.Inject("site", func() { said = append(said, "bare") })
	failpoint.Inject("site", func(_ failpoint.Value) { said = append(said, "blank") })
	failpoint.InjectContext(ctx, "site", func(v failpoint.Value) { said = append(said, fmt.Sprintf("%T %[1]v", v)) })
	failpoint.InjectCall("call", &said)
	failpoint.Label("outer")
	for i := range 4 {
		for {
			failpoint.Inject("site", func() {
				switch i {
				case 0:
					failpoint.Continue("outer")
				case 2:
					failpoint.Break("outer")
				}
			})
			failpoint.Inject("site", func() { failpoint.Break() })
			said = append(said, "inner")
			break
		}
		failpoint.Inject("site", func() { failpoint.Continue() })
		said = append(said, i)
	}
	failpoint.Inject("site", func() { failpoint.Goto("end") })
	said = append(said, "not skipped")
	failpoint.Label("end")
	for range 1 {
		failpoint.Inject("site", func(v failpoint.Value) { failpoint.Return(append(said, v, "early")) })
	}
	return append(said, "late")
}
`

const markedTest = `package m

import (
	"context"
	"fmt"
	"os"
	"sync/atomic"
	"testing"
	"time"

	"github.com/pingcap/failpoint"
)

func TestForms(t *testing.T) {
	const site = "example.com/m/site"
	text := fmt.Sprintln("from the environment", Forms(context.Background()))
	failpoint.EnableCall("example.com/m/call", func(said *[]any) { *said = append(*said, "called") })
	for _, term := range []string{"off", "return", "return(7)", "return(true)", "return(\"x\")", "sleep(1)", "sleep(\"1ms\")", "panic", "print",
		"100%return(1)", "0%return(1)", "1*return(1)", "2*return(1)->3*off->return(2)", "4*return(1)", "6*return(1)", "9*return(1)", "3*off->panic"} {
		for _, hooked := range []bool{true, false} {
			err := failpoint.Enable(site, term)
			text += fmt.Sprintln(term, err, Forms(failpoint.WithHook(context.Background(), func(context.Context, string) bool { return hooked })))
		}
	}
	failpoint.Enable(site, "pause")
	var disabled atomic.Bool
	go func() { time.Sleep(300 * time.Millisecond); disabled.Store(true); failpoint.Disable(site) }()
	failpoint.Eval(site)
	os.WriteFile(os.Getenv("SAID"), fmt.Appendln([]byte(text), "paused until disabled:", disabled.Load()), 0o666)
}
`

func TestMarkersActAsAfterTheirOwnRewriter(t *testing.T) {
	version, err := exec.CommandContext(t.Context(), "go", "list", "-m", "github.com/pingcap/failpoint", "github.com/pingcap/errors").Output()
	require.NoError(t, err)
	sums, err := os.ReadFile("../../../go.sum")
	require.NoError(t, err)
	dir := module(t, map[string]string{
		"go.mod": fmt.Sprintf("module example.com/m\n\ngo 1.26\n\nrequire (\n%s)\n", version), "go.sum": string(sums),
		"m.go": markedCode, "m_test.go": markedTest,
	})
	t.Setenv("GO_FAILPOINTS", `example.com/m/site=return("armed")`)
	said := func(run func()) string {
		path := filepath.Join(t.TempDir(), "said")
		t.Setenv("SAID", path)
		run()
		text, err := os.ReadFile(path)
		require.NoError(t, err)
		return string(text)
	}

	ours := said(func() {
		r := request(dir, ".")
		r.Settings.Schedules = 3
		assert.Equal(t, "pass", label(explore(t, r).Cases[0]))
	})
	unchanged, err := os.ReadFile(filepath.Join(dir, "m.go"))
	require.NoError(t, err)
	assert.Equal(t, markedCode, string(unchanged))

	theirs := said(func() {
		require.NoError(t, code.NewRewriter(dir).Rewrite())
		plain := exec.CommandContext(t.Context(), "go", "test", "-count=1")
		plain.Dir = dir
		output, err := plain.CombinedOutput()
		require.NoError(t, err, "%s", output)
	})
	assert.Equal(t, theirs, ours)
	for _, word := range []string{"armed", "called", "early", "late", "inner", "int 7", "failpoint panic"} {
		assert.Contains(t, theirs, word)
	}
}
