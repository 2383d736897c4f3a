package instrument

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestALinkerIsToldFromACompiler(t *testing.T) {
	for message, linker := range map[string]bool{
		"p.f: relocation target runtime.absent not defined":                     true,
		"# p\n/go/pkg/tool/linux_amd64/link: running gcc failed: exit status 1": true,
		"./link.go:3:9: undefined: running":                                     false,
	} {
		assert.Equal(t, linker, linkerError.MatchString(message), message)
	}
}
