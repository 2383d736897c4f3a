package instrument

import (
	"context"
	"fmt"
	"maps"
	"os"
	"regexp"

	"github.com/chaos/chaos/internal/engine/exit"
)

var linkerError = regexp.MustCompile(`(?m)^link: |link(\.exe)?: running .* failed|relocation target .* not defined`)

// linkOriginal returns the linker's complaint about the code as the user wrote it, if
// it was the linker that failed and it fails on that too.
func (p *Program) linkOriginal(ctx context.Context, failure error, verb string, args []string) error {
	if !linkerError.MatchString(failure.Error()) {
		return nil
	}
	files := maps.Clone(p.space.overlay)
	for path, text := range p.changes {
		if added := !exists(path); added {
			files[path] = text
		}
	}
	_, err := p.run(ctx, files, verb, append([]string{"-o", os.DevNull}, args...)...)
	if err == nil || !linkerError.MatchString(err.Error()) {
		return nil
	}
	return exit.BadInput(fmt.Errorf("the code compiles, but does not link, under plain Go either: %w", err))
}
