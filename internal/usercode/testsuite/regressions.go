package testsuite

import (
	"context"
	"os"
	"path/filepath"

	"github.com/chaos/chaos/internal/command/store"
	"github.com/chaos/chaos/internal/engine/exit"
	"github.com/chaos/chaos/internal/result"
	"github.com/chaos/chaos/internal/usercode/instrument"
)

func regressionsOf(dir string) string { return filepath.Join(dir, "testdata", "chaos") }

// Regressions reads the failures that have been saved in a package's folder.
func Regressions(dir string) (saved []*result.Failure, err error) {
	entries, err := os.ReadDir(regressionsOf(dir))
	if os.IsNotExist(err) {
		return nil, nil
	}
	for _, entry := range entries {
		if filepath.Ext(entry.Name()) != ".json" {
			continue
		}
		failure, err := store.ReadFailure(filepath.Join(regressionsOf(dir), entry.Name()))
		if err != nil {
			return nil, err
		}
		saved = append(saved, failure)
	}
	return saved, err
}

// SaveRegression saves a failure in a package's folder. It is checked in, so it holds no path of
// this machine, and no trace: a replay writes that again.
func SaveRegression(dir string, failure *result.Failure) error {
	kept, origin := *failure, *failure.Origin
	origin.Dir, kept.Origin, kept.Trace = "", &origin, nil
	err := store.SaveFailure(regressionsOf(dir), &kept)
	failure.File = kept.File
	return err
}

// SaveRegressions saves every violation of a result that is not a regression already.
func SaveRegressions(ctx context.Context, res *result.Result) error {
	for _, c := range res.Cases {
		for _, failure := range c.Violations() {
			if failure.File != "" || failure.Origin == nil {
				continue
			}
			origin := failure.Origin
			dir, err := instrument.OwnFolder(ctx, instrument.Request{Dir: origin.Dir, Tags: origin.Flags["tags"]}, origin.Package)
			if err != nil {
				return exit.BadInputf("--save: %w", err)
			}
			if err := SaveRegression(dir, failure); err != nil {
				return err
			}
		}
	}
	return nil
}
