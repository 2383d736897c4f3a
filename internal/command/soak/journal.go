package soak

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/chaos/chaos/internal/command/store"
	"github.com/chaos/chaos/internal/command/textfile"
	"github.com/chaos/chaos/internal/engine/exit"
	"github.com/chaos/chaos/internal/result"
	"github.com/chaos/chaos/oracle"
)

const (
	journalFile    = "journal.jsonl"
	maxJournalSize = 256 << 20
)

// journal is all that a soak knows, but for the failures, which have files of their own.
//
// Its file has one JSON object on each line: the header, then entries. An entry
// holds a whole clock or a whole ledger and replaces the one before it, so a line
// that is torn or lost costs some recent work, and nothing is ever counted twice.
type journal struct {
	header
	clock clock
	// ledgers has one element for each target.
	ledgers []ledger
	// notes tell what was wrong with the folder.
	notes []string
}

type header struct {
	Format int    `json:"format"`
	Seed   uint64 `json:"seed"`
	Shard  Shard  `json:"shard"`
	// Targets says what the command was.
	Targets []plannedTarget `json:"targets"`
	// Merged lists the soaks that a merged folder was made of.
	Merged *[]part `json:"merged,omitempty"`
}

type plannedTarget struct {
	identity
	// Settings is a fingerprint.
	Settings string `json:"settings,omitempty"`
}

// part names the seeds that one soak covered.
type part struct {
	// Targets is a fingerprint.
	Targets string `json:"targets"`
	Seed    uint64 `json:"seed"`
	Shard   Shard  `json:"shard"`
}

type clock struct {
	// Seconds counts all the time searched, and Spent the part of it that counts
	// against the duration: that since the soak last finished.
	Seconds  float64 `json:"seconds"`
	Spent    float64 `json:"spent"`
	Finished bool    `json:"finished,omitempty"`
}

// ledger is the state of one target.
type ledger struct {
	Target int `json:"target"`
	// Next is above every round that Cases counts.
	Next  int     `json:"next"`
	Cases tallies `json:"cases"`
}

type entry struct {
	Clock  *clock  `json:"clock,omitempty"`
	Ledger *ledger `json:"ledger,omitempty"`
}

func newJournal(h header) *journal {
	h.Format = result.Format
	j := &journal{header: h, ledgers: make([]ledger, len(h.Targets))}
	for i := range j.ledgers {
		j.ledgers[i].Target = i
	}
	return j
}

func appendLine[T header | entry](lines []byte, value T) []byte {
	line, _ := json.Marshal(value) // plain data always encodes
	return append(append(lines, line...), '\n')
}

// snapshot encodes the journal with no entry that another replaces.
func (j *journal) snapshot() []byte {
	lines := appendLine(appendLine(nil, j.header), entry{Clock: &j.clock})
	for i := range j.ledgers {
		if len(j.ledgers[i].Cases) > 0 {
			lines = appendLine(lines, entry{Ledger: &j.ledgers[i]})
		}
	}
	return lines
}

// readJournal reads the journal in dir. Its errors are bad input.
func readJournal(dir string) (*journal, error) {
	path := filepath.Join(dir, journalFile)
	text, err := textfile.Read(path, maxJournalSize)
	if err != nil {
		return nil, err
	}
	return parseJournal(path, text)
}

func parseJournal(path string, text textfile.Text) (*journal, error) {
	first, rest, _ := bytes.Cut(text.Bytes, []byte("\n"))
	var h header
	if err := store.Decode(path, first, &h); err != nil {
		return nil, err
	}
	if err := h.check(); err != nil {
		return nil, exit.BadInputf("%s:1: not the header of a journal: %w", path, err)
	}
	j := newJournal(h)
	number, firstBad, bad := 1, 0, 0
	for line := range bytes.Lines(rest) {
		number++
		if len(bytes.TrimSpace(line)) > 0 && !j.apply(line) {
			firstBad, bad = cmp.Or(firstBad, number), bad+1
		}
	}
	if bad > 0 {
		j.notes = append(j.notes, fmt.Sprintf("%s:%d: skipped %s, cut short or damaged", path, firstBad, result.Plural(bad, "line")))
	}
	return j, nil
}

func (h *header) check() error {
	if h.Targets == nil {
		return errors.New("it lists no targets")
	}
	if slices.ContainsFunc(h.Targets, func(t plannedTarget) bool { return !canExpect(t.Expect) }) {
		return errors.New("a target expects an unknown verdict")
	}
	for _, p := range h.parts() {
		if err := p.Shard.check(); err != nil {
			return fmt.Errorf("shard %w", err)
		}
	}
	return nil
}

func (h *header) parts() []part {
	if h.Merged != nil {
		return *h.Merged
	}
	return []part{{Targets: fingerprint(h.Targets), Seed: h.Seed, Shard: h.Shard}}
}

// apply takes in an entry, and reports whether it was a sound one.
func (j *journal) apply(line []byte) bool {
	var e entry
	switch err := json.Unmarshal(line, &e); {
	case err != nil:
		return false
	case e.Clock != nil && 0 <= e.Clock.Spent && e.Clock.Spent <= e.Clock.Seconds && e.Clock.Seconds < maxSeconds:
		j.clock = *e.Clock
	case e.Ledger != nil && e.Ledger.sound(len(j.ledgers)):
		j.ledgers[e.Ledger.Target] = *e.Ledger
	default:
		return false
	}
	return true
}

// These limits, far above real use, keep durations and seeds from overflowing.
const (
	maxSeconds = 1e9
	maxRounds  = 1<<31 - 1
)

func (l *ledger) sound(targets int) bool {
	return 0 <= l.Target && l.Target < targets && 0 <= l.Next && l.Next < maxRounds &&
		!slices.ContainsFunc(l.Cases, func(t *tally) bool { return t == nil || !t.sound() })
}

func (t *tally) sound() bool {
	sum := &t.Sum
	return min(t.Seeds, t.Passed, t.Cut, sum.Schedules) >= 0 && sum.Steps >= 0 && canExpect(sum.Expect) &&
		sum.Failure == nil && sum.Witnesses == nil &&
		!slices.ContainsFunc(sum.Operations, func(o result.Operation) bool { return len(o.Histogram) > 65 }) &&
		!slices.ContainsFunc(t.Findings, func(f *finding) bool { return f == nil || !f.sound() })
}

func (f *finding) sound() bool {
	inFolder := f.File == "" || filepath.IsLocal(f.File) && !strings.ContainsAny(f.File, `/\`)
	return inFolder && f.Kind != "" && f.Count >= 0 && len(f.Examples) > 0
}

func canExpect(v oracle.Verdict) bool {
	return slices.Contains([]oracle.Verdict{oracle.Pass, oracle.Safety, oracle.Progress, oracle.Leak, oracle.Inconclusive}, v)
}

// tallies lists every case, with an empty tally for each target that never ran.
func (j *journal) tallies() tallies {
	var all tallies
	for i, l := range j.ledgers {
		if all = append(all, l.Cases...); len(l.Cases) == 0 {
			all = append(all, &tally{Sum: j.Targets[i].blank()})
		}
	}
	return all
}

// loadFailures reads the failure files in dir. A finding whose file is lost
// stands all the same, and the next failure of its cause takes the file's place.
func (j *journal) loadFailures(dir string) {
	for _, t := range j.tallies() {
		for _, f := range t.Findings {
			if f.File == "" {
				continue
			}
			failure, err := store.ReadFailure(filepath.Join(dir, f.File))
			if err != nil {
				f.File, f.failure = "", nil
				j.notes = append(j.notes, "a failure has lost its trace: "+err.Error())
				continue
			}
			// The file is written first, so it may be newer than the journal.
			if f.failure = failure; failure.Size != f.Size {
				f.Size, f.Reason = failure.Size, failure.Reason
			}
		}
	}
}

// saveFailure writes a finding's failure into dir, over the larger one of its cause.
func saveFailure(dir string, t *tally, f *finding) error {
	name := store.FileName(identify(&t.Sum).Title(), failureKey(&t.Sum, f.Kind, f.Cause))
	if err := store.WriteFailure(filepath.Join(dir, name), f.failure); err != nil {
		return err
	}
	f.File = name
	return nil
}
