// Package spscring is a ring of byte slices that keeps one slot free.
package spscring

import (
	"errors"
	"sync/atomic"
)

// The errors.
var (
	ErrFull  = errors.New("full")
	ErrEmpty = errors.New("empty")
)

// Buffer is for a single producer and a single consumer.
type Buffer struct {
	head, tail atomic.Uint32
	slots      [][]byte
}

// NewBuffer returns a buffer with size slots.
func NewBuffer(size uint32) (*Buffer, error) {
	if size < 4 || size&(size-1) != 0 {
		return nil, errors.New("the size must be a power of two, from 4")
	}
	return &Buffer{slots: make([][]byte, size)}, nil
}

// Write appends a message.
func (b *Buffer) Write(message []byte) error {
	tail := b.tail.Load()
	next := (tail + 1) % uint32(len(b.slots))
	if next == b.head.Load() {
		return ErrFull
	}
	b.slots[tail] = message
	b.tail.Store(next)
	return nil
}

// Read removes the oldest message.
func (b *Buffer) Read() ([]byte, error) {
	head := b.head.Load()
	if head == b.tail.Load() {
		return nil, ErrEmpty
	}
	message := b.slots[head]
	b.head.Store((head + 1) % uint32(len(b.slots)))
	return message, nil
}
