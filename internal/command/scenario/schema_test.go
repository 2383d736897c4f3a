package scenario

import (
	"bytes"
	"encoding/json"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/santhosh-tekuri/jsonschema/v6"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.yaml.in/yaml/v3"

	"github.com/chaos/chaos/faults"
	"github.com/chaos/chaos/internal/engine/config"
	"github.com/chaos/chaos/scenarios"
)

const schemaFile = "scenario.schema.json"

// definition is the part of a schema that must agree with the loader.
type definition struct {
	Properties       map[string]definition
	Definitions      map[string]definition `json:"$defs"`
	Description      string
	Enum             []string
	Minimum, Maximum *int
}

func schemaText(t *testing.T) []byte {
	text, err := scenarios.Files.ReadFile(schemaFile)
	require.NoError(t, err)
	return text
}

func readSchema(t *testing.T) (root definition) {
	require.NoError(t, json.Unmarshal(schemaText(t), &root))
	return root
}

func (d definition) keys() []string { return slices.Sorted(maps.Keys(d.Properties)) }

func jsonNames[T any]() []string {
	var names []string
	for field := range reflect.TypeFor[T]().Fields() {
		name, _, _ := strings.Cut(field.Tag.Get("json"), ",")
		names = append(names, name)
	}
	return names
}

func TestSchemaLoaderAndSettingsHaveTheSameKeys(t *testing.T) {
	root := readSchema(t)
	assert.ElementsMatch(t, slices.Concat(caseKeys.names(), fileKeys), root.keys())
	assert.Equal(t, caseKeys.names(), root.Definitions["case"].keys())
	assert.Equal(t, faultKeys.names(), root.Definitions["fault"].keys())
	assert.ElementsMatch(t, append(caseKeys.names(), "armed"),
		slices.Concat(jsonNames[config.Settings](), auditKeys, []string{"name", "subject", "expect", "package", "test", "tags", "short"}))
	assert.ElementsMatch(t, faultKeys.names(), jsonNames[faults.Fault]())
}

func TestSchemaAndLoaderAllowTheSameValues(t *testing.T) {
	root := readSchema(t)
	assert.ElementsMatch(t, SubjectNames(), root.Definitions["subject"].Enum)
	assertSameValues(t, caseKeys, root.Definitions)
	assertSameValues(t, faultKeys, root.Definitions["fault"].Properties)
}

func assertSameValues[T any](t *testing.T, keys readers[T], definitions map[string]definition) {
	for key, reader := range keys {
		read := func(text string) error { return reader(new(T), key, &node{shape: scalar, text: text}) }
		d := definitions[key]
		assert.NotEmpty(t, d.Description, key)
		if d.Minimum != nil {
			for value, allowed := range map[int]bool{*d.Minimum - 1: false, *d.Minimum: true, *d.Maximum: true, *d.Maximum + 1: false} {
				assert.Equal(t, allowed, read(fmt.Sprint(value)) == nil, "%s: %d", key, value)
			}
		}
		if d.Enum != nil && key != "subject" {
			assert.ErrorContains(t, read("?"), "(one of: "+strings.Join(d.Enum, ", ")+")")
		}
	}
}

func TestSchemaJudgesFilesAsTheLoaderDoes(t *testing.T) {
	document, err := jsonschema.UnmarshalJSON(bytes.NewReader(schemaText(t)))
	require.NoError(t, err)
	compiler := jsonschema.NewCompiler()
	require.NoError(t, compiler.AddResource(schemaFile, document))
	schema, err := compiler.Compile(schemaFile)
	require.NoError(t, err)

	files := []string{
		clean, queue, queue + "cases: [{}]", "cases: [{}]", "about: x", queue + "cases: []", queue + "thraeds: 1",
		queue + "format: 2", queue + "program: [[]]", queue + "cases: [{about: x}]", queue + "faults: [{at: x}]",
		queue + "faults: [{do: stall, for: 1}]", queue + "faults: [{do: kill, for: 1}]", queue + "faults: [{do: mutate}]",
		queue + "faults: [{do: kill, with: x}]", queue + "faults: [{do: kill, chance: 0}]",
	}
	for _, source := range Embedded() {
		text, err := source.read()
		require.NoError(t, err)
		files = append(files, string(text.Bytes))
	}
	for _, text := range files {
		var value any
		require.NoError(t, yaml.Unmarshal([]byte(text), &value))
		_, loaderErr := parse(text)
		schemaErr := schema.Validate(value)
		assert.Equal(t, loaderErr == nil, schemaErr == nil, "%s\nloader: %v\nschema: %v", text, loaderErr, schemaErr)
	}
}
