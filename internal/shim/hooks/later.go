package hooks

import "github.com/chaos/chaos/internal/sched"

func afterSchedule(r *sched.Run, f func()) {
	if d, ok := any(r).(interface{ Defer(func()) }); ok {
		d.Defer(f)
	} else {
		f()
	}
}
