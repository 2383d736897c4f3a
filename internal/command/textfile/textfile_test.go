package textfile_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/chaos/chaos/internal/command/textfile"
	"github.com/chaos/chaos/internal/engine/exit"
)

func TestDecodeEveryEncodingAndLineEnding(t *testing.T) {
	const clean = "about: naïve → 😀\n\nops: 2\n"
	for name, e := range map[string]encoding.Encoding{
		"UTF-8":              unicode.UTF8,
		"UTF-8 with BOM":     unicode.UTF8BOM,
		"UTF-16LE":           unicode.UTF16(unicode.LittleEndian, unicode.UseBOM),
		"UTF-16BE":           unicode.UTF16(unicode.BigEndian, unicode.UseBOM),
		"UTF-16LE, unmarked": unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM),
		"UTF-16BE, unmarked": unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
		"UTF-32LE":           utf32.UTF32(utf32.LittleEndian, utf32.UseBOM),
		"UTF-32BE":           utf32.UTF32(utf32.BigEndian, utf32.UseBOM),
	} {
		for _, ending := range []string{"\n", "\r\n", "\r", "\r\r\n"} {
			raw, err := e.NewEncoder().String(strings.ReplaceAll(clean, "\n", ending))
			require.NoError(t, err)
			assert.Equal(t, textfile.Text{Bytes: []byte(clean)}, textfile.Decode([]byte(raw)), "%s %q", name, ending)
		}
	}
}

func TestLegacyBytesAreMarked(t *testing.T) {
	text := textfile.Decode([]byte("a\n# caf\xe9\n"))
	assert.Equal(t, textfile.Text{Bytes: []byte("a\n# caf\ufffd\n"), Legacy: true}, text)
	assert.Equal(t, []int{1, 1, 2, 3}, []int{text.Line(-1), text.Line(1), text.Line(2), text.Line(99)})
}

func TestReadStopsAtTheLimit(t *testing.T) {
	path := filepath.Join(t.TempDir(), "file")
	require.NoError(t, os.WriteFile(path, []byte(strings.Repeat("a", 1<<19)), 0o666))

	text, err := textfile.Read(path, 1<<19)
	require.NoError(t, err)
	assert.Len(t, text.Bytes, 1<<19)

	_, err = textfile.Read(path, 1<<18)
	assert.EqualError(t, err, path+": the file is larger than the limit of 0.25 MiB")
	assert.Equal(t, exit.Usage, exit.Of(err))

	_, err = textfile.Read(path+".missing", 1)
	assert.ErrorIs(t, err, os.ErrNotExist)
}
