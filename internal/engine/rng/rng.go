// Package rng is the seeded generator behind every choice. It is SplitMix64:
// one word of state, so that seeding a schedule costs nothing.
package rng

const golden = 0x9e3779b97f4a7c15

// Source is a stream of random numbers. Its value is its state.
type Source uint64

// Uint64 returns the next number.
func (s *Source) Uint64() uint64 {
	*s += golden
	return scramble(uint64(*s))
}

// Below returns a number from 0 to n-1, for 0 < n < 1<<32.
func (s *Source) Below(n int) int { return Scale(s.Uint64(), n) }

// Scale is Below for a number that has been drawn already.
func Scale(drawn uint64, n int) int { return int(drawn >> 32 * uint64(n) >> 32) }

// Float returns a number from 0 up to 1.
func (s *Source) Float() float64 { return float64(s.Uint64()>>11) / (1 << 53) }

// Chance returns true with probability p.
func (s *Source) Chance(p float64) bool { return float64(s.Uint64()>>11) < p*(1<<53) }

// Pick returns one of the items.
func Pick[T any](s *Source, items []T) T { return items[s.Below(len(items))] }

// Mix hashes two numbers into one. Their order matters.
func Mix(a, b uint64) uint64 { return scramble(scramble(a+golden) + b) }

// Hash hashes text, the same way in every process.
func Hash(text string) uint64 {
	h := uint64(len(text))
	for i := range len(text) {
		h = (h ^ uint64(text[i])) * 0x100000001b3
	}
	return scramble(h)
}

func scramble(z uint64) uint64 {
	z = (z ^ z>>30) * 0xbf58476d1ce4e5b9
	z = (z ^ z>>27) * 0x94d049bb133111eb
	return z ^ z>>31
}
