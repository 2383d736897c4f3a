package finalizer

// Early is broken. Its mistake is that Write does not keep the wrapper alive. If
// the caller never uses the file again, it can be closed in mid-write.
type Early struct{ *file }

// OpenEarly takes charge of a descriptor.
func OpenEarly(d *Descriptor) Early { return Early{open(d)} }

// Write appends data to the file, and returns how many bytes it wrote.
func (f Early) Write(data []byte) (int, error) {
	return f.descriptor.Read("fetch-descriptor").write(data)
}
