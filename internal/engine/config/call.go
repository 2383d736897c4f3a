package config

import (
	"strconv"
	"strings"
)

// Call is one call of a spelled-out program. Args holds the key, then the
// value, as far as the operation takes them.
type Call struct {
	Op   string `json:"op"`
	Args []int  `json:"args,omitempty"`
}

// ParseCall reads "put 1 2", or "put(1, 2)" as traces show it.
func ParseCall(text string) (call Call, ok bool) {
	if name, args, bracketed := strings.Cut(strings.TrimSpace(text), "("); bracketed {
		inside, closed := strings.CutSuffix(args, ")")
		if !closed {
			return call, false
		}
		text = name + " " + strings.ReplaceAll(inside, ",", " ")
	}
	words := strings.Fields(text)
	if len(words) == 0 {
		return call, false
	}
	call.Op = words[0]
	for _, word := range words[1:] {
		arg, err := strconv.Atoi(strings.ReplaceAll(word, "_", ""))
		if err != nil {
			return call, false
		}
		call.Args = append(call.Args, arg)
	}
	return call, true
}
