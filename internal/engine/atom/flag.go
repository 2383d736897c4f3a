package atom

// Flag is a bool in a word that atomic operations can work on.
type Flag uint32

// FlagOf converts a bool.
func FlagOf(set bool) Flag {
	if set {
		return 1
	}
	return 0
}

func (f Flag) String() string {
	if f != 0 {
		return "true"
	}
	return "false"
}
