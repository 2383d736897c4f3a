// Package hooks is what rewritten code calls.
package hooks
