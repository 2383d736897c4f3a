package finalizer

import (
	"io/fs"
	"runtime"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestKeepAliveWritesUnderTheRealCollector(t *testing.T) {
	data := make([]byte, 50_000)
	done := make(chan error)
	go func() {
		var err error
		for i := 0; i < 20 && err == nil; i++ {
			_, err = OpenKeepAlive(new(Descriptor)).Write(data)
		}
		done <- err
	}()
	for {
		select {
		case err := <-done:
			require.NoError(t, err)
			return
		default:
			runtime.GC()
		}
	}
}

func TestCloseNeedsNoFinalizer(t *testing.T) {
	d := new(Descriptor)
	f := OpenKeepAlive(d)
	written, err := f.Write([]byte("abc"))
	require.NoError(t, err)
	require.Equal(t, 3, written)

	f.Close()
	_, err = f.Write([]byte("d"))
	require.ErrorIs(t, err, fs.ErrClosed)
	require.Equal(t, 3, d.size.Load("test"))
}

func TestAForgottenFileIsClosed(t *testing.T) {
	d := new(Descriptor)
	OpenKeepAlive(d)
	for collections := 0; !d.closed.Load("test"); collections++ {
		require.Less(t, collections, 10_000)
		runtime.GC()
	}
}
