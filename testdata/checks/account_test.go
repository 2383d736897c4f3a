package checks

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"sync/atomic"
	"testing"

	"github.com/chaos/chaos"
	"github.com/chaos/chaos/oracle"
)

var few = chaos.Schedules(200)

func spec(deposit func(*Account, int)) chaos.Spec[*Account] {
	return chaos.Spec[*Account]{
		Model: oracle.Counter(),
		New:   func(chaos.Env) *Account { return Open() },
		Ops: []chaos.Op[*Account]{
			{Name: "add", Do: func(a *Account, c chaos.Call) oracle.Result {
				deposit(a, c.Value)
				return oracle.Void()
			}},
			{Name: "read", Do: func(a *Account, _ chaos.Call) oracle.Result { return oracle.Value(a.Balance()) }},
		},
	}
}

func TestPassParallel(t *testing.T) {
	t.Parallel()
	for _, name := range []string{"one (1+1)", "a/b", "same", "same"} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			s := spec((*Account).Deposit)
			s.Invariant = func(a *Account) error {
				if a.number != 1 {
					return errors.New("the package's state is shared")
				}
				return nil
			}
			chaos.Check(t, s, few)
		})
	}
}

// TestPassOrdinary counts its runs in the folder that RUNS names.
func TestPassOrdinary(t *testing.T) {
	t.Parallel()
	for range 1000 {
		Open().Deposit(1)
	}
	if dir := os.Getenv("RUNS"); dir != "" {
		if err := os.WriteFile(filepath.Join(dir, fmt.Sprint(os.Getpid())), nil, 0o666); err != nil {
			t.Fatal(err)
		}
	}
}

func TestPassOptions(t *testing.T) {
	locked := spec((*Account).DepositLocked)
	chaos.Check(t, locked, few, chaos.Seed(9), chaos.Threads(2), chaos.Ops(2), chaos.Strategy("pct"))
	locked.Claim = oracle.LockFree
	chaos.Check(t, locked, chaos.Faults(chaos.Fault{Do: chaos.Kill}), chaos.Expect(oracle.Progress))
	chaos.Check(t, spec((*Account).DepositRacy), chaos.Program("add 1", "add 2, read"),
		chaos.Strategy("exhaustive"), chaos.Expect(oracle.Safety))

	robbed := spec((*Account).Deposit)
	robbed.Adversaries = []chaos.Adversary[*Account]{{Name: "thief", Edit: func(a *Account, _ chaos.Victim) string {
		a.balance.Add(-100)
		return "takes 100"
	}}}
	chaos.Check(t, robbed, chaos.Faults(chaos.Fault{Do: chaos.Mutate, With: "thief"}), chaos.Expect(oracle.Safety))

	leaky := spec(func(a *Account, n int) {
		a.Deposit(n)
		go func() { select {} }()
	})
	chaos.Check(t, leaky, few, chaos.Garbage(oracle.GarbageNone), chaos.Expect(oracle.Leak))
}

func TestFailRacy(t *testing.T) { chaos.Check(t, spec((*Account).DepositRacy)) }

func TestFailInconclusive(t *testing.T) {
	chaos.Check(t, spec((*Account).Deposit), few, chaos.Faults(chaos.Fault{Do: chaos.Kill, Hit: 1000}))
}

func TestFailUncaught(t *testing.T) {
	chaos.Check(t, spec((*Account).Deposit), few, chaos.Expect(oracle.Safety))
}

func TestFailMistakes(t *testing.T) {
	chaos.Check(t, chaos.Spec[*Account]{})
	chaos.Check(t, spec((*Account).Deposit), chaos.Strategy("pcd"))
	chaos.Check(t, spec((*Account).Deposit), chaos.Program("add one"))
}

func descend(depth int) int { return descend(depth+1) + 1 }

// TestFailDeaths goes on to a sound subject after one that overflows the stack.
func TestFailDeaths(t *testing.T) {
	var inside atomic.Int64
	chaos.Check(t, spec(func(a *Account, n int) {
		if a.Deposit(n); a.Balance() != n {
			inside.Add(int64(descend(0)))
		}
	}))
	chaos.Check(t, spec((*Account).Deposit), few)
}

// TestFailHang waits where the scheduler cannot see it.
func TestFailHang(t *testing.T) {
	reader, _ := io.Pipe()
	var hidden interface {
		WriteTo(io.Writer) (int64, error)
	} = bufio.NewReader(reader)
	chaos.Check(t, spec(func(*Account, int) { _, _ = hidden.WriteTo(io.Discard) }))
}

// TestFailUnreached has a check that only the first process reaches.
func TestFailUnreached(t *testing.T) {
	if os.Getenv("SEEN") == "" {
		t.Setenv("SEEN", "1")
		chaos.Check(t, spec((*Account).Deposit), few)
	}
}
