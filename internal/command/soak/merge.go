package soak

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/chaos/chaos/internal/engine/exit"
	"github.com/chaos/chaos/internal/result"
	"github.com/chaos/chaos/oracle"
)

// Merge adds up the folders of soaks, runs and earlier merges at or below paths.
// If out is not empty, it makes that a folder with its own copy of each failure.
func Merge(paths []string, out string) (*result.Result, error) {
	sources, notes, err := readSources(paths, out)
	if err != nil {
		return nil, err
	}
	m := merger{notes: notes, parts: []part{}, from: map[part]string{}}
	if err := m.addAll(sources); err != nil {
		return nil, err
	}
	if slices.ContainsFunc(paths, func(path string) bool { return sameFile(path, out) }) {
		if err := m.checkCovers(out); err != nil {
			return nil, err
		}
	}
	if inPlace := len(sources) == 1 && sameFile(sources[0].dir, out); out != "" && !inPlace {
		if err := m.write(out, sources); err != nil {
			return nil, err
		}
	}
	missing := missingShards(m.parts)
	res := report(m.cases, sources[0].seed, slices.Concat(missing, m.notes))
	if len(missing) > 0 {
		// A row, so that no rendering of half a soak looks like a pass.
		res.Cases = append(res.Cases, result.Case{
			Scenario: "soak", Name: "shards", Expect: oracle.Pass,
			Verdict: oracle.Inconclusive, Kind: missingShard, Reason: strings.Join(missing, "; "),
		})
	}
	return res, nil
}

type merger struct {
	cases tallies
	// parts lists what has been counted, and from says which folder each came from.
	parts []part
	from  map[part]string
	notes []string
}

func (m *merger) addAll(sources []*source) error {
	// Cases and notes keep the order of the arguments.
	for _, s := range sources {
		for _, t := range s.cases {
			m.cases.of(identify(&t.Sum))
		}
		for _, note := range s.notes {
			if !slices.Contains(m.notes, note) {
				m.notes = append(m.notes, note)
			}
		}
	}
	// Of folders that cover the same seeds, the one that got furthest is counted.
	for _, s := range slices.SortedStableFunc(slices.Values(sources), func(a, b *source) int { return cmp.Compare(b.schedules, a.schedules) }) {
		overlaps, err := m.claim(s)
		if err != nil {
			return err
		}
		for _, t := range s.cases {
			sum := m.cases.of(identify(&t.Sum))
			if overlaps {
				t = uncounted(t, sum)
			}
			sum.add(t)
		}
	}
	return nil
}

// claim notes a source's parts, and reports whether their seeds were counted already.
func (m *merger) claim(s *source) (overlaps bool, err error) {
	counted := slices.DeleteFunc(slices.Clone(s.parts), func(p part) bool { return m.from[p] == "" })
	if len(counted) > 0 && len(counted) < len(s.parts) {
		return false, exit.BadInputf("%s and %s both hold shard %s, and cannot be added up; merge the soaks' own folders",
			m.from[counted[0]], s.dir, counted[0].Shard)
	}
	for _, p := range s.parts {
		if len(counted) > 0 {
			m.notes = append(m.notes, fmt.Sprintf("shard %s is repeated in %s and %s, with one seed, and counts once", p.Shard, m.from[p], s.dir))
			continue
		}
		twin := slices.IndexFunc(m.parts, func(q part) bool { return q.Targets == p.Targets && q.Shard == p.Shard })
		if twin >= 0 && p.Shard.Count > 1 {
			m.notes = append(m.notes, fmt.Sprintf("shard %s is repeated in %s and %s, with different seeds, and both count",
				p.Shard, m.from[m.parts[twin]], s.dir))
		}
		m.parts, m.from[p] = append(m.parts, p), s.dir
	}
	return len(counted) > 0, nil
}

// uncounted keeps of a tally only its failures, which sum may lack.
func uncounted(t, sum *tally) *tally {
	for _, f := range t.Findings {
		if sum.findingLike(f).Count > 0 {
			f.Count = 0
		}
	}
	return &tally{Findings: t.Findings}
}

// missingShards gives one sentence for each soak of which parts lack some shards.
func missingShards(parts []part) []string {
	var sentences []string
	present, checked := map[part]bool{}, map[part]bool{}
	for _, p := range parts {
		present[part{Targets: p.Targets, Shard: p.Shard}] = true
	}
	for _, p := range parts {
		whole := part{Targets: p.Targets, Shard: Shard{Count: p.Shard.Count}}
		if checked[whole] {
			continue
		}
		checked[whole] = true
		var missing []string
		for each := whole; each.Shard.Index < each.Shard.Count; each.Shard.Index++ {
			if !present[each] {
				missing = append(missing, each.Shard.String())
			}
		}
		if len(missing) == 1 {
			sentences = append(sentences, "shard "+missing[0]+" is missing")
		} else if len(missing) > 1 {
			sentences = append(sentences, "shards "+strings.Join(missing, ", ")+" are missing")
		}
	}
	return sentences
}

// checkCovers refuses to drop what an earlier merge into out holds, when out is named as an input too.
func (m *merger) checkCovers(out string) error {
	j, err := readJournal(out)
	if err == nil && slices.ContainsFunc(j.parts(), func(p part) bool { return m.from[p] == "" }) {
		return exit.BadInputf("what %s holds would be replaced, not added to; give another --out", out)
	}
	return nil
}

// write makes out a merged folder, which can be merged again.
func (m *merger) write(out string, sources []*source) error {
	isSource := slices.ContainsFunc(sources, func(s *source) bool { return sameFile(s.dir, out) })
	if isSource || holds(out, journalFile) && !isMerged(out) {
		return exit.BadInputf("%s holds results of its own; give another --out for the merged folder", out)
	}
	locked, err := lockFolder(out)
	if err != nil {
		return err
	}
	defer locked.close()
	h := header{Seed: sources[0].seed, Merged: &m.parts, Targets: []plannedTarget{}}
	for _, t := range m.cases {
		h.Targets = append(h.Targets, plannedTarget{identity: identify(&t.Sum)})
	}
	j := newJournal(h)
	for i, t := range m.cases {
		j.ledgers[i].Cases = tallies{t}
		if err := copyFailures(out, t); err != nil {
			return err
		}
	}
	return locked.rewrite(j)
}

func copyFailures(out string, t *tally) error {
	for _, w := range t.witnesses {
		w.Failure.File = "" // so that it is saved anew with the result
	}
	for _, f := range t.Findings {
		if f.failure != nil {
			if err := saveFailure(out, t, f); err != nil {
				return err
			}
		}
	}
	return nil
}
