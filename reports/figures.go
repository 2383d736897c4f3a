package reports

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/chaos/chaos/internal/result"
	"github.com/chaos/chaos/oracle"
)

const nativeNote = "A native run judges safety only, and cannot replay."

// costs sets each operation's worst cost beside its bound.
func costs(c *result.Case) (phrases []string) {
	for _, op := range c.Operations {
		if op.Calls == 0 && op.Worst == 0 || c.Native {
			continue
		}
		phrase := op.Name + " " + result.Number(max(op.Worst, op.Longest))
		if op.Bound > 0 {
			phrase = fmt.Sprintf("%s %s (bound %s)", op.Name, result.Number(op.Worst), result.Number(op.Bound))
		}
		if op.Claim != "" && op.Claim != c.Claim && c.Progress == "" {
			phrase += " as " + string(op.Claim)
		}
		phrases = append(phrases, phrase)
	}
	if len(phrases) > 0 {
		phrases[0] = "worst steps: " + phrases[0]
	}
	return phrases
}

// coverage says what the search reached and tried.
func coverage(c *result.Case) (phrases []string) {
	var reached, cases, contended int
	for _, f := range c.Failpoints {
		if f.Hits > 0 {
			reached++
		}
		if f.Won > 0 || f.Lost > 0 {
			cases++
		}
		if f.Won > 0 && f.Lost > 0 {
			contended++
		}
	}
	if c.Steps > 0 {
		phrases = append(phrases, result.Plural(c.Steps, "step"))
	}
	if reached < len(c.Failpoints) {
		phrases = append(phrases, fmt.Sprintf("%d of %s reached", reached, result.Plural(len(c.Failpoints), "failpoint")))
	} else if reached > 0 {
		phrases = append(phrases, result.Plural(reached, "failpoint")+" reached")
	}
	if cases > 0 {
		phrases = append(phrases, fmt.Sprintf("%d/%d CASes both won and lost", contended, cases))
	}
	return append(phrases, tallies(c)...)
}

func tallies(c *result.Case) (phrases []string) {
	for _, fault := range c.Faults {
		phrases = append(phrases, fault.Name+" ×"+result.Number(fault.Count))
	}
	var kills int64
	for _, f := range c.Failpoints {
		kills += f.Kills
	}
	if kills > 0 && len(c.Faults) == 0 {
		phrases = append(phrases, result.Plural(kills, "kill")+" tried")
	}
	for _, counter := range c.Counters {
		phrases = append(phrases, counter.Name+" ×"+result.Number(counter.Count))
	}
	return phrases
}

func garbagePhrases(g *result.Garbage) []string {
	if g == nil || g.Peak+g.Left == 0 {
		return nil
	}
	text := "garbage: at most " + result.Plural(g.Peak, "node")
	if g.Bound > 0 {
		text += " (bound " + result.Number(g.Bound) + ")"
	}
	return []string{text + ", " + result.Number(g.Left) + " left"}
}

// penalties returns those of the schedule that the headline tells of, or else of the worst.
func penalties(c *result.Case) []result.Penalty {
	if c.Failure != nil && c.Failure.Trace != nil {
		return c.Failure.Trace.Penalties
	}
	return c.Penalties
}

// penaltyPhrases says what each lost thread cost, if anything.
func penaltyPhrases(penalties []result.Penalty) (phrases []string) {
	for _, p := range penalties {
		var costs []string
		add := func(n int, noun, fate string) {
			if n > 0 {
				costs = append(costs, result.Plural(n, noun)+" "+fate)
			}
		}
		add(p.Records, "record", "abandoned")
		add(p.Pinned, "node", "pinned")
		add(p.InHand, "node", "in hand")
		add(p.Blocked, "thread", "blocked")
		if costs != nil {
			phrases = append(phrases, fmt.Sprintf("penalty of T%d, lost at %s: %s", p.Thread, p.At, strings.Join(costs, ", ")))
		}
	}
	return phrases
}

// unfreedPhrases names the nodes that end a trace retired, and the records that point to them.
func unfreedPhrases(t *result.Trace) (phrases []string) {
	if len(t.Pictures) == 0 {
		return nil
	}
	nodes := t.Pictures[len(t.Pictures)-1].Nodes
	guards := map[string]string{}
	for _, node := range nodes {
		for _, link := range node.Links {
			if strings.HasPrefix(node.Name, "r") {
				guards[link.To] = ", pinned by " + node.Name + "." + link.Name
			}
		}
	}
	for _, node := range nodes {
		if node.State == result.Retired {
			phrases = append(phrases, node.Name+guards[node.Name])
		}
	}
	if len(phrases) > 0 {
		phrases[0] = "retired and never freed: " + phrases[0]
	}
	return phrases
}

// witnesses leaves out those that only repeat the witness against a weaker claim,
// which refutes the stronger one too.
func witnesses(c *result.Case) []result.Witness {
	return slices.DeleteFunc(slices.Clone(c.Witnesses), func(w result.Witness) bool {
		return w.Failure == nil || w.Failure.Claim != w.Claim && slices.ContainsFunc(c.Witnesses, func(other result.Witness) bool {
			return other.Claim == w.Failure.Claim && slices.Equal(other.Operations, w.Operations)
		})
	})
}

// alike merges the witnesses that refute one claim in one way. The first tells the story.
func alike(all []result.Witness) (merged []result.Witness) {
	for _, w := range all {
		i := slices.IndexFunc(merged, func(m result.Witness) bool {
			return m.Claim == w.Claim && m.Failure.Claim == w.Failure.Claim && m.Failure.Kind == w.Failure.Kind
		})
		if i < 0 {
			merged = append(merged, w)
		} else {
			merged[i].Operations = slices.Concat(merged[i].Operations, w.Operations)
		}
	}
	return merged
}

func witnessSentence(w result.Witness) string {
	why := strings.TrimPrefix(w.Failure.Reason, "is not "+string(w.Failure.Claim)+": ")
	return "not " + string(w.Claim) + " (" + strings.Join(w.Operations, ", ") + "): " + why
}

// provenance says where a failure came from.
func provenance(c *result.Case, f *result.Failure) (phrases []string) {
	if f.Run != nil && f.Original.Switches > f.Switches {
		phrases = append(phrases, fmt.Sprintf("shrunk from %s to %d", result.Plural(f.Original.Switches, "preemption"), f.Switches))
	} else if f.Run == nil && (f.Original.Ops > f.Ops || f.Original.Threads > f.Threads) {
		phrases = append(phrases, fmt.Sprintf("shrunk from %s, %s",
			result.Plural(max(f.Original.Threads, 1), "thread"), result.Plural(f.Original.Ops, "operation")))
	}
	unit := "schedule"
	if c.Native || f.Native {
		unit = "native run"
	}
	if f.Schedule > 0 {
		phrases = append(phrases, fmt.Sprintf("%s %d of seed %d", unit, f.Schedule, f.Seed))
	} else {
		phrases = append(phrases, "seed "+strconv.FormatUint(f.Seed, 10))
	}
	if f.Digest != "" {
		phrases = append(phrases, "digest "+f.Digest)
	}
	return phrases
}

// comparesGarbage reports whether garbage is what a scenario's cases differ in.
func comparesGarbage(cases []result.Case) bool {
	measured, leaks := 0, false
	for _, c := range cases {
		if c.Garbage != nil {
			measured++
		}
		leaks = leaks || c.Verdict == oracle.Leak || c.Expect == oracle.Leak
	}
	return measured > 1 && leaks
}

// garbageRows sets the cases' garbage and penalties side by side.
func garbageRows(cases []result.Case) (align string, rows [][]string) {
	rows = [][]string{{"garbage, in nodes", "verdict", "peak", "bound", "left", "lost", "records", "pinned", "in hand", "blocked"}}
	for _, c := range cases {
		if c.Garbage == nil {
			continue
		}
		row := []string{c.Name, string(c.Verdict), result.Number(c.Garbage.Peak), orDash(c.Garbage.Bound), result.Number(c.Garbage.Left)}
		for _, p := range c.Penalties {
			rows = append(rows, append(row, "T"+strconv.Itoa(p.Thread),
				result.Number(p.Records), result.Number(p.Pinned), result.Number(p.InHand), result.Number(p.Blocked)))
			row = make([]string, len(row))
		}
		if len(c.Penalties) == 0 {
			rows = append(rows, row)
		}
	}
	if !slices.ContainsFunc(cases, func(c result.Case) bool { return len(c.Penalties) > 0 }) {
		rows[0] = rows[0][:slices.Index(rows[0], "lost")]
	}
	return "llrrrlrrrr", rows
}

// comparesSchedulers reports whether a scenario runs one subject under several strategies.
func comparesSchedulers(cases []result.Case) bool {
	strategies := map[string]string{}
	for _, c := range cases {
		if other, seen := strategies[c.Subject]; seen && other != c.Strategy && (other == "lockstep" || c.Strategy == "lockstep") {
			return true
		}
		strategies[c.Subject] = c.Strategy
	}
	return false
}

// stepRows sets the cases' steps per operation side by side.
func stepRows(cases []result.Case) (align string, rows [][]string) {
	rows = [][]string{{"steps per operation", "strategy", "operation", "calls", "mean", "longest", "bound"}}
	for _, c := range cases {
		name, strategy := c.Name, c.Strategy
		for _, op := range c.Operations {
			if op.Calls > 0 {
				rows = append(rows, []string{
					name, strategy, op.Name, result.Number(op.Calls),
					fmt.Sprintf("%.1f", float64(op.Steps)/float64(op.Calls)), result.Number(op.Longest), orDash(op.Bound),
				})
				name, strategy = "", ""
			}
		}
	}
	return "lllrrrr", rows
}

func orDash(n int) string {
	if n == 0 {
		return "-"
	}
	return result.Number(n)
}
