package session

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"path"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/chaos/chaos/internal/catalogue"
	"github.com/chaos/chaos/internal/command/scenario"
	"github.com/chaos/chaos/internal/command/suggest"
	"github.com/chaos/chaos/internal/result"
	"github.com/chaos/chaos/internal/search/explore"
	"github.com/chaos/chaos/oracle"
)

// item is one entry of a listing.
type item interface {
	// row returns the entry's text, with tabs between its columns.
	row() string
}

var listings = map[string]func([]catalogue.Entry) ([]item, error){
	"scenarios":  listScenarios,
	"subjects":   listSubjects,
	"failpoints": listFailpoints,
}

// Listings names what List can list.
func Listings() []string { return slices.Sorted(maps.Keys(listings)) }

// List prints one of the Listings, for one subject or, if that is empty, for all.
func List(w io.Writer, what, subject string, asJSON bool) error {
	what, err := suggest.Pick("listing", what, Listings())
	if err != nil {
		return err
	}
	entries := catalogue.All()
	if subject != "" {
		entry, err := scenario.FindSubject(subject)
		if err != nil {
			return err
		}
		entries = []catalogue.Entry{entry}
	}
	items, err := listings[what](entries)
	if err != nil {
		return err
	}
	return printItems(w, items, asJSON)
}

// ListReached prints the failpoints that some cases have reached.
func ListReached(w io.Writer, cases []result.Case, asJSON bool) error {
	var items []item
	for _, c := range cases {
		for _, f := range c.Failpoints {
			items = append(items, failpointItem{Name: f.Name, Subject: c.Subject, Kind: f.Kind, File: f.File, Line: f.Line})
		}
	}
	return printItems(w, items, asJSON)
}

func printItems(w io.Writer, items []item, asJSON bool) error {
	if asJSON {
		encoder := json.NewEncoder(w)
		encoder.SetIndent("", "  ")
		return encoder.Encode(append([]item{}, items...))
	}
	return printTable(w, items)
}

func printTable(w io.Writer, items []item) error {
	var text bytes.Buffer
	table := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
	for _, it := range items {
		fmt.Fprintln(table, it.row())
	}
	err := table.Flush()
	for line := range strings.Lines(text.String()) {
		if err == nil {
			_, err = fmt.Fprintln(w, strings.TrimRight(line, " \n"))
		}
	}
	return err
}

type scenarioItem struct {
	Name  string   `json:"name"`
	About string   `json:"about"`
	Cases []string `json:"cases"`
}

func (s scenarioItem) row() string { return s.Name + "\t" + s.About }

func listScenarios(entries []catalogue.Entry) ([]item, error) {
	var items []item
	for _, source := range scenario.Embedded() {
		loaded, err := source.Load()
		if err != nil {
			return nil, err
		}
		it := scenarioItem{Name: loaded.Name, About: loaded.About}
		for _, c := range loaded.Cases {
			if slices.ContainsFunc(entries, func(e catalogue.Entry) bool { return e.Subject == c.Subject }) {
				it.Cases = append(it.Cases, c.Name)
			}
		}
		if it.Cases != nil {
			items = append(items, it)
		}
	}
	return items, nil
}

type subjectItem struct {
	Name        string         `json:"name"`
	About       string         `json:"about"`
	Claim       oracle.Claim   `json:"claim"`
	Broken      bool           `json:"broken"`
	Operations  []string       `json:"operations"`
	Adversaries []string       `json:"adversaries,omitempty"`
	Options     map[string]int `json:"options,omitempty"`
	// alone marks the only subject of a listing, which has room for all of it.
	alone bool
}

func (s subjectItem) row() string {
	status := string(s.Claim)
	if s.Broken {
		status = "broken"
	}
	if !s.alone {
		return s.Name + "\t" + status + "\t" + s.About
	}
	var options []string
	for _, name := range slices.Sorted(maps.Keys(s.Options)) {
		options = append(options, fmt.Sprintf("%s: %d", name, s.Options[name]))
	}
	text := fmt.Sprintf("%s\t%s\n  claim\t%s", s.Name, s.About, s.Claim)
	add := func(label string, values []string) {
		if len(values) > 0 {
			text += "\n  " + label + "\t" + strings.Join(values, ", ")
		}
	}
	add("operations", s.Operations)
	add("adversaries", s.Adversaries)
	add("options", options)
	return text
}

func listSubjects(entries []catalogue.Entry) ([]item, error) {
	var items []item
	for _, e := range entries {
		items = append(items, subjectItem{
			Name: e.Name, About: e.About, Claim: e.Claim, Broken: e.Broken, Operations: e.OpNames(),
			Adversaries: e.AdversaryNames(), Options: e.Options, alone: len(entries) == 1,
		})
	}
	return items, nil
}

type failpointItem struct {
	Name    string `json:"name"`
	Subject string `json:"subject"`
	Kind    string `json:"kind"`
	File    string `json:"file,omitempty"`
	Line    int    `json:"line,omitempty"`
}

func (f failpointItem) row() string {
	if f.File == "" {
		return f.Name + "\t" + f.Kind + "\t"
	}
	return fmt.Sprintf("%s\t%s\t%s:%d", f.Name, f.Kind, path.Base(f.File), f.Line)
}

func listFailpoints(entries []catalogue.Entry) ([]item, error) {
	var items []item
	for _, e := range entries {
		for _, f := range explore.Failpoints(e.Subject) {
			items = append(items, failpointItem{Name: f.Name, Subject: e.Name, Kind: f.Kind, File: f.File, Line: f.Line})
		}
	}
	return items, nil
}
