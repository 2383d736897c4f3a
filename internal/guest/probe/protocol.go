package probe

import (
	"maps"
	"regexp"
	"slices"

	"github.com/chaos/chaos/internal/engine/rng"
	"github.com/chaos/chaos/internal/engine/serial"
	"github.com/chaos/chaos/internal/engine/workload"
	"github.com/chaos/chaos/oracle"
	"github.com/chaos/chaos/subject"
)

// mostHolders is how many threads acquire at once, in search of a limit.
const mostHolders = 16

// Protocol is a model that is recognised by its row in the table, and the uses that are its operations.
type Protocol struct {
	Model    string
	Capacity int
	Ops      []Op
}

// promises matches the methods whose name is a promise to exclude, so that disagreement is a bug.
var promises = regexp.MustCompile(`^(try)?r?lock$`)

// findProtocol returns the model that explains most methods, of those that scripts agree with.
func (p Prober) findProtocol(w *Whole) (best *Protocol) {
	var promised *Protocol
	for _, row := range modelRows {
		named := p.Plan.Whole.Model
		if row.methods == nil || named != "" && named != row.name {
			continue
		}
		found := row.bind(w.Uses)
		if found == nil {
			continue
		}
		if row.sized != nil {
			found.Capacity = p.capacity(w, found.Ops[0].Name)
		}
		sure := named != "" || p.Plan.Whole.IsLock && !slices.ContainsFunc(found.Ops, func(op Op) bool {
			use := w.Uses[w.index(op.Name)]
			return use.Acquires != "" && (!use.Plain || !promises.MatchString(use.Word))
		})
		switch agrees := p.agrees(w, found); {
		case agrees && (best == nil || len(found.Ops) > len(best.Ops)):
			best = found
		case !agrees && sure && (promised == nil || len(found.Ops) > len(promised.Ops)):
			promised = found
		}
	}
	if promised != nil && (best == nil || len(promised.Ops) > len(best.Ops)) {
		return promised
	}
	return best
}

// bind matches uses to a model's operations by name and by what they take, or returns nil.
func (row modelRow) bind(uses []Use) *Protocol {
	found, signatures := &Protocol{Model: row.name}, makeModel(row.name, 0).Signatures()
	// holds maps the type's word for what is acquired to the model's.
	holds := map[string]string{}
	for _, releasing := range []bool{false, true} {
		for _, use := range uses {
			i := slices.IndexFunc(signatures, func(s oracle.Signature) bool {
				if releasing || s.Key != use.Key || s.Value != use.Value {
					return releasing && s.Releases != "" && s.Releases == holds[use.Releases]
				}
				return row.matches(s.Name, use.Word) && (s.Acquires == "") == (use.Acquires == "") && (use.Handle || !row.handles)
			})
			// A second way to acquire the same thing has a release of its own, which the model cannot tell from the first's.
			rival := i >= 0 && use.Acquires != "" && holds[use.Acquires] == "" && slices.Contains(slices.Collect(maps.Values(holds)), signatures[i].Acquires)
			if i >= 0 && use.Stage == subject.Shared && !rival {
				found.Ops = append(found.Ops, Op{use.Name, Reading{As: signatures[i].Name}})
				if use.Acquires != "" {
					holds[use.Acquires] = signatures[i].Acquires
				}
			}
		}
	}
	if found.Ops == nil || row.needs != "" && !slices.ContainsFunc(found.Ops, func(op Op) bool { return op.As == row.needs }) {
		return nil
	}
	return found
}

// capacity returns how many threads get through an operation before one waits or fails, or 0.
func (p Prober) capacity(w *Whole, name string) (holders int) {
	c := p.conditions(w)
	c.Env.Threads = mostHolders
	p.session(w, c, func(s *workload.Subject, session *serial.Session) {
		for ; holders < mostHolders; holders++ {
			caller := session.Caller(holders + 1)
			if caller.Call(s.CallOf(s.OpIndex(name), 1)); !caller.Returned() || caller.Answer.Failed() {
				return
			}
		}
	})
	return holders % mostHolders
}

// agrees reports whether seeded scripts, in which threads take turns call by call, keep to the model.
func (p Prober) agrees(w *Whole, found *Protocol) bool {
	s, err := workload.Bind(found.Subject(w, p.Whole))
	if err != nil {
		return false
	}
	r, checker, succeeded := serial.NewRunner(s), s.Model.NewChecker(), false
	defer r.Close()
	r.Alive = p.Alive
	for seed := range scriptCount {
		var history []oracle.Record
		var waiting []int
		end := r.Run(p.conditions(w), func(session *serial.Session) {
			random := rng.Source(seed)
			for n := 1; n <= 2*scriptCalls && waiting == nil; n++ {
				thread, call := 1+random.Below(callers), s.CallOf(random.Below(len(s.Ops)), n)
				caller := session.Caller(thread)
				if call.Key != 0 {
					call.Key = 1 + random.Below(2)
				}
				if release, holds := caller.Release(); holds {
					call.Key = release.Key
				}
				if !caller.Call(call) {
					continue
				}
				if !caller.Returned() {
					session.PassTime()
				}
				record := oracle.Record{Thread: thread, Op: s.Ops[call.Op].ModelOp, Args: call.Args, Start: 2 * n, End: 2*n + 1, Result: caller.Answer}
				if record.Pending = !caller.Returned(); record.Pending {
					waiting = []int{len(history)}
				}
				history, succeeded = append(history, record), succeeded || !record.Pending && !record.Result.Failed()
			}
		})
		if end.Violation != nil || checker.MayWait(history, waiting) != oracle.Legal {
			return false
		}
	}
	return succeeded
}

// Subject returns the harness of all methods, cut down to the protocol's.
func (found *Protocol) Subject(w *Whole, harness *workload.Subject) subject.Spec[workload.Object] {
	spec := subject.Spec[workload.Object]{New: harness.New, Model: makeModel(found.Model, found.Capacity), Options: w.options()}
	for _, op := range found.Ops {
		spec.Ops = append(spec.Ops, subject.Op[workload.Object]{Name: op.Name, As: op.As, Do: harness.Ops[harness.OpIndex(op.Name)].Do})
	}
	return spec
}
