// The race detector reserves far more address space than the cap allows.
//go:build !race

package main

import (
	"fmt"
	"os/exec"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestHugeInputIsRefusedUnderAMemoryCap(t *testing.T) {
	const subject = "subject: counter/cas\n"
	aliases := subject + "a0: &a0 [x]\n"
	for i := range 20 {
		aliases += fmt.Sprintf("a%d: &a%[1]d [%s]\n", i+1, strings.Repeat(fmt.Sprintf("*a%d,", i), 9))
	}
	for _, text := range []string{
		aliases,
		subject + strings.Repeat("# comment\n", 1<<18),
		subject + "setup: " + strings.Repeat("[", 1<<19),
		subject + "setup: [" + strings.Repeat("a,", 500_000) + "]",
		subject + "threads: 1_000_000_000",
	} {
		cmd := exec.CommandContext(t.Context(), "sh", "-c", "ulimit -v 1000000 && exec chaos run /dev/stdin")
		cmd.Stdin = strings.NewReader(text)
		output, err := cmd.CombinedOutput()
		assert.EqualError(t, err, "exit status 2")
		assert.Regexp(t, `^chaos: /dev/stdin.* limit of `, string(output))
	}
}
