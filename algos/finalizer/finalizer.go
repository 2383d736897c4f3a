// Package finalizer shows the race between a finalizer and a method of the object
// that it guards.
//
// An object is garbage from its last use, not from the end of the method that was
// called on it. A wrapper's Write last uses the wrapper when it fetches the
// descriptor, so the collector may close the file while the write is under way.
package finalizer

import (
	"io/fs"

	"github.com/chaos/chaos/faults"
	"github.com/chaos/chaos/faults/atomic"
	"github.com/chaos/chaos/faults/heap"
)

// Descriptor stands for an open file of the operating system, which the collector
// knows nothing about. The zero value is open and empty.
type Descriptor struct {
	closed atomic.Bool
	size   atomic.Int
}

// write stores the data a byte at a time, and fails as soon as the file is closed.
func (d *Descriptor) write(data []byte) (written int, err error) {
	for range data {
		if d.closed.Load("check-open") {
			return written, fs.ErrClosed
		}
		d.size.Add("write-byte", 1)
		written++
	}
	return written, nil
}

func (d *Descriptor) close() { d.closed.Store("close", true) }

// file is a wrapper that closes its descriptor if it is dropped while open.
type file struct{ descriptor atomic.Plain[*Descriptor] }

func open(d *Descriptor) *file {
	f := new(file)
	f.descriptor.Init(d)
	heap.SetFinalizer(f, func(f *file) {
		faults.Count("finalized")
		f.Close()
	})
	return f
}

// Close closes the file now. Call it: the finalizer is a net for files that are
// forgotten, and may never run.
func (f *file) Close() {
	heap.SetFinalizer(f, nil)
	f.descriptor.Read("fetch-to-close").close()
}

// KeepAlive is a file that stays open for as long as a write to it lasts.
type KeepAlive struct{ *file }

// OpenKeepAlive takes charge of a descriptor.
func OpenKeepAlive(d *Descriptor) KeepAlive { return KeepAlive{open(d)} }

// Write appends data to the file, and returns how many bytes it wrote.
func (f KeepAlive) Write(data []byte) (int, error) {
	written, err := f.descriptor.Read("fetch-descriptor").write(data)
	heap.KeepAlive("keep-alive", f.file) // makes the end of the write the wrapper's last use
	return written, err
}
