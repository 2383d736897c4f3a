package audit_test

import (
	"context"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	_ "github.com/chaos/chaos"
	"github.com/chaos/chaos/internal/result"
	"github.com/chaos/chaos/internal/usercode/audit"
	"github.com/chaos/chaos/oracle"
)

const testdata = "../../../testdata"

func request(folder string) audit.Request {
	r := audit.Request{Dir: testdata, Packages: []string{"./" + folder}}
	r.Settings.Schedules = 100
	return r
}

// auditOne audits a package that has one type.
func auditOne(ctx context.Context, t *testing.T, r audit.Request) result.Case {
	res, err := audit.Run(ctx, r)
	require.NoError(t, err)
	require.Len(t, res.Cases, 1)
	return res.Cases[0]
}

func TestAFailureIsInTheUsersLinesAndReplays(t *testing.T) {
	t.Parallel()
	found := auditOne(t.Context(), t, request("subjects/earlyring"))
	require.Equal(t, oracle.Safety, found.Verdict)
	assert.Contains(t, found.Reason, "ring.go:24")
	assert.Contains(t, found.Notes, "model: queue that holds 2, made by New(2)")

	again, err := audit.Replay(t.Context(), found.Failure)
	require.NoError(t, err)
	require.NotNil(t, again.Failure)
	assert.Equal(t, found.Failure.Digest, again.Failure.Digest)
}

func TestASoundPackagePassesUnlessInterrupted(t *testing.T) {
	t.Parallel()
	r := request("subjects/soundqueue")
	found := auditOne(t.Context(), t, r)
	assert.Equal(t, oracle.Pass, found.Verdict)
	assert.Equal(t, string(oracle.LockFree), found.Progress)

	ctx, interrupt := context.WithCancel(t.Context())
	defer interrupt()
	r.Settings.Schedules, r.Progress = 1<<30, func(string, int, int) { interrupt() }
	found = auditOne(ctx, t, r)
	assert.Equal(t, result.Interrupted, found.Kind)
}
