// Package algos holds, in the packages below it, the concurrent algorithms that
// chaos checks out of the box: sound ones, and beside each the variants that
// make one well-known mistake.
//
// They are written on the primitives of the faults packages, so every shared
// access is a failpoint. On ordinary goroutines they simply work.
package algos

import "embed"

// Source holds the algorithms' Go files, so that a trace can quote them where
// there is no checkout.
//
//go:embed */*.go internal/*/*.go
var Source embed.FS
