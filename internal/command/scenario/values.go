package scenario

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/chaos/chaos/internal/command/suggest"
)

// need checks the shape of a value. what names it in the error.
func (n *node) need(what string, want shape) error {
	switch {
	case n.shape == nothing || n.shape == scalar && n.text == "":
		return problemAt(n.line, "%s has no value", what)
	case n.shape == scalar && want != scalar:
		return problemAt(n.line, "%s must be %s, not %s", what, want, suggest.Quote(n.text))
	case n.shape != want:
		return problemAt(n.line, "%s must be %s, not %s", what, want, n.shape)
	}
	return nil
}

var decimal = regexp.MustCompile(`^[+-]?(\d+(_\d+)*\.?\d*|\.\d+)([eE][+-]?\d+)?$`)

// Unlimited is the upper end of a number that has no limit of its own.
const Unlimited = math.MaxInt32

// ParseInt reads a whole number from low to high, as in 10000, 10_000 or 1e4. A
// leading zero does not make it octal.
func ParseInt(text string, low, high int) (int, error) {
	value, ok := parseDecimal(text)
	// Some locales write 1.000 for a thousand.
	_, fraction, _ := strings.Cut(text, ".")
	switch {
	case !ok || value != math.Trunc(value) || fraction == "000":
		return 0, fmt.Errorf("must be a whole number such as 2000 or 10_000, not %s", suggest.Quote(text))
	case value < float64(low):
		return 0, fmt.Errorf("must be at least %d, not %s", low, suggest.Quote(text))
	case value > float64(high):
		return 0, fmt.Errorf("is %s, past the limit of %d", suggest.Quote(text), high)
	}
	return int(value), nil
}

func parseDecimal(text string) (float64, bool) {
	if !decimal.MatchString(text) {
		return 0, false
	}
	// The only error left is a number out of range, which comes back infinite.
	value, _ := strconv.ParseFloat(strings.ReplaceAll(text, "_", ""), 64)
	return value, true
}

func (n *node) integer(what string, low, high int) (int, error) {
	if err := n.need(what, scalar); err != nil {
		return 0, err
	}
	value, err := ParseInt(n.text, low, high)
	if err != nil {
		return 0, problemAt(n.line, "%s %w", what, err)
	}
	return value, nil
}

func (n *node) probability(what string) (float64, error) {
	if err := n.need(what, scalar); err != nil {
		return 0, err
	}
	number, percent := strings.CutSuffix(n.text, "%")
	value, ok := parseDecimal(strings.TrimSpace(number))
	if percent {
		value /= 100
	}
	if !ok || value <= 0 || value > 1 {
		return 0, problemAt(n.line, "%s must be above 0 and at most 1, such as 0.25 or 25%%, not %s",
			what, suggest.Quote(n.text))
	}
	return value, nil
}

func (n *node) word(what string) (string, error) { return n.text, n.need(what, scalar) }

// choice reads one of the valid names.
func choice[T ~string](n *node, what string, valid []T) (T, error) {
	if err := n.need(what, scalar); err != nil {
		return "", err
	}
	name, err := suggest.Pick(what, n.text, valid)
	return name, at(n.line, err)
}

// each reads every item of a list. A key with no value is an empty list, as it is
// once all its items are commented out.
func each[T any](n *node, what string, read func(*node) (T, error)) ([]T, error) {
	if n.shape == nothing {
		return nil, nil
	}
	if err := n.need(what, list); err != nil {
		return nil, err
	}
	var values []T
	for _, item := range n.items {
		value, err := read(item)
		if err != nil {
			return nil, err
		}
		values = append(values, value)
	}
	return values, nil
}
