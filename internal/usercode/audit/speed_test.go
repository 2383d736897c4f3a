//go:build slow

package audit_test

import (
	"fmt"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/chaos/chaos/internal/catalogue"
	"github.com/chaos/chaos/internal/engine/config"
	"github.com/chaos/chaos/internal/search/explore"
	"github.com/chaos/chaos/internal/usercode/audit"
	"github.com/chaos/chaos/oracle"
)

// BenchmarkAuditAgainstGoTest times an audit that finds a bug, after a one-line
// edit and after none, against go test after such an edit.
func BenchmarkAuditAgainstGoTest(b *testing.B) {
	dir := filepath.Join(copyOf(b, "subjects"), "earlyring")
	const test = "package earlyring\n\nimport \"testing\"\n\nfunc TestOffer(t *testing.T) { New(1).Offer(1) }\n"
	require.NoError(b, os.WriteFile(filepath.Join(dir, "ring_test.go"), []byte(test), 0o666))
	change := func() {
		edit(b, filepath.Join(dir, "ring.go"), "item int) bool {", fmt.Sprintf("item int) bool {\n\t_ = %d", time.Now().UnixNano()))
	}
	timed := func(code int, words ...string) float64 {
		start := time.Now()
		r := run(b, dir, words...)
		require.Equal(b, code, r.code, r)
		return time.Since(start).Seconds()
	}
	timed(0, "go", "test")
	timed(1, installed, "audit", ".")
	var plain, edited, repeated float64
	for b.Loop() {
		change()
		plain += timed(0, "go", "test")
		change()
		edited += timed(1, installed, "audit", ".")
		repeated += timed(1, installed, "audit", ".")
	}
	b.ReportMetric(1000*plain/float64(b.N), "go-test-ms")
	b.ReportMetric(edited/plain, "edited/go-test")
	b.ReportMetric(repeated/plain, "repeated/go-test")
}

const checkOfW = `package soundqueue

import (
	"testing"

	"github.com/chaos/chaos"
	"github.com/chaos/chaos/oracle"
)

func TestW(t *testing.T) {
	chaos.Check(t, chaos.Spec[*Queue[int]]{
		Model: oracle.Queue(0),
		Claim: oracle.LockFree,
		New:   func(chaos.Env) *Queue[int] { return New[int]() },
		Ops: []chaos.Op[*Queue[int]]{
			{Name: "enqueue", Do: func(q *Queue[int], c chaos.Call) oracle.Result { q.Enqueue(c.Value); return oracle.Void() }},
			{Name: "dequeue", Do: func(q *Queue[int], _ chaos.Call) oracle.Result { return oracle.Pair(q.Dequeue()) }},
		},
	}, chaos.Program("enqueue 1, dequeue, enqueue 2, dequeue", "enqueue 3, dequeue, enqueue 4, dequeue",
		"enqueue 5, dequeue, enqueue 6, dequeue"))
}
`

// BenchmarkInstrumentedW times workload W on the instrumented soundqueue, with
// race detection on, against W on the built-in Michael-Scott queue.
func BenchmarkInstrumentedW(b *testing.B) {
	const schedules = 20_000
	dir := filepath.Join(copyOf(b, "subjects"), "soundqueue")
	require.NoError(b, os.WriteFile(filepath.Join(dir, "w_test.go"), []byte(checkOfW), 0o666))
	tests, err := audit.FindTests(b.Context(), audit.SuiteRequest{Dir: dir})
	require.NoError(b, err)

	entry, _ := catalogue.Find("queue/michael-scott")
	w := explore.Case{Subject: entry.Subject, Workers: 1, Settings: config.Settings{Strategy: config.Random, Schedules: schedules}}
	for first := 1; first < 6; first += 2 {
		w.Settings.Program = append(w.Settings.Program, []config.Call{
			{Op: "enqueue", Args: []int{first}}, {Op: "dequeue"}, {Op: "enqueue", Args: []int{first + 1}}, {Op: "dequeue"},
		})
	}
	var builtIn, instrumented float64
	for b.Loop() {
		own, err := explore.Run(b.Context(), w)
		require.NoError(b, err)
		theirs, err := tests[0].Run(b.Context(), config.Search{Settings: w.Settings})
		require.NoError(b, err)
		require.Equal(b, []oracle.Verdict{oracle.Pass, oracle.Pass}, []oracle.Verdict{own.Verdict, theirs[0].Verdict})
		builtIn, instrumented = builtIn+own.Seconds, instrumented+theirs[0].Seconds
	}
	b.ReportMetric(1e6*builtIn/float64(b.N*schedules), "built-in-µs/schedule")
	b.ReportMetric(instrumented/builtIn, "instrumented/built-in")
}
