// Package suggest matches what a user typed against the valid names.
package suggest

import (
	"fmt"
	"math"
	"strings"
	"unicode"

	"github.com/agnivade/levenshtein"

	"github.com/chaos/chaos/internal/engine/exit"
)

const (
	// maxRunes is how much of a wrong name is compared and shown.
	maxRunes = 120
	// maxListed is the most valid names that an error spells out.
	maxListed = 10
)

// Fold drops what does not tell names apart: letter case, hyphens, underscores
// and spaces.
func Fold(name string) string {
	return strings.Map(func(r rune) rune {
		if r == '_' || unicode.Is(unicode.Dash, r) || unicode.IsSpace(r) {
			return -1
		}
		return unicode.ToLower(r)
	}, name)
}

// Match returns the valid name that given spells: exactly, or else the only one
// that is equal after Fold.
func Match[T ~string](given string, valid []T) (name T, ok bool) {
	folded, matches := Fold(given), 0
	for _, v := range valid {
		if string(v) == given {
			return v, true
		}
	}
	for _, v := range valid {
		if v != name && Fold(string(v)) == folded {
			name = v
			matches++
		}
	}
	if matches != 1 {
		return "", false
	}
	return name, true
}

// Pick is Match, with the error of Unknown for a name that matches none.
func Pick[T ~string](what, given string, valid []T) (T, error) {
	name, ok := Match(given, valid)
	if !ok {
		return "", Unknown(what, given, valid)
	}
	return name, nil
}

// Unknown returns the bad-input error for a name that is not valid.
func Unknown[T ~string](what, given string, valid []T) error {
	return exit.BadInputf("unknown %s %s%s", what, Quote(given), Hint(given, valid))
}

// Hint ends an error message with the nearest valid name, and all if they are few.
func Hint[T ~string](given string, valid []T) string {
	if len(valid) == 0 {
		return "; there are none"
	}
	nearest, _ := Nearest(given, valid)
	hint := fmt.Sprintf("; did you mean %q?", nearest)
	if len(valid) == 1 || len(valid) > maxListed {
		return hint
	}
	names := make([]string, len(valid))
	for i, v := range valid {
		names[i] = string(v)
	}
	return fmt.Sprintf("%s (one of: %s)", hint, strings.Join(names, ", "))
}

// Nearest returns the valid name that is the fewest edits from given, and how
// many. A given name with no slash is also compared with each name's parts.
func Nearest[T ~string](given string, valid []T) (nearest T, edits int) {
	given, edits = Fold(clip(given)), math.MaxInt
	for _, v := range valid {
		name := Fold(clip(string(v)))
		distance := levenshtein.ComputeDistance(given, name)
		if !strings.Contains(given, "/") {
			for part := range strings.SplitSeq(name, "/") {
				distance = min(distance, 1+levenshtein.ComputeDistance(given, part))
			}
		}
		if distance < edits {
			nearest, edits = v, distance
		}
	}
	return nearest, edits
}

// Quote quotes a user's text for an error message, cut short if it is long.
func Quote(text string) string { return fmt.Sprintf("%q", clip(text)) }

func clip(text string) string {
	runes := 0
	for i := range text {
		if runes++; runes > maxRunes {
			return text[:i] + "…"
		}
	}
	return text
}
