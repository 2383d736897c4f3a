package racy

import "testing"

func TestInc(t *testing.T) {
	var c Counter
	done := make(chan int64)
	go func() { done <- c.Inc() }()
	if c.Inc() == <-done {
		t.Error("two calls gave one count")
	}
}
