//go:build !slow

package catalogue_test

// The ordinary tests are a sample of the slow ones.
const (
	scenarioSeeds = 1
	catchSeeds    = 1
	// stressSchedules is the length of each search that must find nothing.
	stressSchedules = 100
	classifyAll     = false
)
