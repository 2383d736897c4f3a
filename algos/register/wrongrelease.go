package register

// WrongRelease is a broken Hazard register. Its mistake: Read releases its record
// only if that still holds the current version. A read that a write overtakes
// leaves its record active, and the old version is never freed.
type WrongRelease[V any] struct{ *Hazard[V] }

// Read returns the value. Thread is the caller's number.
func (r WrongRelease[V]) Read(thread int) V {
	me := r.domain.Thread(thread)
	version := me.Acquire().Protect(0, &r.current)
	value := version.read()
	if r.current.Load("reload") == version {
		me.Release()
	}
	return value
}
