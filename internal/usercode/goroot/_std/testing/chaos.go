package testing

import (
	"runtime"
	"slices"
)

// chaosSelect leaves only the test of the next schedule.
func (m *M) chaosSelect() {
	m.benchmarks, m.examples, m.fuzzTargets = nil, nil, nil
	name := runtime.ChaosServe()
	at := slices.IndexFunc(m.tests, func(test InternalTest) bool { return test.Name == name })
	if at < 0 && name != "" {
		runtime.ChaosRefuse("is not in the test binary", "")
	}
	if at < 0 {
		m.tests = nil
		return
	}
	m.tests = m.tests[at : at+1]
}
