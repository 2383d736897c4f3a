package soak

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"time"

	"github.com/gofrs/flock"

	"github.com/chaos/chaos/internal/command/store"
	"github.com/chaos/chaos/internal/engine/exit"
)

// folder is an output folder that this process has to itself.
type folder struct {
	dir  string
	lock *flock.Flock
	// file is the journal, open for appending. It holds size bytes, and is
	// rewritten when it would pass limit.
	file        *os.File
	size, limit int
}

// lockFolder takes a lock that the system drops when the process dies.
func lockFolder(dir string) (*folder, error) {
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return nil, cannotWrite(dir, err)
	}
	// A soak that was just killed may need a moment to be gone.
	ctx, cancel := context.WithTimeout(context.Background(), 300*time.Millisecond)
	defer cancel()
	lock := flock.New(filepath.Join(dir, ".lock"), flock.SetPermissions(0o666))
	switch _, err := lock.TryLockContext(ctx, 20*time.Millisecond); {
	case errors.Is(err, context.DeadlineExceeded):
		return nil, exit.BadInputf("another soak is running in %s; give each its own --out", dir)
	case err != nil:
		return nil, cannotWrite(dir, err)
	}
	removeLeftovers(dir)
	return &folder{dir: dir, lock: lock}, nil
}

// leftover matches the temporary file of a store.WriteFile that was killed halfway.
var leftover = regexp.MustCompile(`^\.[A-Z2-7]{26}\.tmp$`)

func removeLeftovers(dir string) {
	entries, _ := os.ReadDir(dir) // leftovers only waste space
	for _, e := range entries {
		if leftover.MatchString(e.Name()) {
			_ = os.Remove(filepath.Join(dir, e.Name()))
		}
	}
}

func cannotWrite(path string, err error) error {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	}
	return fmt.Errorf("cannot write %s: %w", path, err)
}

func holds(dir, name string) bool {
	_, err := os.Stat(filepath.Join(dir, name))
	return err == nil
}

// rewrite replaces the journal by a snapshot, in one step.
func (f *folder) rewrite(j *journal) error {
	// Windows cannot replace a file that is open.
	f.closeJournal()
	path, snapshot := filepath.Join(f.dir, journalFile), j.snapshot()
	err := store.WriteFile(path, snapshot)
	if err != nil {
		return err
	}
	if f.file, err = os.OpenFile(path, os.O_WRONLY|os.O_APPEND, 0); err != nil {
		return cannotWrite(path, err)
	}
	const slack = 64 << 10
	f.size, f.limit = len(snapshot), 3*len(snapshot)+slack
	return nil
}

// append writes the clock and the ledgers of some targets. If durable is set,
// they have reached the disk when it returns.
func (f *folder) append(j *journal, targets []int, durable bool) error {
	var lines []byte
	for _, target := range targets {
		lines = appendLine(lines, entry{Ledger: &j.ledgers[target]})
	}
	lines = appendLine(lines, entry{Clock: &j.clock})
	if f.size += len(lines); f.size > f.limit {
		return f.rewrite(j)
	}
	_, err := f.file.Write(lines)
	if err == nil && durable {
		err = f.file.Sync()
	}
	if err != nil {
		return cannotWrite(filepath.Join(f.dir, journalFile), err)
	}
	return nil
}

func (f *folder) closeJournal() {
	if f.file != nil {
		_ = f.file.Close() // whatever must last has been synced
		f.file = nil
	}
}

func (f *folder) close() {
	f.closeJournal()
	_ = f.lock.Close() // the lock ends with the process in any case
}

// difference says how the command that a header records differs from another, if it does.
func (h *header) difference(want *header) string {
	switch {
	case h.Merged != nil:
		return "a merged report"
	case h.Shard != want.Shard:
		return fmt.Sprintf("shard %s of a soak, not %s", h.Shard, want.Shard)
	case h.Seed != want.Seed:
		return fmt.Sprintf("a soak with seed %d, not %d", h.Seed, want.Seed)
	}
	for _, t := range want.Targets {
		i := slices.IndexFunc(h.Targets, func(old plannedTarget) bool { return old.Title() == t.Title() })
		if i < 0 {
			return fmt.Sprintf("a soak that lacks the case %q", t.Title())
		}
		if h.Targets[i] != t {
			return fmt.Sprintf("a soak with other settings for the case %q", t.Title())
		}
	}
	for i, old := range h.Targets {
		if !slices.Contains(want.Targets, old) {
			return fmt.Sprintf("a soak that also has the case %q", old.Title())
		}
		if i >= len(want.Targets) || want.Targets[i] != old {
			return "a soak with these cases in another order"
		}
	}
	return ""
}

// defaultFolder returns a folder under parent for a soak that was given none:
// that of an unfinished soak of the same command, or else a new one.
func defaultFolder(parent string, h header, anySeed bool) string {
	prefix := "soak-" + fingerprint(header{Shard: h.Shard, Targets: h.Targets})[:6] + "-"
	if anySeed {
		names, _ := fs.Glob(os.DirFS(parent), prefix+"*") // the pattern is well formed
		for _, name := range names {
			dir := filepath.Join(parent, name)
			if j, err := readJournal(dir); err == nil && !j.clock.Finished {
				return dir
			}
		}
	}
	return filepath.Join(parent, fmt.Sprint(prefix, h.Seed))
}
