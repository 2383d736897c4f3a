//go:build slow

package rewrite_test

import "testing"

func TestCgoIsKeptOutsideARunAndRefusedInOne(t *testing.T) { requireSameBehaviour(t, "foreign") }

func TestUnderGosRaceDetector(t *testing.T) {
	requireSameBehaviour(t, "awkward", "-race")
	assertOutcomes(t, explore(t, build(t, "scheduled", "-race"), "2", 1))
}
