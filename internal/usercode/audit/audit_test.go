package audit_test

import (
	"context"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	_ "github.com/chaos/chaos"
	"github.com/chaos/chaos/internal/engine/result"
	"github.com/chaos/chaos/internal/usercode/audit"
	"github.com/chaos/chaos/oracle"
)

const testdata = "../../../testdata"

func request(folder string) audit.Request {
	r := audit.Request{Dir: testdata, Package: "./" + folder}
	r.Settings.Schedules = 100
	return r
}

func TestAFailureIsInTheUsersLinesAndReplays(t *testing.T) {
	t.Parallel()
	found, err := audit.Run(t.Context(), request("subjects/earlyring"))
	require.NoError(t, err)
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
	found, err := audit.Run(t.Context(), r)
	require.NoError(t, err)
	assert.Equal(t, oracle.Pass, found.Verdict)
	assert.Equal(t, string(oracle.LockFree), found.Progress)

	ctx, interrupt := context.WithCancel(t.Context())
	defer interrupt()
	r.Settings.Schedules, r.Progress = 1<<30, func(int, int) { interrupt() }
	found, err = audit.Run(ctx, r)
	require.NoError(t, err)
	assert.Equal(t, result.Interrupted, found.Kind)
}
