//go:build slow

package explore

// TestScale multiplies the seeds of the tests that try many.
const TestScale = 20
