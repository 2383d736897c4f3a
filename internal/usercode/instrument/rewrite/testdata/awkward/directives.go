//go:build go1.21

package main

import (
	_ "embed"
	"unsafe"
)

//go:embed note.txt
var note string

//go:linkname fastrand runtime.fastrand
func fastrand() uint32

//go:noescape
//go:linkname memhash runtime.memhash
func memhash(p unsafe.Pointer,
	seed, size uintptr) uintptr

//go:linkname procPin runtime.procPin
func procPin() int

//go:linkname procUnpin runtime.procUnpin
func procUnpin()

//go:nosplit
func first32(p *[8]uint32) uint32 { return p[0] }

func directives() {
	a, b := [8]uint32{7}, [8]uint32{7}
	pinned := procPin() >= 0
	procUnpin()
	show(note, fastrand()&0, memhash(unsafe.Pointer(&a), 1, 32) == memhash(unsafe.Pointer(&b), 1, 32), first32(&a), pinned, here())
	// The build line makes this file older than its module.
	var pointers []*int
	for _, v := range []int{1, 2} {
		pointers = append(pointers, &v)
	}
	show(pointers[0] == pointers[1])
}

//line grammar.y:100
func generated() {
	n := &node{}
	n.any =
		here()
	show(n.any, here())
}
