package instrument

import (
	"slices"
	"strings"

	"github.com/chaos/chaos/internal/engine/exit"
)

// The flags of go test, by whether they shape the build and take a value.
var (
	buildSwitches = strings.Fields("asan buildvcs linkshared modcacherw msan race trimpath")
	buildValues   = strings.Fields("asmflags buildmode compiler gccgoflags gcflags installsuffix ldflags mod modfile " +
		"overlay p pgo pkgdir tags toolexec")
	testSwitches = strings.Fields("a artifacts benchmem c cover failfast fullpath json n short v work x")
	testValues   = strings.Fields("C bench benchtime blockprofile blockprofilerate count covermode coverpkg coverprofile " +
		"cpu cpuprofile exec fuzz fuzzminimizetime fuzztime list memprofile memprofilerate mutexprofile " +
		"mutexprofilefraction o outputdir parallel run shuffle skip timeout trace vet")
)

// testArgs are the arguments of go test, taken apart.
type testArgs struct {
	dir, exec string
	patterns  []string
	build     []string
	// rest is passed on as it came.
	rest []string
}

// parseTestArgs follows go test: the packages stand together, and before any
// flag that only the test binary knows.
func parseTestArgs(args []string) (testArgs, error) {
	var parsed testArgs
	for closed := false; len(args) > 0; {
		arg := args[0]
		if arg == "--" || arg == "-args" || arg == "--args" {
			break
		}
		args = args[1:]
		if !strings.HasPrefix(arg, "-") {
			if closed {
				parsed.rest = append(parsed.rest, arg)
			} else {
				parsed.patterns = append(parsed.patterns, arg)
			}
			continue
		}
		name, _, hasValue := strings.Cut(strings.TrimLeft(arg, "-"), "=")
		name = strings.TrimPrefix(name, "test.")
		takesValue := slices.Contains(buildValues, name) || slices.Contains(testValues, name)
		if takesValue && !hasValue {
			if len(args) == 0 {
				return parsed, exit.BadInputf("the flag %s needs a value", arg)
			}
			arg, args = arg+"="+args[0], args[1:]
		}
		known := takesValue || slices.Contains(buildSwitches, name) || slices.Contains(testSwitches, name)
		closed = closed || !known || len(parsed.patterns) > 0
		parsed.addFlag(name, arg)
	}
	parsed.rest = append(parsed.rest, args...)
	return parsed, nil
}

func (a *testArgs) addFlag(name, arg string) {
	switch _, value, _ := strings.Cut(arg, "="); {
	case name == "C":
		a.dir = value
	case name == "exec":
		a.exec = value
	case slices.Contains(buildSwitches, name) || slices.Contains(buildValues, name):
		a.build = append(a.build, arg)
	default:
		a.rest = append(a.rest, arg)
	}
}
