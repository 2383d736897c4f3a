// Package relay carries a test's checks to whoever runs them, and their outcomes back.
//
// That takes the go command's libraries, the reports and the failure files, none
// of which belong in an instrumented binary. So a test under chaos test asks the
// chaos command, and only a plain test does the work itself.
package relay

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
)

const (
	// CommandVariable holds the path of the chaos command that built the tests.
	CommandVariable = "CHAOS_COMMAND"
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
func Ask(r Request) (reply Reply) {
	request, err := json.Marshal(r)
	cmd := exec.Command(cmp.Or(os.Getenv(CommandVariable), "chaos"), Subcommand, string(request))
	var stderr bytes.Buffer
	var out []byte
	if cmd.Stderr = &stderr; err == nil {
		_, err = cmd.StdinPipe()
	}
	if err == nil {
		out, err = cmd.Output()
	}
	if err == nil {
		err = json.Unmarshal(out, &reply)
	}
	if err != nil {
		reply.Shortfall = fmt.Sprintf("running the chaos command, which %s or PATH must name: %v\n%s", CommandVariable, err, &stderr)
	}
	return reply
}
