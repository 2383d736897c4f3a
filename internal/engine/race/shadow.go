package race

import "unsafe"

const wordSize = 8

// word is what is known about eight aligned bytes.
type word struct {
	// inside keeps the memory alive, so that its address is not used again.
	inside unsafe.Pointer
	// objects holds the clock of each half, counted from 1.
	objects [2]int32
	records int32
}

func (w *word) object(addr unsafe.Pointer) *int32 { return &w.objects[uintptr(addr)/4%2] }

// shadow is an open-addressing table of words. A Go map costs several times as
// much, both to probe and to clear.
type shadow struct {
	words []word
	used  []uint32
}

func (s *shadow) reset() {
	if s.words == nil {
		s.words = make([]word, 256)
	}
	for _, i := range s.used {
		s.words[i] = word{}
	}
	s.used = s.used[:0]
}

// at returns the word that holds addr. The pointer is valid until the next call.
func (s *shadow) at(addr unsafe.Pointer) *word {
	key := uintptr(addr) / wordSize
	mask := uint32(len(s.words) - 1)
	for i := uint32(uint64(key)*0x9e3779b97f4a7c15>>32) & mask; ; i = (i + 1) & mask {
		w := &s.words[i]
		if w.inside == nil {
			if 2*len(s.used) > len(s.words) {
				s.grow()
				return s.at(addr)
			}
			w.inside = addr
			s.used = append(s.used, i)
			return w
		}
		if uintptr(w.inside)/wordSize == key {
			return w
		}
	}
}

func (s *shadow) grow() {
	old := *s
	*s = shadow{words: make([]word, 4*len(old.words))}
	for _, i := range old.used {
		*s.at(old.words[i].inside) = old.words[i]
	}
}
