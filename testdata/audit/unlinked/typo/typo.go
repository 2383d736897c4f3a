// Package typo does not compile.
package typo

var x = missing
