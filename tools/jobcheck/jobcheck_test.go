package jobcheck

import (
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestTheJobIsValidAndEditsThatBreakItAreCaught(t *testing.T) {
	manifest, err := os.ReadFile("../../deploy/job.yaml")
	require.NoError(t, err)
	require.NoError(t, Check(manifest))

	for _, edit := range []struct{ from, to, problem string }{
		{"parallelism:", "Parallelism:", `unknown field "spec.Parallelism"`},
		{"parallelism: 4", "parallelism: four", "cannot unmarshal"},
		{"parallelism:", "completions:", "already set"},
		{"memory: 1Gi", "memory: 1 gigabyte", "quantities must match"},
		{"batch/v1", "batch/v2", "not a batch/v1 Job"},
		{"Mode: Indexed", "Mode: NonIndexed", "not an Indexed Job"},
		{"Policy: Never", "Policy: Always", "restartPolicy: Never"},
		{"completions: 4", "completions: 5", "--shard=$(JOB_COMPLETION_INDEX)/5"},
		{"name: JOB_NAME", "name: JOB", "$(JOB_NAME) is not defined"},
		{"name: results", "name: other", "no volume is named other"},
	} {
		broken := strings.Replace(string(manifest), edit.from, edit.to, 1)
		assert.ErrorContains(t, Check([]byte(broken)), edit.problem)
	}
}
