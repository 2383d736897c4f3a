package hooks

import (
	"encoding/binary"
	"io"
	oldrand "math/rand"
	"math/rand/v2"
	"sync/atomic"

	"github.com/chaos/chaos/internal/engine/rng"
	"github.com/chaos/chaos/internal/engine/sched"
)

var (
	// initialDraws counts the random numbers that initialisation has drawn.
	initialDraws atomic.Uint64
	// observerRandom keeps observers from using up a thread's numbers.
	observerRandom = sched.NewLocal[rng.Source]()
)

// Seeded reports whether the caller's random numbers must repeat from process to process.
func Seeded() bool { return inRun() != nil || initialising() }

// seededRandom draws a number, if the caller is seeded.
func seededRandom() (uint64, bool) {
	if t := sched.Current(); t != nil {
		return t.Random(), true
	}
	if t := sched.Observing(); t != nil {
		return observerRandom.In(t.Run).Uint64(), true
	}
	if initialising() {
		return rng.Mix(0, initialDraws.Add(1)), true
	}
	return 0, false
}

// Random stands for the runtime's random number functions, and for rand.Uint64.
func Random() uint64 {
	if n, ok := seededRandom(); ok {
		return n
	}
	return rand.Uint64()
}

// Below stands for runtime.fastrandn.
func Below[T integer](n T) T { return T(Random() >> 32 * uint64(n) >> 32) }

type integer interface {
	~int | ~int8 | ~int16 | ~int32 | ~int64 | ~uint | ~uint8 | ~uint16 | ~uint32 | ~uint64 | ~uintptr
}

// source serves math/rand. Outside a run it draws from that package's own
// source, which a program may have seeded.
type source struct{}

func (source) Seed(int64) {}

func (source) Int63() int64 {
	if n, ok := seededRandom(); ok {
		return int64(n >> 1)
	}
	return oldrand.Int63()
}

func (source) Uint64() uint64 {
	if n, ok := seededRandom(); ok {
		return n
	}
	return oldrand.Uint64()
}

type sourceV2 struct{}

func (sourceV2) Uint64() uint64 { return Random() }

// The methods of these stand for the functions of math/rand and math/rand/v2.
var (
	Rand   = oldrand.New(source{})
	RandV2 = rand.New(sourceV2{})
)

// RandN is rand.N.
func RandN[T integer](n T) T {
	if n <= 0 {
		return rand.N(n) // panics
	}
	return T(RandV2.Uint64N(uint64(n)))
}

// ClockSeed marks a seed that is taken from the clock.
func ClockSeed[T integer](seed T) T {
	if inRun() == nil && initialising() {
		return T(Random())
	}
	return seed
}

// RandomRead wraps the Read function of math/rand or crypto/rand.
func RandomRead(native func([]byte) (int, error)) func([]byte) (int, error) {
	return func(p []byte) (int, error) {
		if !Seeded() {
			return native(p)
		}
		for i := 0; i < len(p); i += 8 {
			copy(p[i:], binary.LittleEndian.AppendUint64(nil, Random()))
		}
		return len(p), nil
	}
}

type readFunc func([]byte) (int, error)

func (read readFunc) Read(p []byte) (int, error) { return read(p) }

// RandomReader wraps the Reader of crypto/rand.
func RandomReader(native io.Reader) io.Reader {
	if inRun() == nil {
		return native
	}
	return readFunc(RandomRead(native.Read))
}

// RandomText wraps the Text function of crypto/rand.
func RandomText(native func() string) func() string {
	const base32 = "ABCDEFGHIJKLMNOPQRSTUVWXYZ234567"
	return func() string {
		text := []byte(native())
		if Seeded() {
			for i := range text {
				text[i] = base32[Below(len(base32))]
			}
		}
		return string(text)
	}
}
