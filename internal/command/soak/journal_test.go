package soak

import (
	"bytes"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding/unicode"

	"github.com/chaos/chaos/internal/command/textfile"
	"github.com/chaos/chaos/internal/engine/exit"
	"github.com/chaos/chaos/internal/result"
	"github.com/chaos/chaos/oracle"
)

const fixture = "testdata/v1"

func fixtureJournal(t testing.TB) []byte {
	data, err := os.ReadFile(filepath.Join(fixture, journalFile))
	require.NoError(t, err)
	return data
}

func parse(data []byte) (*journal, error) { return parseJournal("j", textfile.Decode(data)) }

func TestVersion1Opens(t *testing.T) {
	res, err := Merge([]string{fixture}, "")
	require.NoError(t, err)
	require.Len(t, res.Cases, 2)
	racy, cas := res.Cases[0], res.Cases[1]
	assert.EqualValues(t, 7, res.Seed)
	assert.Equal(t, result.NotLinearizable, racy.Kind)
	assert.FileExists(t, racy.Failure.File)
	assert.Equal(t, oracle.Pass, cas.Verdict)
	assert.Equal(t, 17200, cas.Schedules)
}

func TestAJournalSurvivesEditorsAndShells(t *testing.T) {
	clean := fixtureJournal(t)
	want, err := parse(clean)
	require.NoError(t, err)
	windows := bytes.ReplaceAll(clean, []byte("\n"), []byte("\r\n"))
	wide, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().Bytes(windows)
	require.NoError(t, err)
	for _, data := range [][]byte{windows, append([]byte("\ufeff"), windows...), wide, bytes.TrimSpace(clean)} {
		got, err := parse(data)
		require.NoError(t, err)
		assert.Equal(t, want, got)
	}
}

func TestATornJournalLosesOnlyItsTornLine(t *testing.T) {
	whole := fixtureJournal(t)
	for cut := 0; cut < len(whole); cut += 23 {
		lineStart := bytes.LastIndexByte(whole[:cut], '\n') + 1
		if whole[cut] == '\n' || cut == lineStart && cut > 0 {
			continue
		}
		for _, padding := range []string{"", "\x00\x00\x00\x00"} {
			got, err := parse(append(whole[:cut:cut], padding...))
			if lineStart == 0 {
				require.ErrorContains(t, err, "cut short")
				break
			}
			require.NoError(t, err)
			want, _ := parse(whole[:lineStart])
			require.Equal(t, want.ledgers, got.ledgers)
			require.Contains(t, got.notes[0], "skipped 1 line")
		}
	}
}

func TestASoakResumesAfterATornWrite(t *testing.T) {
	o, pass := fakeOptions(t.TempDir(), "x"), passing(named("x"))
	record(t, o, pass)
	path, leftover := filepath.Join(o.Dir, journalFile), filepath.Join(o.Dir, "."+strings.Repeat("A", 26)+".tmp")
	data, _ := os.ReadFile(path)
	require.NoError(t, os.WriteFile(path, append(data, `{"ledger":{"tar`...), 0o666))
	require.NoError(t, os.WriteFile(leftover, nil, 0o666))
	record(t, o, pass)

	j, err := readJournal(o.Dir)
	require.NoError(t, err)
	assert.Equal(t, 20, j.status().Schedules)
	assert.Empty(t, j.notes)
	assert.NoFileExists(t, leftover)
}

func TestAFailureWhoseFileIsLostStandsAndIsSavedAgain(t *testing.T) {
	o, pass := fakeOptions(t.TempDir(), "x"), passing(named("x"))
	record(t, o, failing(pass, "bug", 2))
	require.NoError(t, os.Remove(merged(t, "", o.Dir).Cases[0].Failure.File))
	res := merged(t, "", o.Dir)
	assert.Equal(t, oracle.Safety, res.Cases[0].Verdict)
	assert.Contains(t, res.Notes[1], "lost its trace")

	record(t, o, failing(pass, "bug", 9))
	assert.Equal(t, 9, merged(t, "", o.Dir).Cases[0].Failure.Ops)
}

func TestBadJournalsAreRefusedOrTheirLinesSkipped(t *testing.T) {
	edit := func(from, to string) []byte {
		require.Contains(t, string(fixtureJournal(t)), from)
		return bytes.ReplaceAll(fixtureJournal(t), []byte(from), []byte(to))
	}
	for want, data := range map[string][]byte{
		"newer format 2": edit(`"format":1`, `"format":2`), "lists no targets": []byte(`{"format":1}`),
		"shards count from 0": edit(`"index":0`, `"index":1`), "unknown verdict": edit(`"pass"`, `"luck"`),
	} {
		_, err := parse(data)
		assert.ErrorContains(t, err, want)
		assert.Equal(t, exit.Usage, exit.Of(err))
	}
	for _, data := range [][]byte{
		edit(`"file":"`, `"file":"../`), edit(`"target":1`, `"target":2`), edit(`"seeds":`, `"seeds":-`),
		edit(`"findings":[`, `"findings":[null,`), edit(`"spent":`, `"spent":-`),
	} {
		j, err := parse(data)
		require.NoError(t, err)
		assert.Len(t, j.notes, 1)
	}
}

func TestTheJournalDoesNotGrowWithTheSeeds(t *testing.T) {
	o := fakeOptions(t.TempDir(), "x")
	record(t, o, slices.Repeat([]result.Case{passing(named("x"))}, 1000)...)
	info, err := os.Stat(filepath.Join(o.Dir, journalFile))
	require.NoError(t, err)
	assert.Less(t, info.Size(), int64(70<<10))
	assert.Equal(t, 10_000, merged(t, "", o.Dir).Cases[0].Schedules)
}

func FuzzJournal(f *testing.F) {
	f.Add(fixtureJournal(f))
	f.Add([]byte(`{"format":1,"targets":[{"expect":"leak"}],"merged":[{"shard":{"index":1,"count":3}}]}` + "\n" +
		`{"ledger":{"cases":[{"sum":{"expect":"leak"},"findings":[{"kind":"hang","examples":[1]}]}]}}`))
	f.Fuzz(func(t *testing.T, data []byte) {
		j, err := parse(data)
		if err != nil {
			require.Equal(t, exit.Usage, exit.Of(err))
			return
		}
		m := merger{from: map[part]string{}}
		require.NoError(t, m.addAll([]*source{{dir: "d", parts: j.parts(), cases: j.tallies()}}))
		require.GreaterOrEqual(t, len(report(m.cases, j.Seed, missingShards(m.parts)).Cases), len(m.cases))

		again, err := parse(j.snapshot())
		require.NoError(t, err)
		require.Equal(t, string(j.snapshot()), string(again.snapshot()))
	})
}
