// Package store writes and reads failure files and result files.
package store

import (
	"crypto/rand"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/chaos/chaos/internal/result"
)

// ResultFile is the name of the result in an output folder.
const ResultFile = "result.json"

// WriteFile replaces the file at path in one step, so that a crash leaves the old
// content or the new. It creates the folders above it.
func WriteFile(path string, data []byte) error {
	if err := replace(path, data); err != nil {
		if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
			err = pathErr.Err
		}
		return fmt.Errorf("cannot write %s: %w", path, err)
	}
	return nil
}

func replace(path string, data []byte) error {
	dir := filepath.Dir(path)
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return err
	}
	file, err := os.OpenFile(filepath.Join(dir, "."+rand.Text()+".tmp"), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return err
	}
	if _, err = file.Write(data); err == nil {
		err = file.Sync()
	}
	if closeErr := file.Close(); err == nil {
		err = closeErr
	}
	if err == nil {
		err = os.Rename(file.Name(), path)
	}
	if err != nil {
		_ = os.Remove(file.Name())
		return err
	}
	syncFolder(dir)
	return nil
}

// syncFolder makes a rename last. Not every system can, and the file is whole anyway.
func syncFolder(dir string) {
	if folder, err := os.Open(dir); err == nil {
		_ = folder.Sync()
		_ = folder.Close()
	}
}

// SaveFailure writes a failure into dir and sets its File. The name ends in a hash
// of the content, so a failure never overwrites another, nor piles up copies of itself.
func SaveFailure(dir string, failure *result.Failure) error {
	data, err := encodeFailure(*failure)
	if err != nil {
		return err
	}
	return WriteFailure(filepath.Join(dir, FileName(failure.Scenario+"-"+failure.Case, string(data))), failure)
}

// WriteFailure writes a failure at path and sets its File.
func WriteFailure(path string, failure *result.Failure) error {
	data, err := encodeFailure(*failure)
	if err == nil {
		err = WriteFile(path, data)
	}
	if err == nil {
		failure.File = path
	}
	return err
}

func encodeFailure(failure result.Failure) ([]byte, error) {
	failure.Format, failure.File = result.Format, ""
	return encode(failure)
}

// FileName returns a JSON file's name that recalls title, is safe on any system and
// in any shell, and differs for each identity.
func FileName(title, identity string) string {
	sum := sha256.Sum256([]byte(identity))
	return fmt.Sprintf("%s-%x.json", slug(title), sum[:5])
}

// SaveFailures saves a case's failure, its witnesses and its causes, but for those that have a File.
func SaveFailures(dir string, c *result.Case) error {
	for _, failure := range failuresOf(c) {
		if failure.File != "" {
			continue
		}
		if err := SaveFailure(dir, failure); err != nil {
			return err
		}
	}
	return nil
}

// WriteResult writes ResultFile into dir. It names failure files without their
// folder, so that dir can be moved.
func WriteResult(dir string, res *result.Result) error {
	stored := *res
	stored.Format, stored.Cases = result.Format, make([]result.Case, len(res.Cases))
	for i, c := range res.Cases {
		c.Failure, c.Witnesses = withoutFolder(c.Failure), slices.Clone(c.Witnesses)
		for j := range c.Witnesses {
			c.Witnesses[j].Failure = withoutFolder(c.Witnesses[j].Failure)
		}
		c.Causes = slices.Clone(c.Causes)
		for j := range c.Causes {
			c.Causes[j].Failure = withoutFolder(c.Causes[j].Failure)
		}
		stored.Cases[i] = c
	}
	data, err := encode(stored)
	if err != nil {
		return err
	}
	return WriteFile(filepath.Join(dir, ResultFile), data)
}

func withoutFolder(failure *result.Failure) *result.Failure {
	if failure == nil {
		return nil
	}
	moved := *failure
	moved.File = baseName(failure.File)
	return &moved
}

// baseName is the last part of a path that any system may have written.
func baseName(path string) string { return path[strings.LastIndexAny(path, `/\`)+1:] }

func failuresOf(c *result.Case) []*result.Failure {
	failures := []*result.Failure{c.Failure}
	for _, witness := range c.Witnesses {
		failures = append(failures, witness.Failure)
	}
	for _, cause := range c.Causes {
		failures = append(failures, cause.Failure)
	}
	return slices.DeleteFunc(failures, func(f *result.Failure) bool { return f == nil })
}

func encode[T any](value T) ([]byte, error) {
	data, err := json.MarshalIndent(value, "", " ")
	return append(data, '\n'), err
}

func slug(name string) string {
	const maxLength = 80
	words := strings.FieldsFunc(strings.ToLower(name), func(r rune) bool {
		return r != '_' && (r < 'a' || r > 'z') && (r < '0' || r > '9')
	})
	if len(words) == 0 {
		return "failure"
	}
	joined := strings.Join(words, "-")
	return joined[:min(len(joined), maxLength)]
}
