//go:build slow

package catalogue_test

const (
	scenarioSeeds = 10
	catchSeeds    = 100
	// stressSchedules is the length of each search that must find nothing.
	stressSchedules = 5000
	classifyAll     = true
)
