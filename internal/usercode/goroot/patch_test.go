package goroot

import (
	"bytes"
	"go/parser"
	"go/token"
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestPatchedFilesParseAndKeepTheirLines(t *testing.T) {
	root, err := exec.CommandContext(t.Context(), "go", "env", "GOROOT").Output()
	require.NoError(t, err)
	for _, goos := range []string{"linux", "darwin"} {
		files, err := Overlay(strings.TrimSpace(string(root)), goos, os.DirFS("../../.."))
		require.NoError(t, err)
		require.Greater(t, len(files), 50)
		for path, text := range files {
			if text == nil {
				continue
			}
			if strings.HasSuffix(path, ".go") {
				_, err := parser.ParseFile(token.NewFileSet(), path, text, 0)
				require.NoError(t, err)
			}
			if original, err := os.ReadFile(path); err == nil && len(text) > 0 {
				assert.Equal(t, bytes.Count(original, []byte("\n")), bytes.Count(text, []byte("\n")), path)
			}
		}
	}
}

func TestAnUnknownToolchainIsRefused(t *testing.T) {
	_, err := in("a.go", atStart("hook()", "moved")).apply("package a\n\nfunc stayed() {\n}\n")
	assert.EqualError(t, err, "func moved is not there")
}
