// Package relay carries a test's checks to whoever runs them, and their outcomes back.
//
// That takes the go command's libraries, the reports and the failure files, none
// of which belong in an instrumented binary. So a test under chaos test asks the
// chaos command, and only a plain test does the work itself.
package relay

import (
	"cmp"
	"context"
	"fmt"
	"os"

	"github.com/chaos/chaos/internal/engine/config"
	"github.com/chaos/chaos/internal/guest/process"
	"github.com/chaos/chaos/oracle"
)

const (
	// CommandVariable holds the path of the chaos command that built the tests.
	CommandVariable = "CHAOS_COMMAND"
	// WitnessVariable names a file that is made once a test has asked for anything.
	WitnessVariable = "CHAOS_WITNESS"
	// ExploredVariable is set in a test binary whose ordinary tests are being explored.
	ExploredVariable = "CHAOS_EXPLORED"
	// Subcommand is the hidden command that answers a Request, for as long as its standard input is open.
	Subcommand = "test-checks"
)

// Request asks for the checks of one test.
type Request struct {
	Test string
	// Binary is the running test binary, Dir where it started, and Args its arguments.
	Binary, Dir string
	Args        []string
	// Covered says that the binary measures coverage, which the go command adds to
	// the files as they are on disk: not to the instrumented ones.
	Covered bool
	// Explore, if set, asks for the test itself to be explored, and Expect says how that is to end.
	Explore *config.Search
	Expect  oracle.Verdict
}

// Reply holds the outcome of each check, in order.
type Reply struct {
	Outcomes []Outcome
	// Shortfall explains why there are no more.
	Shortfall string
}

// Outcome is what to tell the test of one check.
type Outcome struct {
	Failed bool
	Text   string
}

// Ask has the chaos command run the checks. That ends if this process does.
func Ask(r Request) Reply {
	if witness := os.Getenv(WitnessVariable); witness != "" {
		_ = os.WriteFile(witness, nil, 0o600) // at worst, chaos test prints a needless hint
	}
	path := cmp.Or(os.Getenv(CommandVariable), "chaos")
	command, err := process.Start(context.Background(), process.Command{Path: path, Args: []string{Subcommand}})
	if err != nil {
		return Reply{Shortfall: fmt.Sprintf("running the chaos command, which %s or PATH must name: %v", CommandVariable, err)}
	}
	process.Send(command, r)
	reply, answered := <-process.Messages[Reply](command)
	if death := command.Autopsy(false); !answered {
		reply.Shortfall = fmt.Sprintf("the chaos command gave no answer (%v):\n%s", death.State, death.Tail)
	}
	return reply
}
