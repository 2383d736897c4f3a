package instrument

import (
	"os"
	"path/filepath"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestRivalsAllSeeAWholeEntry(t *testing.T) {
	c := cache(t.TempDir())
	var rivals sync.WaitGroup
	for range 8 {
		rivals.Go(func() {
			dir, err := c.put("entry", map[string][]byte{"a": nil, "b/c": nil})
			assert.NoError(t, err)
			assert.FileExists(t, filepath.Join(dir, "a"))
			assert.FileExists(t, filepath.Join(dir, "b", "c"))
		})
	}
	rivals.Wait()
	entries, err := os.ReadDir(string(c))
	require.NoError(t, err)
	assert.Len(t, entries, 1)
}

func TestTrimmingTakesOnlyOurOwnUnusedEntries(t *testing.T) {
	root := t.TempDir()
	t.Setenv("CHAOS_CACHE", root)
	theirs := filepath.Join(root, "thesis")
	require.NoError(t, os.Mkdir(theirs, 0o755))
	unused, err := CacheEntry("unused")
	require.NoError(t, err)
	used, err := CacheEntry("used")
	require.NoError(t, err)
	long := time.Now().Add(-2 * keep)
	for _, path := range []string{theirs, unused, used, filepath.Join(filepath.Dir(used), "trimmed")} {
		require.NoError(t, os.Chtimes(path, long, long))
	}
	Keep(filepath.Join(used, "binary"))

	_, err = openCache()
	require.NoError(t, err)
	assert.NoDirExists(t, unused)
	assert.DirExists(t, used)
	assert.DirExists(t, theirs)
}
