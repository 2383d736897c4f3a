package instrument

import (
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"time"
)

// cache is a folder of entries that are named by their content. An entry is a
// folder that appears whole or not at all, so invocations can share it.
type cache string

const (
	// keep is how long an unused entry stays, and trimEvery how often that is checked.
	keep      = 48 * time.Hour
	trimEvery = time.Hour
)

// CacheEntry returns a folder of that name in the cache, which is $CHAOS_CACHE
// or else in the user's cache folder. It is removed after two days without use.
func CacheEntry(name string) (string, error) {
	c, err := openCache()
	if err != nil {
		return "", err
	}
	return c.put(name, nil)
}

// Keep marks the cache entry that holds a file as still in use.
func Keep(file string) { touch(filepath.Dir(file)) }

func openCache() (cache, error) {
	var candidates []string
	if dir := os.Getenv("CHAOS_CACHE"); dir != "" {
		candidates = []string{dir}
	} else {
		if dir, err := os.UserCacheDir(); err == nil {
			candidates = []string{filepath.Join(dir, "chaos")}
		}
		// Containers often have a place for Go's cache, and no home.
		if dir := os.Getenv("GOCACHE"); filepath.IsAbs(dir) {
			candidates = append(candidates, filepath.Join(dir, "chaos"))
		}
	}
	err := os.ErrNotExist
	for _, dir := range candidates {
		// Trimming must never meet files of the user's, whatever CHAOS_CACHE names.
		if dir, err = filepath.Abs(filepath.Join(dir, "instrumented")); err == nil {
			err = os.MkdirAll(dir, 0o755)
		}
		if err == nil {
			cache(dir).trim()
			return cache(dir), nil
		}
	}
	return "", fmt.Errorf("no folder for the build cache (set CHAOS_CACHE to a writable one): %w", err)
}

// get returns an entry's folder, and whether it exists.
func (c cache) get(name string) (string, bool) {
	dir := filepath.Join(string(c), name)
	_, err := os.Stat(dir)
	if err == nil {
		touch(dir)
	}
	return dir, err == nil
}

// put makes an entry from files by their slash-separated paths, unless it exists.
func (c cache) put(name string, files map[string][]byte) (string, error) {
	dir, exists := c.get(name)
	if exists {
		return dir, nil
	}
	draft, err := os.MkdirTemp(string(c), "draft-")
	if err != nil {
		return "", fmt.Errorf("writing the build cache (CHAOS_CACHE moves it): %w", err)
	}
	defer os.RemoveAll(draft) //nolint:errcheck // trimming removes what is left
	for name, text := range files {
		path := filepath.Join(draft, filepath.FromSlash(name))
		if err = os.MkdirAll(filepath.Dir(path), 0o755); err == nil {
			err = os.WriteFile(path, text, 0o644)
		}
		if err != nil {
			return "", fmt.Errorf("writing the build cache: %w", err)
		}
	}
	if err := os.Rename(draft, dir); err != nil {
		if _, raced := c.get(name); !raced {
			return "", fmt.Errorf("writing the build cache: %w", err)
		}
	}
	return dir, nil
}

// file stores one file, and returns its path.
func (c cache) file(name string, text []byte) (string, error) {
	dir, err := c.put("file-"+digest(name, text), map[string][]byte{name: text})
	return filepath.Join(dir, name), err
}

// discard removes an entry, in such a way that nobody sees half of it.
func (c cache) discard(name string) {
	doomed := filepath.Join(string(c), fmt.Sprintf("doomed-%d-%s", os.Getpid(), name))
	if os.Rename(filepath.Join(string(c), name), doomed) == nil {
		_ = os.RemoveAll(doomed) // the next trim tries again
	}
}

func (c cache) trim() {
	stamp := filepath.Join(string(c), "trimmed")
	if info, err := os.Stat(stamp); err == nil && time.Since(info.ModTime()) < trimEvery {
		return
	}
	if os.WriteFile(stamp, []byte(time.Now().String()), 0o644) != nil {
		return
	}
	entries, _ := os.ReadDir(string(c)) // trimming is only housekeeping
	for _, entry := range entries {
		if info, err := entry.Info(); err == nil && time.Since(info.ModTime()) > keep {
			c.discard(entry.Name())
		}
	}
}

func touch(path string) {
	now := time.Now()
	_ = os.Chtimes(path, now, now) // at worst, the entry is made again
}

// digest hashes plain data.
func digest(parts ...any) string {
	hash := sha256.New()
	if err := json.NewEncoder(hash).Encode(parts); err != nil {
		panic(err)
	}
	return hex.EncodeToString(hash.Sum(nil)[:12])
}
