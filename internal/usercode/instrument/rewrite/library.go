package rewrite

import (
	"go/types"
	"regexp"
	"strings"
)

// This file says what becomes of the standard library. See expand for the templates.

// functions holds what replaces a function. $0 is the function itself.
var functions = map[string]string{
	"sync.OnceFunc": "$h.OnceFunc", "sync.OnceValue": "$h.OnceValue", "sync.OnceValues": "$h.OnceValues",

	"runtime.Gosched": "$h.At($l).Gosched", "runtime.Goexit": "$h.Goexit", "runtime.NumGoroutine": "$h.NumGoroutine",
	"runtime.NumCPU": "$h.NumCPU", "runtime.GOMAXPROCS": "$h.GOMAXPROCS",
	"runtime.LockOSThread": "$h.LockOSThread", "runtime.UnlockOSThread": "$h.UnlockOSThread",
	"runtime.GC":           "$h.GC",
	"runtime.SetFinalizer": "$h.SetFinalizer", "runtime.AddCleanup": "$h.AddCleanup", "runtime.KeepAlive": "$h.At($l).KeepAlive",

	"time.Now": "$h.Now", "time.Since": "$h.Since", "time.Until": "$h.Until", "time.Sleep": "$h.At($l).Sleep",
	"time.After": "$h.After", "time.AfterFunc": "$h.AfterFunc", "time.Tick": "$h.Tick",
	"time.NewTimer": "$h.NewTimer", "time.NewTicker": "$h.NewTicker",

	"context.WithCancel": "$h.At($l).WithCancel", "context.WithCancelCause": "$h.At($l).WithCancelCause",
	"context.WithDeadline": "$h.At($l).WithDeadline", "context.WithDeadlineCause": "$h.At($l).WithDeadlineCause",
	"context.WithTimeout": "$h.At($l).WithTimeout", "context.WithTimeoutCause": "$h.At($l).WithTimeoutCause",
	"context.AfterFunc": "$h.At($l).AfterFunc", "context.Cause": "$h.Cause",

	"weak.Make": "$h.MakeWeak", "iter.Pull": "$h.Pull", "iter.Pull2": "$h.Pull2",
	"maps.All": "$h.MapsAll", "maps.Keys": "$h.MapsKeys", "maps.Values": "$h.MapsValues", "maps.DeleteFunc": "$h.MapsDeleteFunc",

	"hash/maphash.MakeSeed": "$h.MakeSeed", "hash/maphash.Bytes": "$h.HashBytes", "hash/maphash.String": "$h.HashString",
	"hash/maphash.Comparable": "$h.HashComparable", "hash/maphash.WriteComparable": "$h.HashWriteComparable",

	"math/rand.Read": "$h.RandomRead($0)", "math/rand/v2.N": "$h.RandN",
	"crypto/rand.Read": "$h.RandomRead($0)", "crypto/rand.Text": "$h.RandomText($0)",
}

// watched holds the functions whose calls are checked for races. Their hooks take a label first.
var watched = words(`maps.Clone maps.Copy maps.Insert slices.All slices.AppendSeq slices.Backward slices.BinarySearch slices.BinarySearchFunc
	slices.Clone slices.Compact slices.CompactFunc slices.Contains slices.ContainsFunc slices.Delete slices.DeleteFunc slices.Index
	slices.IndexFunc slices.Insert slices.Replace slices.Reverse slices.Sort slices.SortFunc slices.SortStableFunc slices.Values
	sort.Float64s sort.Ints sort.SearchInts sort.SearchStrings sort.Slice sort.SliceStable sort.Strings`)

// watcherOf returns the name of the hook for a watched function: slices.Sort gives SlicesSort.
func watcherOf(f *types.Func) string {
	path := f.Pkg().Path()
	return strings.ToUpper(path[:1]) + path[1:] + f.Name()
}

var atomicFunction = regexp.MustCompile(`^(Load|Store|Swap|Add|And|Or|CompareAndSwap)(\w+)$`)

// replacementFor returns the template that replaces a function, or "", and the verb of its label.
func replacementFor(f *types.Func) (template, verb string) {
	name, path := f.Name(), f.Pkg().Path()
	switch template = functions[fullName(f)]; {
	case template != "":
	case path == "sync/atomic":
		if parts := atomicFunction.FindStringSubmatch(name); parts != nil {
			return "$h." + parts[2] + "s($l)." + parts[1], verbOf(parts[1])
		}
	case strings.HasPrefix(name, "New") || name == "Seed":
	case path == "math/rand":
		template = "$h.Rand." + name
	case path == "math/rand/v2":
		template = "$h.RandV2." + name
	}
	return template, verbOf(name)
}

// receivers holds, for a type or for one method, what replaces the receiver. $0 is a pointer to it.
var receivers = map[string]string{
	"sync.Mutex": "$h.OnMutex($l, $0)", "sync.RWMutex": "$h.OnRWMutex($l, $0)", "sync.Cond": "$h.OnCond($l, $0)",
	"sync.WaitGroup": "$h.OnWaitGroup($l, $0)", "sync.Once": "$h.OnOnce($l, $0)", "sync.Pool": "$h.OnPool($l, $0)",
	"sync.Map": "$h.OnSyncMap($l, $0)",

	"sync/atomic.Int32": "$h.OnInteger($l, $0)", "sync/atomic.Int64": "$h.OnInteger($l, $0)",
	"sync/atomic.Uint32": "$h.OnInteger($l, $0)", "sync/atomic.Uint64": "$h.OnInteger($l, $0)",
	"sync/atomic.Uintptr": "$h.OnInteger($l, $0)", "sync/atomic.Bool": "$h.OnBool($l, $0)",
	"sync/atomic.Pointer": "$h.OnPointer($l, $0)", "sync/atomic.Value": "$h.OnValue($l, $0)",

	"time.Timer": "$h.OnTimer($l, $0)", "time.Ticker": "$h.OnTicker($l, $0)",
	"hash/maphash.Hash": "$h.OnHash($0)", "hash/maphash.Hash.SetSeed": "", "hash/maphash.Hash.Clone": "",
}

// byValue is receivers for methods that take no pointer. $0 is the receiver.
var byValue = map[string]string{
	"time.Time.Sub": "$h.Instant($0)", "time.Time.Compare": "$h.Instant($0)", "time.Time.Before": "$h.Instant($0)",
	"time.Time.After": "$h.Instant($0)", "runtime.Cleanup.Stop": "$h.OnCleanup($0)",
}

// unsynchronised holds the types that several goroutines must not use at once, each with its methods that only read.
var unsynchronised = map[string]map[string]bool{
	"container/list.List": words("Front Back"),
	"bufio.Writer":        words("Buffered Available"),
	"bufio.Reader":        words("Buffered"),
	"bytes.Reader":        words("Len"),
	"strings.Reader":      words("Len"),
	"bytes.Buffer":        words("Len Bytes String Peek"),
	"strings.Builder":     words("Len Cap String"),
}

// These match the methods of types that have a lock of their own. Exclusive ones hold it while they call the program's code.
var (
	exclusive    = anyOf(`encoding/gob\.(En|De)coder\.\w+`)
	synchronised = anyOf(`expvar\.(Map|Int|Float|String)\.\w+`, `net/http\.ServeMux\.\w+`, `log/slog\.LevelVar\.\w+`,
		`log\.Logger\.(Set\w+|Writer|Prefix|Flags)`)
)

// generators lists the types whose every method writes a source of random numbers.
var generators = words("math/rand.Rand math/rand/v2.Rand")

// byteAccess matches the methods of encoding/binary that read or write a slice in place.
var byteAccess = anyOf(`encoding/binary\.(little|big)Endian\.(Put)?Uint\d+`)

// unwatched matches the methods of those types that read what some or all of the writers leave alone.
var unwatched = anyOf(`bytes\.Buffer\.(Cap|Available\w*)`, `\w+\.(Reader|Writer)\.(Size|ReadAt)`)

// A list's length is apart from its order: it may be read while an element moves.
const measuring = "container/list.List.Len"

var resizing = anyOf(`container/list\.List\.(Push\w+|Insert\w+|Remove|Init)`)

// dynamicMethods holds the methods that may lead to a hook when called through
// an interface, with each number of parameters that they can have.
var dynamicMethods = map[string][]int{
	"Lock": {0}, "Unlock": {0}, "TryLock": {0}, "RLock": {0}, "RUnlock": {0}, "TryRLock": {0},
	"Wait": {0}, "Signal": {0}, "Broadcast": {0}, "Add": {1}, "Done": {0}, "Go": {1}, "Do": {1}, "Get": {0}, "Put": {1},
	"Load": {0, 1}, "Store": {1, 2}, "Swap": {1, 2}, "CompareAndSwap": {2, 3}, "And": {1}, "Or": {1},
	"LoadOrStore": {2}, "LoadAndDelete": {1}, "CompareAndDelete": {2}, "Delete": {1}, "Clear": {0}, "Range": {1},
	"Stop": {0}, "Reset": {1},
	"Read": {1}, "Write": {1}, "WriteString": {1}, "ReadAt": {2}, "WriteAt": {2}, "Accept": {0},
}

// mayBeFaked matches further methods that reach the network only if a real connection is behind the interface.
var mayBeFaked = anyOf(`net\.(Conn|Listener)\.(Close|Set\w*Deadline)`)

// firstArguments holds what replaces a function's first argument, $0.
var firstArguments = map[string]string{
	failpoint + ".Inject": "$h.Marker($0)", failpoint + ".InjectCall": "$h.Marker($0)",
	failpoint + ".Eval": "$h.Marker($0)", failpoint + ".Call": "$h.Marker($0)",
}

// secondArguments is firstArguments for the second.
var secondArguments = map[string]string{failpoint + ".InjectContext": "$h.Marker($0)", failpoint + ".EvalContext": "$h.Marker($0)"}

const failpoint = "github.com/pingcap/failpoint"

// seeders lists the functions whose arguments seed a generator.
var seeders = words("math/rand.NewSource math/rand.Seed math/rand.Rand.Seed math/rand/v2.NewPCG")

func anyOf(patterns ...string) *regexp.Regexp {
	return regexp.MustCompile(`^(?:` + strings.Join(patterns, "|") + `)$`)
}

// These match the full names of functions and methods.
var (
	fatal = anyOf(`(os|syscall)\.Exit`, `log\.(Logger\.)?Fatal\w*`)
	quiet = anyOf(`log\.(Logger\.)?(Print|Panic|Output)\w*`, `log/slog\.(Logger\.)?(Debug|Info|Warn|Error|Log|LogAttrs)(Context)?`,
		`log/slog\.(JSON|Text)Handler\.Handle`)

	refused = anyOf(
		`os\.(\w+|(File|Root|Process)\.\w+)`, `os/exec\.Cmd\.(Run|Start|Wait|\w*Output)`, `os/signal\.Notify\w*`, `syscall\.\w+`,
		`io\.Pipe(Reader|Writer)\.(Read|Write)`, `io/ioutil\.(ReadFile|WriteFile|ReadDir|Temp\w+)`, `fmt\.Scan\w*`,
		`path/filepath\.(Walk\w*|Glob|EvalSymlinks)`, `plugin\.Open`, `database/sql\.(DB|Conn|Tx|Stmt)\.\w+`,
		`(net|crypto/tls)\.((Dial|Listen|Lookup|Resolve)\w*|(\w*[Cc]onn|\w*Listener|Dialer|Resolver|ListenConfig)\.\w+)`,
		`net/http\.((Client\.)?(Get|Head|Post\w*|Do)|(Server\.)?(ListenAndServe|Serve)(TLS)?|Transport\.RoundTrip)`,
		`net/http/httptest\.New\w*Server`, `reflect\.(Select|Value\.(Send|Recv|TrySend|TryRecv|Close))`,
		`net/(rpc(/jsonrpc)?|smtp|textproto)\.(Dial\w*|SendMail)`, `log/syslog\.(New\w*|Dial)`, `net/http\.(ServeFile\w*|Dir\.Open)`,
		`net/http/httputil\.ReverseProxy\.ServeHTTP`, `crypto/tls\.LoadX509KeyPair`, `archive/zip\.OpenReader`, `debug/\w+\.Open`,
		`(text|html)/template\.(Template\.)?Parse(Files|Glob)`, `runtime/debug\.WriteHeapDump`,
		`runtime/pprof\.(Do|SetGoroutineLabels)`, `testing/synctest\.\w+`, `testing\.T\.(Run|Parallel)`,
	)
	excused = anyOf(
		`(os|syscall)\.(Get\w+|LookupEnv|Environ|Expand\w*|Is\w+|Hostname|TempDir|User\w+Dir|NewSyscallError|Executable)`,
		`os\.File\.(Name|Fd|Sync)`, `syscall\.\w+(From|To)\w+`, `net\.\w+\.(LocalAddr|RemoteAddr|Addr)`,
	)
	// formatting and encoding functions read what their operands lead to.
	formatting = anyOf(`fmt\.([SF]?[Pp]rint|Errorf|Append)(f|ln)?`, `log\.(Logger\.)?Print\w*`)
	encoding   = anyOf(`encoding/(json|xml)\.Marshal(Indent)?`, `encoding/(json|gob|xml)\.Encoder\.Encode`)
	// scanning functions read a map, and a slice from its start until they have an answer.
	scanning = anyOf(`reflect\.DeepEqual`, `(maps|slices|bytes)\.(Equal|Compare|IsSorted)(Func|Fold)?`, `unicode/utf8\.(Valid|DecodeRune|RuneCount)`,
		`bytes\.((Contains|Index|Split|Fields|Replace)\w*|Cut|HasPrefix|Trim(Space)?|Runes|Map)`, `regexp\.Regexp\.(Match|Find\w*)`)
	// borrowing functions may write to what their operands lead to, and take no lock to do so.
	borrowing = anyOf(`encoding/.+\.(Unmarshal|Decode|Encode|Append|Read|Put|Write)\w*`, `container/ring\.Ring\.\w+`, `math/big\.\w+\.\w+`,
		`net/(http\.Header|textproto\.MIMEHeader|url\.Values)\.\w+`, `sort\.(Sort|Stable|\w+Slice\.(Sort|Swap))`,
		`(strconv|fmt|unicode/utf8|time\.Time)\.(Append|Unmarshal|[SF]scan)\w*`, `reflect\.(Copy|Value\.(Set\w*|Clear))`,
		`crypto/subtle\.(XORBytes|ConstantTimeCopy)`, `errors\.As`)
	// reading functions read all of a slice, and filling ones write one.
	reading = anyOf(`(bytes\.Buffer|strings\.Builder|bufio\.Writer)\.Write`, `bytes\.(Clone|Join|Repeat|Count|To(Lower|Upper))`, `strings\.Join`,
		`(crypto/\w+\.Sum\d*|hash/\w+\.Checksum\w*)`, `encoding/json\.(Unmarshal|Valid)`, `encoding/(hex|base(32|64)\.Encoding)\.Encode(ToString)?`,
		`slices\.((Max|Min)(Func)?|Concat|Repeat)`)
	filling = anyOf(`io\.ReadFull`, `encoding/(hex|base(32|64)\.Encoding)\.Encode`, `encoding/binary\.PutU?[vV]arint`, `unicode/utf8\.EncodeRune`,
		`(bytes\.Buffer|(bytes|strings|bufio)\.Reader)\.Read(At)?`, `io\.ReadAtLeast`)
	// streaming functions use the readers and writers that they are given, where others only keep them.
	streaming = anyOf(`fmt\.F\w+`, `io\.(WriteString|Copy\w*|Read(All|Full|AtLeast))`, `encoding/binary\.(Read|Write)`, `[\w/]+\.\w+\.(WriteTo|ReadFrom|Execute\w*)`)
	// printing is refused only if the file is neither standard output nor standard error.
	printing = anyOf(`os\.File\.(Write|WriteString)`)
)

// diversionOf returns the hooks.Diversion of a function of the standard library, or "".
func diversionOf(name string) string {
	switch {
	case fatal.MatchString(name):
		return "Fatal"
	case quiet.MatchString(name):
		return "Quiet"
	case refused.MatchString(name) && !excused.MatchString(name):
		return "Refused"
	}
	return ""
}

// harmlessC matches the conversions and the copying functions that cgo provides.
var harmlessC = anyOf(`[su]?char|u?(short|int|long|longlong)|float|double|\w+_t|(struct|union|enum)_\w+|Go(String|StringN|Bytes)`)
