package scenario

import (
	"io/fs"
	"slices"
	"strings"

	"mgsim/configs"
	"mgsim/internal/base/input"
)

// Builtins returns the names of the built-in scenarios.
func Builtins() []string {
	names, _ := fs.Glob(configs.Files, "*.toml") // the pattern is well-formed
	for i, name := range names {
		names[i] = strings.TrimSuffix(name, ".toml")
	}
	slices.Sort(names)
	return names
}

// Builtin returns the text of a built-in scenario.
func Builtin(name string) ([]byte, error) {
	text, err := fs.ReadFile(configs.Files, strings.ToLower(name)+".toml")
	if err != nil {
		return nil, input.Errorf("%s: no such built-in scenario%s", name, input.Hint(name, Builtins()))
	}
	return text, nil
}
