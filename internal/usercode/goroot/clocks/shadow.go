package clocks

import "github.com/chaos/chaos/internal/engine/vclock"

const (
	wordSize = 8
	pageSize = 1 << 12
	// chunkSize is how many records are allocated at a time.
	chunkSize = 1 << 8
	// maxRecords bounds the shadow at a few hundred megabytes.
	maxRecords = 1 << 23
)

// record is an access that later ones may race with, or a place on which threads synchronise.
type record struct {
	Access
	thread, time uint32
	next         uint32
	// object, if not 0, indexes the clock of the address whose offset in the word is in bytes.
	object uint32
	bytes  uint8
}

// page holds the head of each word's list of records.
type page struct {
	number uintptr
	words  *[pageSize / wordSize]uint32
}

// shadow is what is known of each word of memory. Index 0 of the records and of the objects means none.
type shadow struct {
	// pages is an open-addressing table. A Go map would cost more, and draw random numbers.
	pages      []page
	used       int
	chunks     []*[chunkSize]record
	made, free uint32
	objects    []vclock.Clock
	spare      []uint32
	rival      Access
}

func (s *shadow) record(index uint32) *record { return &s.chunks[index/chunkSize][index%chunkSize] }

func (s *shadow) slot(number uintptr) *page {
	mask := uint64(len(s.pages) - 1)
	for i := uint64(number) * 0x9e3779b97f4a7c15 >> 32; ; i++ {
		if p := &s.pages[i&mask]; p.number == number || p.words == nil {
			return p
		}
	}
}

func (s *shadow) word(address uintptr) *uint32 {
	if 2*s.used >= len(s.pages) || s.made >= maxRecords {
		s.grow()
	}
	p := s.slot(address / pageSize)
	if p.words == nil {
		*p = page{address / pageSize, new([pageSize / wordSize]uint32)}
		s.used++
	}
	return &p.words[address%pageSize/wordSize]
}

func (s *shadow) grow() {
	if s.made >= maxRecords || s.pages == nil {
		*s = shadow{made: 1, objects: make([]vclock.Clock, 1, 64)}
	}
	old := s.pages
	s.pages = make([]page, max(4*len(old), 256))
	for _, p := range old {
		if p.words != nil {
			*s.slot(p.number) = p
		}
	}
}

// push adds an empty record to the front of a list.
func (s *shadow) push(head *uint32) *record {
	index := s.free
	if index != 0 {
		s.free = s.record(index).next
	} else if index, s.made = s.made, s.made+1; int(index/chunkSize) == len(s.chunks) {
		s.chunks = append(s.chunks, new([chunkSize]record))
	}
	r := s.record(index)
	*r, *head = record{next: *head}, index
	return r
}

func (s *shadow) unlink(link *uint32) {
	index := *link
	r := s.record(index)
	*link, r.next, s.free = r.next, s.free, index
}

// find returns the index of an address's clock, or 0.
func (s *shadow) find(address uintptr) uint32 {
	for index := *s.word(address); index != 0; {
		r := s.record(index)
		if r.object != 0 && uintptr(r.bytes) == address%wordSize {
			return r.object
		}
		index = r.next
	}
	return 0
}

// intern is find, and makes the clock if there is none.
func (s *shadow) intern(address uintptr) uint32 {
	if index := s.find(address); index != 0 {
		return index
	}
	r := s.push(s.word(address))
	if last := len(s.spare) - 1; last >= 0 {
		r.object, s.spare = s.spare[last], s.spare[:last]
	} else {
		r.object, s.objects = uint32(len(s.objects)), append(s.objects, vclock.Clock{})
	}
	r.bytes = uint8(address % wordSize)
	return r.object
}

// ForgetAll drops every access and every release. That can hide a race, but cannot invent one.
func (s *shadow) ForgetAll() { *s = shadow{} }

// Forget drops what is known of memory that has been allocated anew.
func (s *shadow) Forget(address, size uintptr) {
	for at, end := address, address+size; at < end && s.pages != nil; {
		p, stop := s.slot(at/pageSize), min(end, at&^(pageSize-1)+pageSize)
		for ; at < stop && p.words != nil; at = at&^(wordSize-1) + wordSize {
			s.empty(&p.words[at%pageSize/wordSize])
		}
		at = stop
	}
}

func (s *shadow) empty(head *uint32) {
	for *head != 0 {
		if index := s.record(*head).object; index != 0 {
			s.objects[index], s.spare = vclock.Clock{}, append(s.spare, index)
		}
		s.unlink(head)
	}
}
