package exit_test

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/chaos/chaos/internal/engine/exit"
)

func TestOf(t *testing.T) {
	for err, want := range map[error]exit.Code{
		nil:                      exit.OK,
		exit.Unexpected:          exit.Unexpected,
		errors.New("disk full"):  exit.Inconclusive,
		exit.BadInputf("a typo"): exit.Usage,
		fmt.Errorf("in a file: %w", exit.BadInputf("a typo")):     exit.Usage,
		fmt.Errorf("building: %w", context.Canceled):              exit.Interrupted,
		exit.With(exit.Unexpected, exit.BadInputf("cannot save")): exit.Unexpected,
	} {
		assert.Equal(t, want, exit.Of(err), "%v", err)
	}
}

func TestMarkingKeepsTheError(t *testing.T) {
	marked := exit.BadInput(fs.ErrNotExist)
	assert.ErrorIs(t, marked, fs.ErrNotExist)
	assert.EqualError(t, marked, fs.ErrNotExist.Error())
	assert.NoError(t, exit.BadInput(nil))
}
