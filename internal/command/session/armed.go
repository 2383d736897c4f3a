package session

import (
	"fmt"
	"path"
	"slices"

	"github.com/chaos/chaos/internal/catalogue"
	"github.com/chaos/chaos/internal/command/scenario"
	"github.com/chaos/chaos/internal/command/suggest"
	"github.com/chaos/chaos/internal/engine/config"
	"github.com/chaos/chaos/internal/guest/terms"
	"github.com/chaos/chaos/internal/search/explore"
)

// arm gives each case what is armed in pingcap/failpoint under its subject. It
// checks the names under every built-in subject, whether that runs or not.
func (b *Batch) arm() error {
	subjects := scenario.SubjectNames()
	for _, subject := range subjects {
		armed, err := terms.Under(subject, subjects)
		if err == nil {
			err = checkNames(subject, armed)
		}
		if err != nil {
			return err
		}
		used := false
		for i := range b.Cases {
			if c := &b.Cases[i]; c.Subject != nil && c.Subject.Name == subject {
				c.Settings.Armed, used = armed, true
			}
		}
		if len(armed) > 0 && !used {
			b.Notes = append(b.Notes, "failpoints of "+subject+" are armed, but no case runs it")
		}
	}
	b.noteNearMisses(subjects)
	return nil
}

func checkNames(subject string, armed []config.Armed) error {
	if len(armed) == 0 {
		return nil
	}
	entry, _ := catalogue.Find(subject)
	var names []string
	for _, failpoint := range explore.Failpoints(entry.Subject) {
		names = append(names, failpoint.Name)
	}
	for _, one := range armed {
		if !slices.Contains(names, one.Name) {
			return fmt.Errorf("GO_FAILPOINTS: %w", suggest.Unknown("failpoint", one.Name, names))
		}
	}
	return nil
}

// noteNearMisses remarks on the names under no subject that look like
// one of ours misspelt.
func (b *Batch) noteNearMisses(subjects []string) {
	const maxEdits = 2
	for _, name := range terms.Names() {
		nearest, edits := suggest.Nearest(path.Dir(name)+"/", subjects)
		if terms.Owner(name, subjects) == "" && edits <= maxEdits+len("/") {
			b.Notes = append(b.Notes, fmt.Sprintf("the armed failpoint %s is under no subject, and was left alone; did you mean %s?",
				suggest.Quote(name), nearest))
		}
	}
}
