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
func Names() []string {
	names, _ := fs.Glob(files, "testdata/*.toml") // the pattern is well-formed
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
	if err := json.Unmarshal(must(files.ReadFile("testdata/"+name+".json")), &exact); err != nil {
		panic(err)
	}
	study := must(scenario.Parse(name, bytes.NewReader(must(files.ReadFile("testdata/"+name+".toml"))), sets...))
	return Case{must(study.Single()), points(exact.Tail), points(exact.ActivityStart), exact.Mean, exact.Loss}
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
