//go:build slow

package explore

import "testing"

func TestReductionOnManyPrograms(t *testing.T) { testReductions(t, 1000) }

func TestExhaustiveSearchesAgreeOnManyPrograms(t *testing.T) {
	testAgreement(t, 8, 2000)
	testAgreementOnRandomCode(t, 300)
}
