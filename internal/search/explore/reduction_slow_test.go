//go:build slow

package explore

import "testing"

func TestReductionOnManyPrograms(t *testing.T) { testReductions(t, 1000) }
