// Package configs holds the built-in scenarios. The first line of each file says
// what it shows.
package configs

import "embed"

// Files has one NAME.toml for each built-in scenario.
//
//go:embed *.toml
var Files embed.FS
