package instrument

import (
	"encoding/json"
	"path/filepath"
)

// overlay says what the go command must see in place of each file.
type overlay map[string]standIn

// standIn is a file in the cache, or the text of one.
type standIn struct {
	path string
	text []byte
	// removed hides the file.
	removed bool
}

func (o overlay) add(path string, text []byte) { o[path] = standIn{text: text} }

// save returns the file to give to -overlay. Its path identifies its content.
func (o overlay) save(c cache) (_ string, err error) {
	replace := map[string]string{}
	for path, file := range o {
		if file.path == "" && !file.removed {
			if file.path, err = c.file(filepath.Base(path), file.text); err != nil {
				return "", err
			}
		}
		replace[path] = file.path
	}
	text, err := json.Marshal(struct{ Replace map[string]string }{replace})
	if err != nil {
		return "", err
	}
	return c.file("overlay.json", text)
}
