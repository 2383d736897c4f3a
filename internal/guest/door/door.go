// Package door is how an audit's harness, which lies in the user's package,
// reaches the worker. An instrumented build has a copy at instrument.AuditPath.
package door

import (
	"github.com/chaos/chaos/internal/engine/workload"
	"github.com/chaos/chaos/internal/guest/worker"
	"github.com/chaos/chaos/subject"
)

// Bind erases a spec's type.
func Bind[S any](spec subject.Spec[S]) *workload.Subject {
	harness, err := workload.Bind(spec)
	if err != nil {
		panic(err)
	}
	return harness
}

// Offer audits a type if it is the job's. Whole calls all its methods, and may be nil.
// The others are one for each shape of the job's plan.
func Offer(importPath, name string, whole *workload.Subject, shapes ...*workload.Subject) {
	if w := worker.Current; w.Origin.Package == importPath && w.Audit.Subject == name {
		w.RunAudit(whole, shapes)
	}
}
