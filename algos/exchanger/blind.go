package exchanger

// BlindTimeout is a broken CAS. Its mistake: a waiter that times out leaves by a
// store. A partner that came after the last poll goes off with the waiter's item,
// while the waiter reports that it met nobody.
type BlindTimeout[T any] struct{ cas CAS[T] }

// Exchange offers an item and returns a partner's, or reports false.
func (e *BlindTimeout[T]) Exchange(mine *T, patience int) (*T, bool) {
	return e.cas.exchange(mine, patience, func(*T) (*T, bool) {
		e.cas.slot.Store("withdraw", nil, empty)
		return nil, false
	})
}
