package reports

import (
	"cmp"
	"slices"
	"sort"
	"strings"
)

// These limit the lines of one failure, from its headline to its notes. Its trace gets what is left,
// but no less than leastTrace. The HTML report shows all that is stored.
const (
	storyLines = 40
	// surveyedLines leaves room for the package, the case's own line and the summary.
	surveyedLines = storyLines - 5
	// askedForLines is the limit in a replay, or where the user has asked for traces.
	askedForLines = 60
	leastTrace    = 8
)

// The reasons to keep a row, in rising order.
const (
	asFiller = iota
	asTurn
	asKey
	asDecisive
	asCall
	asVital
)

// fitted adds what write does, with the longest trace that keeps it within its limit.
func (p *printer) fitted(limit int, write func(*printer)) {
	if p.options.Trace || p.options.Replay {
		limit = askedForLines
	}
	for budget := limit; ; budget-- {
		draft := printer{page: page{color: p.color}, options: p.options, traceLines: budget}
		if write(&draft); strings.Count(draft.String(), "\n") <= limit || budget == leastTrace {
			p.blank()
			p.WriteString(draft.String())
			return
		}
	}
}

// fit leaves out the rows that the failure depends on least, until the rest take no more than budget lines.
func fit(rows []row, budget int, without func(rows []row, dropped []bool) []row) []row {
	order, weights := make([]int, len(rows)), make([]int, len(rows))
	for i := range rows {
		order[i], weights[i] = i, weightOf(rows, i)
		for _, step := range decisive(rows[:i+1]) {
			weights[step] = max(weights[step], asDecisive)
		}
	}
	// Of equals, those nearest to the failure stay.
	slices.SortStableFunc(order, func(a, b int) int {
		return cmp.Or(cmp.Compare(weights[a], weights[b]), cmp.Compare(rows[a].weight, rows[b].weight))
	})
	dropping := func(count int) []row {
		dropped := make([]bool, len(rows))
		for _, i := range order[:count] {
			dropped[i] = true
		}
		return without(rows, dropped)
	}
	return dropping(sort.Search(len(rows), func(count int) bool {
		lines := linesOf(dropping(count))
		return lines <= budget || rows[order[count]].style == red && lines <= 2*budget
	}))
}

func weightOf(rows []row, i int) int {
	switch r := rows[i]; {
	case r.style == red:
		return asVital + 1
	case r.vital && !r.gap:
		return asVital
	case !r.nested && r.thread != noLane && r.where == "" && !r.gap:
		return asCall
	case r.key:
		return asKey
	case !r.gap && (r.label != "" || i+1 < len(rows) && rows[i+1].thread != r.thread):
		return asTurn
	}
	return asFiller
}

// decisive returns the last steps of a call that ends at the last row, if its answer is in conflict
// and it has too few key steps to show how it came by that.
func decisive(rows []row) (steps []int) {
	const lastSteps, fewKeys = 4, 3
	end, keys := rows[len(rows)-1], 0
	if end.where != "" || end.whole || !strings.HasSuffix(end.text, conflictMark) {
		return nil
	}
	for i, r := range slices.Backward(rows[:len(rows)-1]) {
		if r.thread != end.thread {
			continue
		}
		if !r.nested {
			break
		}
		if r.key {
			keys++
		}
		steps = append(steps, i)
	}
	if keys >= fewKeys {
		return nil
	}
	return steps[:min(len(steps), lastSteps)]
}

func linesOf(rows []row) (lines int) {
	for _, r := range rows {
		lines += 1 + width(r.text)/(columns-traceIndent)
	}
	return lines
}

// withEllipses puts one row in the place of each stretch that is dropped. A single row may as well stay.
func withEllipses(rows []row, dropped []bool) (kept []row) {
	for i := 0; i < len(rows); {
		n := 0
		for i+n < len(rows) && dropped[i+n] {
			n++
		}
		if n == 0 || n == 1 && linesOf(rows[i:i+1]) == 1 {
			kept, n = append(kept, rows[i]), 1
		} else {
			kept = append(kept, ellipsis(rows[i:i+n]))
		}
		i += n
	}
	return kept
}
