// Package published pins the released modules that the slow tests audit.
package published

import (
	_ "github.com/orcaman/concurrent-map/v2"   // audited
	_ "github.com/panjf2000/gnet/v2/pkg/queue" // audited
	_ "github.com/puzpuzpuz/xsync/v4"          // audited, and its own tests are run
)
