// Package reference holds scenarios with exact answers, for tests and benchmarks.
package reference

import (
	"bytes"
	"cmp"
	"embed"
	"encoding/json"
	"fmt"
	"io/fs"
	"path"
	"slices"
	"strconv"
	"strings"

	"mgsim/internal/run/scenario"
)

//go:embed testdata
var files embed.FS

// Case is a scenario and its exact answers. Those that are not known are empty or 0.
type Case struct {
	*scenario.Scenario
	Tail, ActivityStart []Point
	Mean, Loss          float64
}

// Point is the exact P(value > X).
type Point struct{ X, P float64 }

// Names lists the cases.
func Names() []string { return namesIn("testdata") }

func namesIn(dir string) []string {
	names, _ := fs.Glob(files, dir+"/*.toml") // the pattern is well-formed
	for i, name := range names {
		names[i] = strings.TrimSuffix(path.Base(name), ".toml")
	}
	return names
}

// Get returns a case, with overrides as for --set. It panics on a wrong name or override.
func Get(name string, sets ...string) Case {
	var exact struct {
		Tail          map[string]float64
		ActivityStart map[string]float64 `json:"activity_start"`
		Mean, Loss    float64
	}
	s, text := read("testdata", name, sets)
	if err := json.Unmarshal(text, &exact); err != nil {
		panic(err)
	}
	return Case{
		Scenario: s, Tail: points(exact.Tail), ActivityStart: points(exact.ActivityStart),
		Mean: exact.Mean, Loss: exact.Loss,
	}
}

// read returns the scenario of a case, and its answers as JSON.
func read(dir, name string, sets []string) (*scenario.Scenario, []byte) {
	text := must(files.ReadFile(path.Join(dir, name+".toml")))
	study := must(scenario.Parse(name, bytes.NewReader(text), sets...))
	return must(study.Single()), must(files.ReadFile(path.Join(dir, name+".json")))
}

// Scenario parses the text of a scenario, with overrides as for --set. It panics
// on bad input.
func Scenario(text string, sets ...string) *scenario.Scenario {
	return must(must(scenario.Parse("test", strings.NewReader(text), sets...)).Single())
}

func points(byLevel map[string]float64) []Point {
	var list []Point
	for x, p := range byLevel {
		list = append(list, Point{must(strconv.ParseFloat(x, 64)), p})
	}
	slices.SortFunc(list, func(a, b Point) int { return cmp.Compare(a.X, b.X) })
	return list
}

func must[T any](v T, err error) T {
	if err != nil {
		panic(fmt.Errorf("reference: %w", err))
	}
	return v
}
