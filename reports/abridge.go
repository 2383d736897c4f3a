package reports

import (
	"slices"
	"strconv"
	"strings"
)

const (
	// maxRoutine is the most calls that a setup or a drain shows one by one.
	maxRoutine = 6
	leftOut    = "…"
)

// abridgeRoutines puts a setup or a drain on one row.
func abridgeRoutines(rows []row) (kept []row) {
	for len(rows) > 0 {
		r, n := rows[0], 1
		for ; r.calls != nil && n < len(rows); n++ {
			if rows[n].gap && n+1 < len(rows) && rows[n+1].label == r.label {
				r.calls = append(r.calls, leftOut)
				continue
			}
			if rows[n].label != r.label {
				break
			}
			r.calls, r.vital = append(r.calls, rows[n].calls...), r.vital || rows[n].vital
		}
		if r.calls != nil {
			r.text = routineText(r.calls)
		}
		kept, rows = append(kept, r), rows[n:]
	}
	return kept
}

// routineText shows, of many calls, both ends and those in conflict.
func routineText(calls []string) string {
	for i := 1; len(calls) > maxRoutine && i < len(calls)-1; i++ {
		if !strings.HasSuffix(calls[i], conflictMark) {
			calls[i] = leftOut
		}
	}
	return strings.Join(slices.CompactFunc(calls, func(a, b string) bool { return a == leftOut && b == leftOut }), "; ")
}

// withoutRepeats puts on one row the same step, taken several times in a row.
func withoutRepeats(rows []row) (kept []row) {
	for len(rows) > 0 {
		r, n := rows[0], 1
		for n < len(rows) && r.where != "" && !r.lap && rows[n].thread == r.thread && rows[n].text == r.text && rows[n].where == r.where {
			n++
		}
		if n > 1 {
			r.text, r.last = r.text+" ×"+strconv.Itoa(n), rows[n-1].first
		}
		kept, rows = append(kept, r), rows[n:]
	}
	return kept
}
