package harness

import (
	"slices"

	"github.com/chaos/chaos/internal/engine/workload"
	"github.com/chaos/chaos/subject"
)

func (in *injector) adversary(name string) *subject.Adversary[workload.Object] {
	return &in.Subject.Adversaries[slices.IndexFunc(in.Subject.Adversaries,
		func(a subject.Adversary[workload.Object]) bool { return a.Name == name })]
}

func (in *injector) victim(l *lane) subject.Victim {
	return subject.Victim{Thread: l.ID, Failpoint: in.Subject.Name + "/" + l.Site.Name(), Choose: l.Choose}
}

func (in *injector) mayMutate(l *lane, s Strike) (ready bool) {
	adversary := in.adversary(s.With)
	if in.progress.fair || adversary.Ready == nil {
		return !in.progress.fair
	}
	l.Global = true
	l.Observe(func() { ready = adversary.Ready(in.object, in.victim(l)) })
	return ready
}

func (in *injector) mutate(l *lane, s Strike) {
	adversary := in.adversary(s.With)
	edit := func() (text string) {
		l.Observe(func() { text = adversary.Edit(in.object, in.victim(l)) })
		return text
	}
	if in.recorder != nil {
		in.recorder.Edit(l.Thread, edit)
	} else {
		edit()
	}
	in.run.Disturb()
	in.progress.alone = 0
	if adversary.Abandons {
		in.walkedAway, l.lostAt = true, l.Site
	}
}
