package memory

import (
	"reflect"
	"unsafe"
)

// object is a piece of memory that has a name. Holding it keeps the memory
// alive, so no address is ever used for two objects.
type object struct {
	base unsafe.Pointer
	size uintptr
	// value is the object itself, or the slice, map or channel that refers to it.
	// It is invalid while the type is unknown.
	value reflect.Value
	name  string
	// node marks an object that is numbered, and drawn as a box. Any other is
	// named after the variable that leads to it.
	node bool
	// fixed marks the subject, and the parts that it reaches without passing a node.
	fixed bool
	// severed says that an adversary turned a link away from it.
	severed bool
}

func (o *object) offset(addr unsafe.Pointer) uintptr { return uintptr(addr) - uintptr(o.base) }

const (
	pageBits = 8
	// largeObject is the size from which an object is not listed page by page.
	largeObject = 1 << 16
)

// addressIndex finds objects by any address within them.
type addressIndex struct {
	pages map[uintptr][]*object
	large []*object
}

// add lists an object, or lists it again after it has grown.
func (x *addressIndex) add(o *object) {
	if o.size >= largeObject {
		x.large = append(x.large, o)
		return
	}
	if x.pages == nil {
		x.pages = map[uintptr][]*object{}
	}
	for page := uintptr(o.base) >> pageBits; page <= (uintptr(o.base)+o.size-1)>>pageBits; page++ {
		x.pages[page] = append(x.pages[page], o)
	}
}

// find returns the outermost object that holds addr, or nil.
func (x *addressIndex) find(addr unsafe.Pointer) (found *object) {
	for _, list := range [...][]*object{x.pages[uintptr(addr)>>pageBits], x.large} {
		for _, o := range list {
			if o.offset(addr) < o.size && (found == nil || o.size > found.size) {
				found = o
			}
		}
	}
	return found
}
