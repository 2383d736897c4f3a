package trace

import (
	"slices"

	"github.com/chaos/chaos/internal/result"
)

// maxCalls is how many calls Compact keeps merely because they are in conflict.
const maxCalls = 2 * maxShown

// Compact drops the calls that a long trace neither shows nor blames.
func Compact(t *result.Trace) {
	if len(t.Calls) <= maxCalls {
		return
	}
	t.Conflict = t.Conflict[max(len(t.Conflict)-maxCalls, 0):]
	references := make([]*int, 0, len(t.Events)+len(t.Conflict))
	for i := range t.Events {
		references = append(references, &t.Events[i].Call)
	}
	for i := range t.Conflict {
		references = append(references, &t.Conflict[i])
	}
	slices.SortFunc(references, func(a, b *int) int { return *a - *b })
	var kept []result.Call
	previous := -1
	for _, call := range references {
		if *call < 0 {
			continue
		}
		if *call != previous {
			kept, previous = append(kept, t.Calls[*call]), *call
		}
		*call = len(kept) - 1
	}
	t.Calls = kept
}
