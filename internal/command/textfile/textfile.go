// Package textfile reads text as editors and shells save it.
package textfile

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/chaos/chaos/internal/engine/exit"
)

// Text is the content of a file.
type Text struct {
	// Bytes is UTF-8 with no byte-order mark, and its lines end in LF.
	Bytes []byte
	// Legacy says that the file held bytes of some code page. Each run of them is
	// now U+FFFD, which a reader must refuse wherever the text has a meaning.
	Legacy bool
}

// Read decodes the file at path, which may hold limit bytes at most. Its errors
// are bad input.
func Read(path string, limit int64) (Text, error) {
	raw, err := readAtMost(path, limit)
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	}
	if err != nil {
		return Text{}, exit.BadInputf("%s: %w", path, err)
	}
	return Decode(raw), nil
}

func readAtMost(path string, limit int64) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }()
	tooLarge := fmt.Errorf("the file is larger than the limit of %g MiB", float64(limit)/(1<<20))
	if info, err := file.Stat(); err == nil && info.Size() > limit {
		return nil, tooLarge
	}
	// A pipe has no size, so the read is limited too.
	raw, err := io.ReadAll(io.LimitReader(file, limit+1))
	if int64(len(raw)) > limit {
		return nil, tooLarge
	}
	return raw, err
}

// Decode converts UTF-8, UTF-16 or UTF-32 text with any line endings.
func Decode(raw []byte) Text {
	if wide := wideEncoding(raw); wide != nil {
		// These decoders replace what they cannot read, and never fail.
		raw, _ = wide.NewDecoder().Bytes(raw)
	}
	legacy := !utf8.Valid(raw)
	if legacy {
		raw = bytes.ToValidUTF8(raw, []byte(string(utf8.RuneError)))
	}
	const byteOrderMark, dosEndOfFile = "\ufeff", "\x1a"
	raw = bytes.TrimSuffix(bytes.TrimLeft(raw, byteOrderMark), []byte(dosEndOfFile))
	if bytes.ContainsRune(raw, '\r') {
		for _, ending := range []string{"\r\r\n", "\r\n", "\r"} {
			raw = bytes.ReplaceAll(raw, []byte(ending), []byte("\n"))
		}
	}
	return Text{Bytes: raw, Legacy: legacy}
}

// wideEncoding tells the encoding from the byte-order mark, or else from the zero
// bytes around the first character. It returns nil for UTF-8.
func wideEncoding(raw []byte) encoding.Encoding {
	at := func(i int, want string) bool { return len(raw) > i && bytes.HasPrefix(raw[i:], []byte(want)) }
	switch {
	case at(0, "\xff\xfe\x00\x00"), at(1, "\x00\x00\x00"):
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
	case at(0, "\x00\x00"):
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)
	case at(0, "\xff\xfe"), at(1, "\x00"):
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case at(0, "\xfe\xff"), at(0, "\x00"):
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	}
	return nil
}

// Line returns the number, from 1, of the line that holds the byte at offset.
func (t Text) Line(offset int) int {
	return 1 + bytes.Count(t.Bytes[:max(0, min(offset, len(t.Bytes)))], []byte("\n"))
}
