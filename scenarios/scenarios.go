// Package scenarios holds the built-in scenario files, and the JSON Schema of
// their format.
package scenarios

import "embed"

// Files holds each built-in scenario as NAME.yaml, and scenario.schema.json.
//
//go:embed *.yaml scenario.schema.json
var Files embed.FS
