//go:build unix

package main

import (
	"cmp"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/spf13/pflag"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/chaos/chaos/internal/command/scenario"
	"github.com/chaos/chaos/internal/command/textfile"
)

// Each page of the docs runs from top to bottom in a folder of its own. The chaos
// commands in its shell fences must exit 0, or N after "# exits N", and its scenarios
// must load. A comment on the line above a fence changes that:
//
//	<!-- file: PATH -->   saves the fence for the commands after it
//	<!-- test: slow -->   runs it under the slow tag only, beside a copy of testdata/subjects
//	<!-- test: flags -->  only checks that its commands and flags exist
//	<!-- test: output --> demands, under the slow tag, that the command before it has printed this

const repository = "../.."

var (
	fencePattern    = regexp.MustCompile("(?ms)^(?:<!-- (file|test): ([^\n]*?) -->\n)?```(\\w*)\n(.*?)^```$")
	commandPattern  = regexp.MustCompile(`(?m)^(?:\$ )?((?:\w+=(?:'[^']*'|\S*) +)*)(?:chaos|go run \./cmd/chaos) (.*)$`)
	exitsPattern    = regexp.MustCompile(`# exits (\d+)$`)
	scenarioPattern = regexp.MustCompile(`(?m)^(cases|subject):`)
	notOurWords     = regexp.MustCompile(`'[^']*'|"[^"]*"| [#|>;&].*`)
)

func TestDocs(t *testing.T) { testDocs(t, false) }

func testDocs(t *testing.T, slow bool) {
	pages, err := filepath.Glob(filepath.Join(repository, "docs", "*.md"))
	require.NoError(t, err)
	require.NotEmpty(t, pages)
	for _, page := range append(pages, filepath.Join(repository, "README.md")) {
		t.Run(filepath.Base(page), func(t *testing.T) {
			t.Parallel()
			text, err := os.ReadFile(page)
			require.NoError(t, err)
			dir := t.TempDir()
			if slow {
				require.NoError(t, os.CopyFS(dir, os.DirFS(filepath.Join(repository, "testdata", "subjects"))))
			}
			var output string
			for _, parts := range fencePattern.FindAllStringSubmatch(string(text), -1) {
				output = fence{directive: parts[1], argument: parts[2], language: parts[3], body: parts[4]}.check(t, dir, slow, output)
			}
		})
	}
}

type fence struct{ directive, argument, language, body string }

// check takes and returns the output of the latest command.
func (f fence) check(t *testing.T, dir string, slow bool, output string) string {
	run := true
	switch f.directive {
	case "file":
		path := filepath.Join(dir, f.argument)
		require.NoError(t, os.MkdirAll(filepath.Dir(path), 0o777))
		require.NoError(t, os.WriteFile(path, []byte(f.body), 0o666))
	case "test":
		require.Contains(t, []string{"slow", "flags", "output"}, f.argument)
		if run = slow && f.argument == "slow"; slow && f.argument == "output" {
			assert.Contains(t, output, f.body)
		}
	}
	switch f.language {
	case "yaml":
		if scenarioPattern.MatchString(f.body) {
			checkScenario(t, f.body)
		}
	case "sh", "bash", "console":
		for _, parts := range commandPattern.FindAllStringSubmatch(strings.ReplaceAll(f.body, "\\\n", ""), -1) {
			assert.NoError(t, checkFlags(parts[2]))
			if run {
				output = runCommand(t, dir, parts[1]+"chaos "+parts[2])
			}
		}
	}
	return output
}

func checkScenario(t *testing.T, text string) {
	loaded, err := scenario.Source{Path: "example"}.Parse(textfile.Decode([]byte(text)))
	require.NoError(t, err, text)
	for _, c := range loaded.Cases {
		assert.NoError(t, c.Validate(), text)
	}
}

func checkFlags(arguments string) error {
	words := strings.Fields(notOurWords.ReplaceAllString(arguments, ""))
	cmd, _, err := newRootCommand().Find(words)
	if err != nil || cmd.DisableFlagParsing {
		return err
	}
	cmd.InitDefaultHelpFlag()
	cmd.InitDefaultVersionFlag()
	for _, word := range words {
		flag, _, _ := strings.Cut(word, "=")
		if name, ok := strings.CutPrefix(flag, "--"); ok && name != "" && cmd.Flag(name) == nil {
			return fmt.Errorf("chaos %s: there is no flag --%s", arguments, name)
		}
	}
	return nil
}

func runCommand(t *testing.T, dir, line string) string {
	cmd := exec.CommandContext(t.Context(), "sh", "-c", line)
	cmd.Dir = dir
	output, err := cmd.CombinedOutput()
	require.NotNil(t, cmd.ProcessState, "%v", err)
	want := cmp.Or(strings.TrimPrefix(exitsPattern.FindString(line), "# exits "), "0")
	assert.Equal(t, want, fmt.Sprint(cmd.ProcessState.ExitCode()), "%s\n%s", line, output)
	return string(output)
}

func TestHelpExamplesUseRealFlags(t *testing.T) {
	require.Error(t, checkFlags("run helping --sead 2"))
	require.Error(t, checkFlags("rnu helping"))
	root := newRootCommand()
	for _, cmd := range append(root.Commands(), root) {
		for _, parts := range commandPattern.FindAllStringSubmatch(strings.ReplaceAll("\n"+cmd.Example, "\n  ", "\n"), -1) {
			assert.NoError(t, checkFlags(parts[2]))
		}
	}
}

func TestEveryFlagIsDocumented(t *testing.T) {
	var manual strings.Builder
	pages, err := filepath.Glob(filepath.Join(repository, "docs", "*.md"))
	require.NoError(t, err)
	for _, page := range pages {
		text, err := os.ReadFile(page)
		require.NoError(t, err)
		manual.Write(text)
	}
	for _, cmd := range newRootCommand().Commands() {
		cmd.Flags().VisitAll(func(flag *pflag.Flag) {
			if !cmd.Hidden && !flag.Hidden {
				assert.True(t, strings.Contains(manual.String(), "--"+flag.Name), "chaos %s --%s", cmd.Name(), flag.Name)
			}
		})
	}
}
