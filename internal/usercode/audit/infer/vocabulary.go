package infer

import (
	"regexp"
	"slices"
	"strings"

	"github.com/chaos/chaos/internal/guest/probe"
)

// family is a sort of structure whose models share their operations.
type family struct {
	models []string
	// hint matches the names of types and packages of this sort.
	hint  *regexp.Regexp
	verbs []verb
}

// verb is a group of method names that mean the same.
type verb struct {
	// ops lists the operations that such a method may be, the usual one first.
	// Those in doubtful are not adopted without asking.
	ops, doubtful []string
	names         []string
	// vague names are also given to methods that do something else.
	vague []string
}

func means(ops, names string) verb {
	return verb{ops: strings.Fields(ops), names: strings.Fields(names)}
}

func (v verb) orVaguely(names string) verb {
	v.vague = strings.Fields(names)
	return v
}

func (v verb) unless(ops string) verb {
	v.doubtful = strings.Fields(ops)
	return v
}

const (
	pushFront = "pushfront pushleft pushhead pushtop pushfirst addfirst addfront offerfirst putfirst putfront " +
		"insertfront enqueuefront prepend unshift lpush appendleft"
	pushBack = "pushback pushright pushtail pushbottom pushlast addlast addback offerlast putlast putback " +
		"insertback enqueueback rpush appendright"
	popFront = "popfront popleft pophead poptop popfirst removefirst removefront pollfirst takefirst takefront " +
		"dequeuefront shift lpop steal"
	popBack = "popback popright poptail popbottom poplast removelast removeback polllast takelast takeback " +
		"dequeueback rpop"
	inserts  = "enqueue enq enque push put offer add insert append send produce write publish post submit emplace"
	removes  = "dequeue deq deque pop take poll remove receive recv consume pull"
	contains = "contains has exists exist includes ismember member"
	deletes  = "delete remove del erase discard unset"
)

// The families. Of two that fit a type equally well, the earlier one wins.
var (
	deques = &family{models: []string{probe.Deque}, hint: regexp.MustCompile(`deque$|deque[^u]|steal`), verbs: []verb{
		means("push-back", pushBack), means("push-front", pushFront),
		means("pop-front", popFront), means("pop-back", popBack),
		means("push-back push-front", inserts), means("pop-back pop-front", removes),
		means("peek-front", "peekfront peekfirst peekleft").orVaguely("front first"),
		means("peek-back", "peekback peeklast peekright").orVaguely("back last"),
	}}
	dictionaries = &family{models: []string{probe.Map}, hint: regexp.MustCompile(`map|dict|cache|table|registry|kv`), verbs: []verb{
		means("swap store", "store set put upsert").unless("store-if-absent load-or-store").orVaguely("write save"),
		means("store-if-absent load-or-store swap store", "insert").orVaguely("add register"),
		means("swap", "swap exchange").unless("replace"),
		means("swap", "loadandstore getandset getandput getset"),
		means("load-or-store store-if-absent", "loadorstore getorset getorput getorinsert getoradd getorstore "+
			"getorcreate getorcompute getorinit loadorcompute loadorcreate loadorinit computeifabsent"),
		means("store-if-absent load-or-store", "putifabsent setifabsent storeifabsent addifabsent insertifabsent "+
			"setnx putifnotexists setifnotexists addifnotexists setifnotexist putifmissing setifmissing"),
		means("replace", "setifpresent setifexists putifpresent").orVaguely("replace"),
		means("load", "load get lookup find fetch search").orVaguely("read peek value"),
		means("contains", contains),
		means("delete", deletes+" loadanddelete getanddelete getandremove getanddel pop take").orVaguely("evict unregister"),
		means("clear", "clear purge removeall deleteall").orVaguely("reset"),
	}}
	sets = &family{models: []string{probe.Set}, hint: regexp.MustCompile(`set$|set[^t]`), verbs: []verb{
		means("add", "add insert put store set addifabsent putifabsent loadorstore testandset testandadd"),
		means("contains", contains+" isset").orVaguely("find lookup search test get load check"),
		means("remove", deletes).orVaguely("clear"),
	}}
	containers = &family{
		models: []string{probe.Queue, probe.Stack, probe.MinQueue, probe.MaxQueue, probe.Bag, probe.Synchronous},
		hint:   regexp.MustCompile(`queue|ring|fifo|buffer|chan|mailbox|stack|lifo|heap|pq|bag|pool|[sm]p[sm]c`),
		verbs: []verb{
			means("enqueue", inserts+" "+pushBack+" "+pushFront),
			means("dequeue", removes+" "+popFront+" "+popBack+" extract "+
				"popmin popmax extractmin extractmax deletemin deletemax removemin removemax"),
			means("dequeue", "get read next fetch").unless("peek"),
			means("peek", "peek").orVaguely("front top head first min max peekfront peekmin peekmax"),
		},
	}
	counters = &family{models: []string{probe.Counter}, hint: regexp.MustCompile(`count|adder|gauge|sequence`), verbs: []verb{
		means("increment-and-get increment", "inc incr increment").orVaguely("next nextid hit tick bump"),
		means("increment-and-get", "incrementandget incandget"), means("increment", "getandincrement getandinc"),
		means("add-and-get add", "add inc incr increment incby incrby incrementby"),
		means("add-and-get", "addandget addfetch"), means("add", "getandadd fetchadd fetchandadd"),
		// Many counters stop at zero.
		means("decrement-and-get decrement", "").orVaguely("dec decr decrement decrementandget getanddecrement"),
		means("read", "value load get read sum total count current").orVaguely("val snapshot int int64 uint64"),
	}}
	registers = &family{
		models: []string{probe.Register},
		hint:   regexp.MustCompile(`register|value|cell|box|atomic|var$|ref$|seqlock|holder|slot|rcu|latest`),
		verbs: []verb{
			means("write", "store set write").orVaguely("put update publish"),
			means("swap", "swap exchange getandset"),
			means("compare-and-swap", "compareandswap compareandset cas"),
			means("read", "load get read").orVaguely("value snapshot current"),
		},
	}
	families = []*family{deques, dictionaries, sets, containers, counters, registers}
)

func familyOf(model string) *family {
	return families[slices.IndexFunc(families, func(f *family) bool { return slices.Contains(f.models, model) })]
}

func (f *family) holdsItems() bool { return f == containers || f == deques }

// has reports whether the family has an operation.
func (f *family) has(op string) bool {
	return slices.ContainsFunc(f.verbs, func(v verb) bool { return slices.Contains(v.ops, op) })
}

// affixes are the parts of a method's name that do not change its operation.
var affixes = regexp.MustCompile(`^(try|must|blocking|nonblocking|atomic|safe)?(.+?)` +
	`(item|value|key|element|elem|entry|task|job|message|msg|byte|one)?` +
	`(nonblocking|blocking|nowait|wait|withcontext|context|ctx|withtimeout|timeout|withpriority|ok)?$`)

// spellings returns a method's name as the vocabulary may have it.
func spellings(name string) []string {
	name = strings.ToLower(strings.ReplaceAll(name, "_", ""))
	if parts := affixes.FindStringSubmatch(name); parts != nil {
		return []string{name, parts[2]}
	}
	return nil
}

func spelledAs(name string, names []string) bool {
	return slices.ContainsFunc(spellings(name), func(s string) bool { return slices.Contains(names, s) })
}

var (
	// sizeQuery matches the methods that are rarely meant to be exact while others work.
	sizeQuery = regexp.MustCompile(`(?i)^(is|get|approx)?` +
		`(len|length|size|count|cap|capacity|empty|full|quantity|cardinality|free|available|remaining)$`)
	prompt = regexp.MustCompile(`^[Tt]ry|(?i:nowait|nonblocking)$`)
)

// orders lists what a container's names say about the order in which items leave.
var orders = []struct {
	hint   *regexp.Regexp
	models []string
}{
	{regexp.MustCompile(`prio|heap|pq|(pop|extract|delete|remove)m(in|ax)`), []string{probe.MinQueue, probe.MaxQueue}},
	{regexp.MustCompile(`bag|pool|freelist`), []string{probe.Bag}},
	{regexp.MustCompile(`stack|lifo`), []string{probe.Stack}},
	{regexp.MustCompile(`queue|ring|fifo|chan|mailbox|[sm]p[sm]c`), []string{probe.Queue}},
}

// arity says what an operation takes and gives.
type arity struct {
	key, value bool
	// yields says that the operation has a value to return, and needsValue that
	// a method which returns none cannot be it.
	yields, needsValue bool
}

func arityOf(op string) arity {
	switch op {
	case "enqueue", "push-front", "push-back", "write":
		return arity{value: true}
	case "dequeue", "pop-front", "pop-back", "peek", "peek-front", "peek-back", "read":
		return arity{yields: true, needsValue: true}
	case "load":
		return arity{key: true, yields: true, needsValue: true}
	case "delete":
		return arity{key: true, yields: true}
	case "contains", "remove":
		return arity{key: true}
	case "clear":
		return arity{}
	case "increment", "increment-and-get", "decrement", "decrement-and-get":
		return arity{yields: true}
	case "add", "add-and-get":
		return arity{value: true, yields: true}
	}
	return arity{key: true, value: true, yields: true}
}

// arity is arityOf but for the two names that families use differently.
func (f *family) arity(op string) arity {
	switch {
	case f == sets && op == "add":
		return arity{key: true}
	case f == registers && op == "swap":
		return arity{value: true, yields: true, needsValue: true}
	}
	return arityOf(op)
}
