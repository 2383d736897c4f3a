package hooks

import (
	"encoding/binary"

	"github.com/chaos/chaos/internal/engine/sched"
)

// ByteOrder stands for a byte order of encoding/binary.
type ByteOrder struct {
	label string
	order binary.ByteOrder
}

// OnByteOrder hooks the methods of order.
func OnByteOrder(label string, order binary.ByteOrder) ByteOrder { return ByteOrder{label, order} }

// touch marks an access to the first bytes of b. If b is too short, the method panics instead.
func (o ByteOrder) touch(kind sched.Kind, b []byte, size int) []byte {
	if len(b) >= size {
		accessAll(o.label, kind, b[:size])
	}
	return b
}

// Uint16 stands for the method.
func (o ByteOrder) Uint16(b []byte) uint16 { return o.order.Uint16(o.touch(sched.Read, b, 2)) }

// Uint32 stands for the method.
func (o ByteOrder) Uint32(b []byte) uint32 { return o.order.Uint32(o.touch(sched.Read, b, 4)) }

// Uint64 stands for the method.
func (o ByteOrder) Uint64(b []byte) uint64 { return o.order.Uint64(o.touch(sched.Read, b, 8)) }

// PutUint16 stands for the method.
func (o ByteOrder) PutUint16(b []byte, v uint16) { o.order.PutUint16(o.touch(sched.Write, b, 2), v) }

// PutUint32 stands for the method.
func (o ByteOrder) PutUint32(b []byte, v uint32) { o.order.PutUint32(o.touch(sched.Write, b, 4), v) }

// PutUint64 stands for the method.
func (o ByteOrder) PutUint64(b []byte, v uint64) { o.order.PutUint64(o.touch(sched.Write, b, 8), v) }
