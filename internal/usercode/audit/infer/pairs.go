package infer

import (
	"cmp"
	"go/types"
	"regexp"
	"slices"
	"strings"

	"github.com/chaos/chaos/internal/guest/probe"
	"github.com/chaos/chaos/subject"
)

// pairVerb is a word in the name of a method that acquires, and the words that stand in its place in those that release.
type pairVerb struct {
	acquire  *regexp.Regexp
	releases []string
	// needsHandle says that the word means a pair only if the release takes what the other returned.
	needsHandle bool
}

var pairVerbs = append([]pairVerb{
	{acquire: regexp.MustCompile(`^((?:r|w|read|write|shared|key)?)lock`), releases: []string{"${1}unlock"}},
	{acquire: regexp.MustCompile(`^((?:r|w|read|write)?)acquire`), releases: []string{"${1}release"}},
	{acquire: regexp.MustCompile(`^pin`), releases: []string{"unpin"}},
	{acquire: regexp.MustCompile(`^(get|borrow|acquire|checkout)`), releases: []string{"put", "return", "release", "checkin", "recycle", "discard"}, needsHandle: true},
	{acquire: regexp.MustCompile(`^(subscribe|watch|register|listen)`), releases: []string{"un${1}"}, needsHandle: true},
}, modelVerbs()...)

func modelVerbs() (verbs []pairVerb) {
	for _, words := range probe.Verbs() {
		verbs = append(verbs, pairVerb{acquire: regexp.MustCompile(words[0]), releases: words[1:]})
	}
	return verbs
}

var (
	// manner is the part of a name that says how long a call waits.
	manner = regexp.MustCompile(`try|must|(with)?(context|ctx|timeout|duration|deadline)$`)
	// finishers are the methods by which a handle releases itself.
	finishers = []string{"Release", "Unlock", "Unsubscribe", "Return", "Done", "Cancel", "Close"}
	poolName  = regexp.MustCompile(`(?i)pool`)
)

func stem(word string) string { return manner.ReplaceAllString(word, "") }

// verbOf returns the verb of a method that is half of a pair whatever its signature, or nil.
func verbOf(word string) *pairVerb {
	word = strings.NewReplacer("unlock", "lock", "release", "acquire").Replace(stem(word))
	if i := slices.IndexFunc(pairVerbs, func(v pairVerb) bool { return !v.needsHandle && v.acquire.MatchString(word) }); i >= 0 {
		return &pairVerbs[i]
	}
	return nil
}

// pair finds the methods that acquire, and what releases each: another method, or the handle that it returns.
func (s *search) pair(c *candidate) {
	all := &c.whole
	for _, u := range all.uses {
		if u.Releases != "" || u.Stage != subject.Shared || s.pairByName(c, u) {
			continue
		}
		if release := s.selfRelease(c, u); release != nil {
			all.uses = append(all.uses, release)
		}
	}
}

func (s *search) pairByName(c *candidate, acquire *use) bool {
	word, handle := stem(acquire.Word), handleOf(acquire.fn)
	pooled := poolName.MatchString(c.name + s.pkg.Name())
	for _, verb := range pairVerbs {
		if !verb.acquire.MatchString(word) || strings.HasPrefix(word, "get") && !pooled {
			continue
		}
		for _, counterpart := range verb.releases {
			wanted := verb.acquire.ReplaceAllString(word, counterpart)
			for _, release := range c.whole.uses {
				if release.fn == nil || stem(release.Word) != wanted {
					continue
				}
				passes := handle != nil && slices.ContainsFunc(slices.Collect(release.fn.Signature().Params().Variables()), func(v *types.Var) bool {
					return types.Identical(v.Type(), handle)
				})
				if verb.needsHandle && !passes {
					continue
				}
				if passes {
					acquire.handle, release.handle = handle, handle
				}
				if acquire.Acquires == "" {
					acquire.Acquires = cmp.Or(release.Releases, release.Name)
				}
				release.Releases, release.Stage = acquire.Acquires, subject.Shared
			}
		}
	}
	return acquire.Acquires != ""
}

// handleOf returns the type of a method's first result that is no flag, or nil.
func handleOf(fn *types.Func) types.Type {
	for v := range fn.Signature().Results().Variables() {
		if !isError(v.Type()) && !isKind(v.Type(), types.Bool) {
			return v.Type()
		}
	}
	return nil
}

// selfRelease returns the use that releases a handle by calling it or a method of it, or nil.
func (s *search) selfRelease(c *candidate, acquire *use) *use {
	if acquire.Inexact || spelledAs(acquire.Name, takeWords) || s.isElement(c, handleOf(acquire.fn)) {
		return nil
	}
	for v := range acquire.fn.Signature().Results().Variables() {
		finish, ok := s.finisher(c, acquire, v.Type())
		if !ok || !s.visible(v.Type()) {
			continue
		}
		acquire.Acquires, acquire.handle, acquire.finish = acquire.Name, v.Type(), finish
		release := &use{handle: v.Type(), finish: finish}
		release.Name, release.Releases = acquire.Name+"-"+cmp.Or(finish, "done"), acquire.Name
		if isNamed(v.Type(), "sync.Locker") {
			acquire.Word = strings.TrimSuffix(acquire.Word, "er")
		}
		return release
	}
	return nil
}

// isElement reports whether the type is one that callers put in, and so own.
func (s *search) isElement(c *candidate, t types.Type) bool {
	return t != nil && slices.ContainsFunc(c.whole.uses, func(u *use) bool {
		return u.fn != nil && u.Releases == "" && hasWord(u.Name, insertWords) &&
			slices.ContainsFunc(slices.Collect(u.fn.Signature().Params().Variables()), func(v *types.Var) bool { return types.Identical(v.Type(), t) })
	})
}

func (s *search) finisher(c *candidate, acquire *use, t types.Type) (name string, ok bool) {
	if sig, ok := t.Underlying().(*types.Signature); ok {
		return "", !isIterator(sig) && sig.Results().Len() <= 1 && !spelledAs(acquire.Name, readWords)
	}
	named := namedOf(t)
	if named == nil || named.Origin() == c.named || isError(t) || isNamed(t, "context.Context") || isStruct(t) {
		return "", false
	}
	for _, name := range finishers {
		// What is looked up by key is shared, and not the caller's to close.
		found, _, _ := types.LookupFieldOrMethod(t, false, s.pkg, name)
		shared := name == "Close" && hasWord(acquire.Name, readWords) && !poolName.MatchString(c.name+s.pkg.Name())
		shared = shared || name == "Unlock" && comesUnlocked(acquire.Name, t) && !isNamed(t, "sync.Locker")
		if fn, ok := found.(*types.Func); ok && fn.Signature().Params().Len() == 0 && !shared && (name != "Done" || fn.Signature().Results().Len() == 0) {
			return name, true
		}
	}
	return "", false
}

// comesUnlocked reports whether a method returns something that its caller may lock, as opposed to one that it has locked.
func comesUnlocked(method string, result types.Type) bool {
	lock, _, _ := types.LookupFieldOrMethod(result, true, nil, "Lock")
	return lock != nil && (verbOf(strings.ToLower(method)) == nil || strings.HasSuffix(method, "Locker"))
}

func isIterator(sig *types.Signature) bool {
	return sig.Params().Len() == 1 && sig.Results().Len() == 0 && isFunction(sig.Params().At(0).Type())
}
