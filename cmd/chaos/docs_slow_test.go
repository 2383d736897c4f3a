//go:build slow && unix

package main

import "testing"

func TestSlowDocs(t *testing.T) { testDocs(t, true) }
