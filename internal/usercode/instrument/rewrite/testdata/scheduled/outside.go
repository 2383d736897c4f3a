package main

import (
	"bufio"
	"fmt"
	"io"
	"iter"
	"log"
	"net"
	"os"
	"runtime"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/pingcap/failpoint"

	"github.com/chaos/chaos/probe/testdata/scheduled/native"
)

var exit = os.Exit

type fakeConn struct{ net.Conn }

func (fakeConn) Close() error { return nil }

// journal takes a lock while its logger holds a real one.
type journal struct {
	sync.Mutex
	lines int
}

func (j *journal) Write(p []byte) (int, error) {
	j.Lock()
	defer j.Unlock()
	j.lines++
	return len(p), nil
}

func init() {
	expect("file", "refused os.ReadFile in outside.go", func() any { _, err := os.ReadFile("go.mod"); return err })
	expect("reader", "refused (*os.File).Read in outside.go", func() any { _, err := io.Reader(os.Stdin).Read(nil); return err })
	expect("connection", "refused (*net.TCPConn).Close in outside.go", func() any { return net.Conn(new(net.TCPConn)).Close() })
	expect("faked connection", "<nil>", func() any { return net.Conn(fakeConn{}).Close() })
	expect("buffered reader", "refused bufio.NewReader on *os.File in outside.go", func() any { return bufio.NewReader(os.Stdin) })
	expect("assembly", "refused assembly function native.Nothing in outside.go", func() any { native.Nothing(); return nil })
	expect("markers", "ok", func() any {
		failpoint.Inject("before-commit", func() { panic("not armed") })
		failpoint.InjectCall("with-arguments", 1)
		failpoint.Eval("example.com/path/evaluated")
		return "ok"
	})
	adding := func(yield func(int32) bool) {
		for total := new(atomic.Int32); yield(total.Add(1)); {
		}
	}
	expect("pulled iterator", "ok", func() any {
		return twice(func() { next, stop := iter.Pull(adding); next(); next(); stop() })
	})
	pulled := func() func() (int32, bool) { next, _ := iter.Pull(adding); return next }
	pull := func(next func() (int32, bool)) { next() }
	expectConflict("shared iterator", pulled, pull, pull)
	older := pulled()
	expect("iterator from init", "refused an iterator from iter.Pull that was made outside the run in outside.go", func() any { older(); return nil })
	expect("forced collection", "refused runtime.GC with finalizers or weak pointers in use in outside.go", func() any {
		runtime.SetFinalizer(new(journal), func(*journal) {})
		runtime.GC()
		return nil
	})
	expect("exit", "panic os.Exit(3)", func() any { exit(3); return nil })
	expect("fatal", "panic log.Fatalf: 1 left", func() any { log.Fatalf("%d left", 1); return nil })
	expect("harmless", "ok", func() any {
		fmt.Fprint(os.Stdout, "")
		os.Stderr.WriteString(os.Getenv("NO SUCH VARIABLE"))
		io.Copy(io.Discard, strings.NewReader("text"))
		return "ok"
	})
	expect("logging", "2", func() any {
		j := new(journal)
		logger := log.New(j, "", 0)
		twice(func() { logger.Println("line") })
		return j.lines
	})
}
