// Command mutation tests the tester. It breaks the sound algorithms one line at a
// time, and checks that the scenarios catch each mutant. Run it from the root of
// the module:
//
//	go run ./internal/mutation [-run REGEXP] [-seed N]
//
// All mutants go into one binary through an overlay, so the source tree is never
// changed. Each run of that binary switches one of them on.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"io/fs"
	"os"
	"os/signal"
	"regexp"
	"slices"
)

func main() {
	pattern := flag.String("run", "", "run only the mutants whose family/name matches this regular expression")
	seed := flag.Uint64("seed", 1, "the seed of the scenarios")
	flag.Parse()
	if flag.NArg() > 0 {
		flag.Usage()
		os.Exit(2)
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	err := run(ctx, *pattern, *seed)
	stop()
	if err != nil {
		fmt.Fprintln(os.Stderr, "mutation:", err)
		os.Exit(1)
	}
}

func run(ctx context.Context, pattern string, seed uint64) (err error) {
	mutants, err := choose(os.DirFS("."), pattern)
	if err != nil {
		return err
	}
	scratch, err := os.MkdirTemp("", "chaos-mutation-")
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(scratch)) }()
	l, err := newLab(ctx, scratch, seed, mutants)
	if err != nil {
		return err
	}
	return score(ctx, os.Stdout, mutants, l.try)
}

func choose(module fs.FS, pattern string) ([]mutant, error) {
	filter, err := regexp.Compile(pattern)
	if err != nil {
		return nil, fmt.Errorf("-run: %w", err)
	}
	mutants, err := load(module)
	if err != nil {
		return nil, err
	}
	mutants = slices.DeleteFunc(mutants, func(m mutant) bool { return !filter.MatchString(m.Name) })
	if len(mutants) == 0 {
		return nil, fmt.Errorf("no mutant matches %q", pattern)
	}
	return mutants, nil
}

// trial runs a mutant, and says how it was caught, or returns "" if it survived.
type trial func(context.Context, mutant) (catch string, err error)

// score prints a line for each mutant and then the score. It fails unless each is
// either caught, or survives and is explained as equivalent.
func score(ctx context.Context, out io.Writer, mutants []mutant, try trial) error {
	var caught, equivalent, failed int
	for _, m := range mutants {
		catch, err := try(ctx, m)
		if ctx.Err() != nil {
			return ctx.Err()
		}
		switch {
		case err != nil:
			failed++
			fmt.Fprintf(out, "ERROR       %s: %v\n", m.Name, err)
		case catch != "" && m.Equivalent != "":
			failed++
			fmt.Fprintf(out, "MISLABELLED %s: said to be equivalent, yet %s\n", m.Name, catch)
		case catch != "":
			caught++
			fmt.Fprintf(out, "caught      %s: %s\n", m.Name, catch)
		case m.Equivalent != "":
			equivalent++
			fmt.Fprintf(out, "equivalent  %s\n", m.Name)
		default:
			failed++
			fmt.Fprintf(out, "SURVIVED    %s\n", m.Name)
		}
	}
	fmt.Fprintf(out, "\n%s\n", summary(len(mutants), caught, equivalent))
	if failed > 0 {
		return fmt.Errorf("%d of %d mutants are not accounted for", failed, len(mutants))
	}
	return nil
}

func summary(mutants, caught, equivalent int) string {
	return fmt.Sprintf("%d mutants: %d caught, %d equivalent, %d unexplained",
		mutants, caught, equivalent, mutants-caught-equivalent)
}
