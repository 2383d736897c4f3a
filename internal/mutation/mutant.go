package main

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"path"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"
)

// mutantFiles matches the data files, one for each family of algorithms.
const mutantFiles = "internal/mutation/mutants/*.yaml"

// mutant is one way to break a sound algorithm.
type mutant struct {
	// Name gets its family as a prefix when it is loaded.
	Name string `yaml:"name"`
	File string `yaml:"file"`
	edit `yaml:",inline"`
	// Subjects are those whose cases are run.
	Subjects []string `yaml:"subjects"`
	// Equivalent says why the mutant keeps every guarantee of the original.
	Equivalent string `yaml:"equivalent"`

	// original is the text of File.
	original string
	variant  variant
}

// load reads every mutant and makes its edit. It reports all that are at fault.
func load(module fs.FS) ([]mutant, error) {
	files, err := fs.Glob(module, mutantFiles)
	if err != nil || len(files) == 0 {
		return nil, fmt.Errorf("nothing matches %s: run this from the root of the module", mutantFiles)
	}
	var all []mutant
	var problems []error
	for _, file := range files {
		mutants, err := readMutants(module, file)
		if err != nil {
			problems = append(problems, fmt.Errorf("%s: %w", file, err))
		}
		for _, m := range mutants {
			err := m.prepare(module)
			m.Name = strings.TrimSuffix(path.Base(file), ".yaml") + "/" + m.Name
			if slices.ContainsFunc(all, func(other mutant) bool { return other.Name == m.Name }) {
				err = errors.New("the name is used twice")
			}
			if err != nil {
				problems = append(problems, fmt.Errorf("%s: %w", m.Name, err))
			}
			all = append(all, m)
		}
	}
	return all, errors.Join(problems...)
}

func readMutants(module fs.FS, file string) (mutants []mutant, err error) {
	text, err := fs.ReadFile(module, file)
	if err != nil {
		return nil, err
	}
	decoder := yaml.NewDecoder(bytes.NewReader(text))
	decoder.KnownFields(true)
	err = decoder.Decode(&mutants)
	return mutants, err
}

func (m *mutant) prepare(module fs.FS) error {
	if m.Name == "" || m.File == "" || len(m.Subjects) == 0 {
		return errors.New("name, file and subjects must all be given")
	}
	original, err := fs.ReadFile(module, m.File)
	if err != nil {
		return err
	}
	m.original = string(original)
	if m.variant, err = m.apply(m.original); err != nil {
		return fmt.Errorf("does not apply to %s: %w", m.File, err)
	}
	return nil
}
