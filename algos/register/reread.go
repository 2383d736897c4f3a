package register

// Reread is a broken Hazard register. Its mistake: having published one version,
// Read loads the current one again and uses that, without checking that the two
// are the same. The version that it uses may be protected by nothing.
type Reread[V any] struct{ *Hazard[V] }

// Read returns the value. Thread is the caller's number.
func (r Reread[V]) Read(thread int) V {
	me := r.domain.Thread(thread)
	me.Acquire().Publish("publish", 0, r.current.Load("load"))
	value := r.current.Load("reload").read()
	me.Release()
	return value
}
