package reference

import (
	"encoding/json"

	"mgsim/internal/run/scenario"
)

// DeepCase is a scenario with an infinite buffer, and its answers at levels that
// no plain run reaches. Those that are not known are empty.
type DeepCase struct {
	*scenario.Scenario
	Method string  // how the answers were found: by inversion, or as a limit
	Tail   []Point // P(Q > X)
	Loss   []Point // the share P of work lost with the buffer X
}

// DeepNames lists the deep cases.
func DeepNames() []string { return namesIn("testdata/deep") }

// GetDeep returns a deep case, with overrides as for --set. It panics on a wrong name or override.
func GetDeep(name string, sets ...string) DeepCase {
	var answers struct {
		Method     string
		Tail, Loss map[string]float64
	}
	s, text := read("testdata/deep", name, sets)
	if err := json.Unmarshal(text, &answers); err != nil {
		panic(err)
	}
	return DeepCase{Scenario: s, Method: answers.Method, Tail: points(answers.Tail), Loss: points(answers.Loss)}
}
