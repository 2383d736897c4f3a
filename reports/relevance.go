package reports

import (
	"cmp"
	"slices"
)

// lineBudget is how many lines of text a trace may take. The HTML report shows all that is stored.
const lineBudget = 30

// The reasons to keep a row, in rising order.
const (
	asFiller = iota
	asTurn
	asCall
	asKey
	asVital
)

// fit leaves out the rows that the failure depends on least, until the trace fits its budget.
func fit(rows []row) []row {
	order, weights := make([]int, len(rows)), make([]int, len(rows))
	for i := range rows {
		order[i], weights[i] = i, weightOf(rows, i)
	}
	// Of equals, those nearest to the failure stay.
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(weights[a], weights[b]) })
	dropped, shown := make([]bool, len(rows)), rows
	for _, i := range order {
		if linesOf(shown) <= lineBudget || rows[i].style == red && linesOf(shown) <= 2*lineBudget {
			break
		}
		dropped[i] = true
		shown = without(rows, dropped)
	}
	return shown
}

func weightOf(rows []row, i int) int {
	switch r := rows[i]; {
	case r.style == red:
		return asVital + 1
	case r.vital && !r.gap:
		return asVital
	case r.key:
		return asKey
	case !r.nested && r.thread != noLane && r.where == "" && !r.gap:
		return asCall
	case !r.gap && (r.label != "" || i+1 < len(rows) && rows[i+1].thread != r.thread):
		return asTurn
	}
	return asFiller
}

func linesOf(rows []row) (lines int) {
	for _, r := range rows {
		lines += 1 + width(r.text)/(columns-traceIndent)
	}
	return lines
}

// without puts one row in the place of each stretch that is dropped. A single row may as well stay.
func without(rows []row, dropped []bool) (kept []row) {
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
