package soak

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/chaos/chaos/internal/command/store"
	"github.com/chaos/chaos/internal/engine/exit"
)

// source is one folder to merge.
type source struct {
	dir  string
	seed uint64
	// parts is empty for a folder that no soak went into.
	parts     []part
	merged    bool
	cases     tallies
	schedules int
	notes     []string
}

func readSource(dir string) (*source, error) {
	if !holds(dir, journalFile) {
		return readRun(dir)
	}
	j, err := readJournal(dir)
	if err != nil {
		return nil, err
	}
	j.loadFailures(dir)
	s := &source{dir: dir, seed: j.Seed, parts: j.parts(), merged: j.Merged != nil, cases: j.tallies(), schedules: j.status().Schedules}
	if !s.merged {
		s.notes = []string{j.summary()}
	}
	s.notes = append(s.notes, j.notes...)
	return s, nil
}

func readRun(path string) (*source, error) {
	res, err := store.ReadResult(path)
	if err != nil {
		return nil, err
	}
	s := &source{dir: path, seed: res.Seed, notes: res.Notes}
	for _, c := range res.Cases {
		s.cases = append(s.cases, tallyOf(c, res.Seed, false))
	}
	if res.Interrupted {
		s.notes = append(s.notes, "the run in "+path+" was interrupted")
	}
	return s, nil
}

// findSources lists the result folders at or below a path, or else the result
// file that it is. It passes over what an earlier merge wrote to out.
func findSources(path, out string) ([]string, error) {
	info, err := os.Stat(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, exit.BadInputf("%s: no such folder", path)
	}
	if err != nil {
		return nil, exit.BadInput(err)
	}
	if !info.IsDir() {
		if filepath.Base(path) == journalFile {
			path = filepath.Dir(path)
		}
		return []string{path}, nil
	}
	var dirs []string
	err = fs.WalkDir(os.DirFS(path), ".", func(name string, e fs.DirEntry, err error) error {
		dir := filepath.Join(path, name)
		if err != nil || !e.IsDir() || !holds(dir, journalFile) && !holds(dir, store.ResultFile) || isEarlierMerge(dir, out) {
			return err
		}
		dirs = append(dirs, dir)
		return fs.SkipDir
	})
	if err != nil {
		return nil, exit.BadInputf("%s: %w", path, err)
	}
	return dirs, nil
}

// readSources reads what findSources finds. Its errors are bad input.
func readSources(paths []string, out string) (sources []*source, notes []string, err error) {
	for _, path := range paths {
		dirs, err := findSources(path, out)
		if err != nil {
			return nil, nil, err
		}
		if len(dirs) == 0 && !isEarlierMerge(path, out) {
			return nil, nil, exit.BadInputf("%s holds no %s or %s; name a folder that was given to --out", path, journalFile, store.ResultFile)
		}
		for _, dir := range dirs {
			s, err := readSource(dir)
			if err != nil {
				return nil, nil, err
			}
			// A soak that is named twice shows as a repeated shard.
			if len(s.parts) == 0 && slices.ContainsFunc(sources, func(s *source) bool { return sameFile(s.dir, dir) }) {
				notes = append(notes, dir+" is repeated, and counts once")
				continue
			}
			sources = append(sources, s)
		}
	}
	if len(sources) == 0 {
		return nil, nil, exit.BadInputf("%s is already merged; leave out --out to render it again", out)
	}
	return sources, notes, nil
}

func sameFile(a, b string) bool {
	first, firstErr := os.Stat(a)
	second, secondErr := os.Stat(b)
	return firstErr == nil && secondErr == nil && os.SameFile(first, second)
}

func isEarlierMerge(dir, out string) bool { return sameFile(dir, out) && isMerged(dir) }

func isMerged(dir string) bool {
	j, err := readJournal(dir)
	return err == nil && j.Merged != nil
}
