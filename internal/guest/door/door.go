// Package door is how an audit's harness, which lies in the user's package,
// reaches the worker. An instrumented build has a copy at instrument.AuditPath.
package door

import (
	"github.com/chaos/chaos/internal/engine/workload"
	"github.com/chaos/chaos/internal/guest/worker"
	"github.com/chaos/chaos/subject"
)

// Main audits a type, given one spec for each shape of the job's plan.
func Main[S any](specs ...subject.Spec[S]) {
	var harnesses []*workload.Subject
	for _, spec := range specs {
		harness, err := workload.Bind(spec)
		if err != nil {
			panic(err)
		}
		harnesses = append(harnesses, harness)
	}
	worker.Current.RunAudit(harnesses)
}
