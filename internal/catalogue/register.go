package catalogue

import (
	"fmt"

	"github.com/chaos/chaos/algos/hazard"
	"github.com/chaos/chaos/algos/register"
	"github.com/chaos/chaos/oracle"
	"github.com/chaos/chaos/subject"
)

type (
	hazardRegister = *register.Hazard[int]
	intVersion     = register.Version[int]
)

func registers() []Entry {
	return []Entry{
		sound(lockedRegisterSpec()),
		sound(hazardRegisterSpec("hazard", "copy on write, with old versions freed by hazard pointers",
			func(r hazardRegister) hazardRegister { return r })),
		broken(hazardRegisterSpec("hazard-reread", "publishes one version, then loads the current one again and uses that",
			func(r hazardRegister) register.Reread[int] { return register.Reread[int]{Hazard: r} })),
		broken(sharedSetRegisterSpec()),
		broken(hazardRegisterSpec("hazard-wrong-release", "releases its record only if that holds the current version",
			func(r hazardRegister) register.WrongRelease[int] { return register.WrongRelease[int]{Hazard: r} })),
		sound(adoptingRegisterSpec()),
		sound(epochRegisterSpec()),
	}
}

func registerSpec[R any](name, about string, read func(R, int) int, write func(R, int, int)) subject.Spec[R] {
	return subject.Spec[R]{
		Name: "register/" + name, About: about,
		Ops: []subject.Op[R]{
			{Name: "read", Do: func(r R, c subject.Call) oracle.Result { return oracle.Value(read(r, c.Thread)) }},
			{Name: "write", Do: func(r R, c subject.Call) oracle.Result {
				write(r, c.Thread, c.Value)
				return oracle.Void()
			}},
		},
		// Three threads are then enough for two readers to meet, and for two writers.
		Roles: []subject.Role{
			{Name: "writer", Ops: []string{"write"}},
			{Name: "reader", Ops: []string{"read"}},
			{Name: "both", Ops: []string{"read", "write"}},
		},
		Model: oracle.Register(), CheckOptions: checkCounts,
	}
}

func lockedRegisterSpec() subject.Spec[*register.Locked[int]] {
	type locked = *register.Locked[int]
	spec := registerSpec("locked", "readers and writers under one lock",
		func(r locked, _ int) int { return r.Read() }, func(r locked, _, value int) { r.Write(value) })
	spec.New = func(subject.Env) locked { return new(register.Locked[int]) }
	return spec
}

type reclaimingRegister interface {
	Read(thread int) int
	Write(thread, value int)
}

// recordHolder is a thread that can walk away from its record.
type recordHolder interface {
	CanAbandon() bool
	Abandon()
}

func reclaimingRegisterSpec[R reclaimingRegister](name, about string, reclaim subject.Reclaim[R],
	holder func(r R, thread int) recordHolder,
) subject.Spec[R] {
	spec := registerSpec(name, about, R.Read, R.Write)
	spec.Claim, spec.Options, spec.Reclaim = oracle.LockFree, reclaimOptions(), reclaim
	// Each thread can abandon one record, which pins one version for good.
	spec.Reclaim.Bound = func(env subject.Env) int { return reclaim.Bound(env) + env.Threads }
	spec.Adversaries = []subject.Adversary[R]{{
		Name: "abandon", Abandons: true,
		Ready: func(r R, v subject.Victim) bool { return holder(r, v.Thread).CanAbandon() },
		Edit: func(r R, v subject.Victim) string {
			holder(r, v.Thread).Abandon()
			return fmt.Sprintf("T%d will walk away from its record without releasing it", v.Thread)
		},
	}}
	return spec
}

type hazardVariant interface {
	reclaimingRegister
	Domain() *hazard.Domain[intVersion]
}

func hazardRegisterSpec[R hazardVariant](name, about string, wrap func(hazardRegister) R) subject.Spec[R] {
	spec := reclaimingRegisterSpec(name, about, hazardReclaim(register.HazardSlots, R.Domain),
		func(r R, thread int) recordHolder { return r.Domain().Thread(thread) })
	spec.New = func(env subject.Env) R { return wrap(register.NewHazard[int](hazardConfig(env, register.HazardSlots))) }
	spec.Size = func(r R) int { return r.Domain().Size() }
	// A reader's attempt loads, publishes and validates. Any call takes two steps besides.
	spec.Bounds.LockFree = retryingWith(3, func(l oracle.Load) int { return hazardSteps(l, register.HazardSlots, 1) + 2 })
	return spec
}

func adoptingRegisterSpec() subject.Spec[register.Adopting[int]] {
	type adopting = register.Adopting[int]
	spec := hazardRegisterSpec("hazard-adopting", "told of a thread's death, takes over its record and retire list",
		func(r hazardRegister) adopting { return adopting{Hazard: r} })
	spec.Reclaim.Adopt = adopting.Adopt
	return spec
}

func sharedSetRegisterSpec() subject.Spec[*register.SharedSet[int]] {
	type shared = *register.SharedSet[int]
	spec := reclaimingRegisterSpec("hazard-shared-set", "hazards are a plain set, so one reader's release drops another's",
		subject.Reclaim[shared]{
			Garbage: oracle.GarbageBounded,
			Bound:   func(env subject.Env) int { return hazardConfig(env, register.HazardSlots).MaxGarbage() },
			Flush:   func(r shared, thread int) { r.Thread(thread).Scan() },
			Penalty: func(r shared, thread int) (int, int) { return r.Thread(thread).Penalty() },
		},
		func(r shared, thread int) recordHolder { return r.Thread(thread) })
	spec.New = func(env subject.Env) shared {
		return register.NewSharedSet[int](env.Threads+1, env.Options[thresholdOption])
	}
	return spec
}

func epochRegisterSpec() subject.Spec[*register.Epoch[int]] {
	type managed = *register.Epoch[int]
	spec := reclaimingRegisterSpec("epoch", "read, copy, update, with old versions freed by epochs",
		epochReclaim(managed.Domain), func(r managed, thread int) recordHolder { return r.Domain().Thread(thread) })
	spec.New = func(env subject.Env) managed { return register.NewEpoch[int](epochConfig(env)) }
	spec.Size = func(r managed) int { return r.Domain().Size() }
	// A writer's attempt loads the version, reads it and installs a new one, allocated once.
	spec.Bounds.LockFree = retryingWith(3, func(l oracle.Load) int { return epochSteps(l) + 1 })
	return spec
}
