// Package sound lies beside packages that do not build.
package sound

import "sync/atomic"

type Counter struct{ n atomic.Int64 }

func (c *Counter) Inc() int64 { return c.n.Add(1) }
