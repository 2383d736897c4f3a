//go:build slow

package oracle

import "testing"

func TestAgreesWithTheReferenceOnManySeededHistories(t *testing.T) { agreeOnSeeds(t, 10_000) }

func TestTheLongestLegalHistoriesTakeLinearEffort(t *testing.T) {
	requireLinear(t, 64, 1000)
	requireLinear(t, 3, 100_000)
}
