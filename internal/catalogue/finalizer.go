package catalogue

import (
	"fmt"
	"io"

	"github.com/chaos/chaos/algos/finalizer"
	"github.com/chaos/chaos/oracle"
	"github.com/chaos/chaos/subject"
)

func finalizers() []Entry {
	return []Entry{
		broken(finalizerSpec("early", "a finalizer may close the file while a write is under way", finalizer.OpenEarly)),
		sound(finalizerSpec("keepalive", "keeps the file's wrapper alive across the write", finalizer.OpenKeepAlive)),
	}
}

// disk holds each thread's latest file. It must not hold the wrappers, or they
// would never be garbage.
type disk struct{ files []*finalizer.Descriptor }

func (d *disk) create(thread int) *finalizer.Descriptor {
	d.files[thread] = new(finalizer.Descriptor)
	return d.files[thread]
}

const fileContent = "ab"

type closingWriter interface {
	io.Writer
	Close()
}

func finalizerSpec[F closingWriter](name, about string, open func(*finalizer.Descriptor) F) subject.Spec[*disk] {
	// Each byte takes two steps. Fetching, keeping alive, closing and returning take five.
	const callSteps, finalizerSteps = 2*len(fileContent) + 5, 2
	return subject.Spec[*disk]{
		Name: "finalizer/" + name, About: about,
		New: func(env subject.Env) *disk { return &disk{files: make([]*finalizer.Descriptor, env.Threads+1)} },
		Ops: []subject.Op[*disk]{
			{Name: "write", Verify: verifyWrite, Do: func(d *disk, c subject.Call) oracle.Result {
				return writeContent(open(d.create(c.Thread)))
			}},
			{Name: "write-and-close", Verify: verifyWrite, Do: func(d *disk, c subject.Call) oracle.Result {
				file := open(d.create(c.Thread))
				defer file.Close()
				return writeContent(file)
			}},
		},
		Workload: subject.Workload{Threads: 2, Ops: 2, Prefill: -1},
		Claim:    oracle.WaitFree,
		Bounds: oracle.Bounds{
			WaitFree: func(oracle.Load) int { return callSteps },
			// The finalizers of all earlier calls may run between two completions.
			LockFree: func(l oracle.Load) int { return l.Threads*callSteps + (l.Size+l.Threads)*finalizerSteps },
		},
	}
}

func writeContent(file io.Writer) oracle.Result {
	written, err := file.Write([]byte(fileContent))
	return oracle.Pair(written, err == nil)
}

func verifyWrite(_ *disk, _ subject.Call, r oracle.Result) error {
	if r.Failed() || r.Value() != len(fileContent) {
		return fmt.Errorf("the file was closed after %d of %d bytes", r.Value(), len(fileContent))
	}
	return nil
}
