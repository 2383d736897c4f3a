//go:build slow

package explore_test

import "testing"

func TestShrinkingOnManySeeds(t *testing.T) { testShrinking(t, 100) }
