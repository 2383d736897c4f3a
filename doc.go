// Package chaos checks concurrent Go code from a test.
package chaos
