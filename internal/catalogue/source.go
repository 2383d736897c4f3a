package catalogue

import (
	"github.com/chaos/chaos/algos"
	"github.com/chaos/chaos/internal/engine/trace"
)

// Whoever can run a built-in subject can quote its source.
func init() { trace.EmbedAlgos(algos.Source) }
