// Package other has what awkward code needs to come from another package.
package other

import "sync"

type hidden struct{ sync.Mutex }

// Locked has a lock that other packages can use and cannot name.
type Locked struct{ hidden }

// Count is anyone's to change.
var Count int
