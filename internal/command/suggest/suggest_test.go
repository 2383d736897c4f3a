package suggest_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/chaos/chaos/internal/command/suggest"
	"github.com/chaos/chaos/internal/engine/exit"
)

func TestMatchForgivesSpellingButNeverGuesses(t *testing.T) {
	valid := []string{"lock-free", "wait-free", "wait-free", "Get", "get"}
	for given, want := range map[string]string{
		"lock-free": "lock-free", "Lock_Free": "lock-free", "lock free": "lock-free", "lock–free": "lock-free",
		"WAITFREE": "wait-free", "Get": "Get", "get": "get",
		"GET": "", "lock-fre": "", "": "",
	} {
		got, ok := suggest.Match(given, valid)
		assert.Equal(t, want, got, given)
		assert.Equal(t, want != "", ok, given)
	}
}

func TestNearest(t *testing.T) {
	valid := []string{"counter/cas", "stack/treiber", "queue/michael-scott", "queue/michael-scott/enqueue.link"}
	for given, want := range map[string]string{
		"queue/micheal-scott": "queue/michael-scott",
		"treiber":             "stack/treiber",
		"conter/CAS":          "counter/cas",
		"enqueue.lnk":         "queue/michael-scott/enqueue.link",
	} {
		got, _ := suggest.Nearest(given, valid)
		assert.Equal(t, want, got, given)
	}
}

func TestPickExplains(t *testing.T) {
	_, err := suggest.Pick("fault", "kil", []string{"stall", "kill"})
	assert.EqualError(t, err, `unknown fault "kil"; did you mean "kill"? (one of: stall, kill)`)
	assert.Equal(t, exit.Usage, exit.Of(err))

	_, err = suggest.Pick("fault", "\x1b"+strings.Repeat("é", 1<<20), []string{"kill"})
	assert.Less(t, len(err.Error()), 400)
	assert.NotContains(t, err.Error(), "\x1b")
}
