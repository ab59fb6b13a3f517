package scenario

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/pelletier/go-toml/v2"

	"mgsim/internal/base/input"
)

// Study is what one file describes: a single scenario, or the grid of a [sweep].
type Study struct {
	Name   string
	Keys   []string   // the swept keys, sorted; empty without a sweep
	Axes   [][]string // the keys again, grouped: those of one axis advance in step
	Points []Point    // the last axis varies fastest

	values tree
}

// Point is one scenario of a study.
type Point struct {
	*Scenario
	Values []string // of the swept keys
	Folder string   // its sub-folder; "" without a sweep
}

// Open reads a file, or else the built-in scenario of that name, and applies
// overrides of the form KEY=VALUE. It checks everything but stability.
func Open(name string, sets ...string) (*Study, error) {
	base := strings.TrimSuffix(filepath.Base(name), filepath.Ext(name))
	if !strings.EqualFold(filepath.Ext(name), ".toml") {
		base = filepath.Base(name)
	}
	info, err := os.Stat(name)
	if err != nil || info.IsDir() {
		if text, err := Builtin(name); err == nil {
			return Parse(strings.ToLower(base), bytes.NewReader(text), withoutDeepIfSwept(sets)...)
		}
	}
	switch {
	case errors.Is(err, fs.ErrNotExist):
		hint := "; `mgsim examples` lists the built-in ones"
		files, _ := filepath.Glob(filepath.Join(filepath.Dir(name), "*.toml")) // only a hint
		near := input.Nearest(name, append(Builtins(), files...))
		if near != "" {
			hint = input.Hint(name, []string{near})
		}
		return nil, input.Errorf("%s: no such file or built-in scenario%s", name, hint)
	case err == nil && info.IsDir():
		return nil, input.Errorf("%s is a folder; name a scenario file, such as the scenario.toml in a run's folder",
			name)
	}
	file, err := os.Open(name)
	if err != nil {
		return nil, input.Errorf("%w", err)
	}
	defer file.Close()
	study, err := Parse(base, file, sets...)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return study, nil
}

// withoutDeepIfSwept turns a built-in scenario's run.deep off if the overrides sweep it, and do
// not set that key themselves. Deep levels take a second or two for each point.
func withoutDeepIfSwept(sets []string) []string {
	isSweep := func(set string) bool { return strings.HasPrefix(strings.TrimSpace(set), "sweep") }
	if !slices.ContainsFunc(sets, isSweep) {
		return sets
	}
	return append([]string{"run.deep=0"}, sets...)
}

// Parse is Open for text.
func Parse(name string, text io.Reader, sets ...string) (*Study, error) {
	values, err := decode(text)
	if err != nil {
		return nil, err
	}
	if one, ok := values["source"].(tree); ok { // [source] for [[source]]
		values["source"] = []any{one}
	}
	sweep := &grid{lists: map[string][]any{}}
	if err := sweep.add("", values["sweep"]); err != nil {
		return nil, err
	}
	delete(values, "sweep")
	for _, set := range sets {
		if err := apply(set, values, sweep); err != nil {
			return nil, err
		}
	}
	study := &Study{Name: name, Keys: slices.Sorted(maps.Keys(sweep.lists)), values: values}
	study.Axes, err = sweep.axes()
	if err != nil {
		return nil, err
	}
	if err := study.expand(sweep.lists); err != nil {
		return nil, err
	}
	values["sweep"] = sweep.table()
	return study, nil
}

// Number returns the value of the i-th swept key at a point, in the model's units,
// or false if that is no number.
func (s *Study) Number(p Point, i int) (float64, bool) {
	if number, ok := p.converted[s.Keys[i]]; ok && !strings.HasPrefix(p.Values[i], "[") {
		return number, true
	}
	number, err := input.Number("", p.Values[i])
	return number, err == nil
}

// Single returns the scenario of a study that has no sweep.
func (s *Study) Single() (*Scenario, error) {
	if len(s.Keys) > 0 {
		var sets []string
		for i, key := range s.Keys {
			sets = append(sets, fmt.Sprintf("--set %s=%s", key, s.Points[0].Values[i]))
		}
		return nil, input.Errorf("sweep: this command takes one scenario; choose a point with %s",
			strings.Join(sets, " "))
	}
	return s.Points[0].Scenario, nil
}

// CheckStable refuses a study with a queue that grows without bound.
func (s *Study) CheckStable() error {
	for _, p := range s.Points {
		if err := p.Model.CheckStable(); err != nil {
			return atPoint(p.Folder, err)
		}
	}
	return nil
}

// TOML returns a file that Parse reads back as the same study.
func (s *Study) TOML() ([]byte, error) {
	if len(s.Keys) == 0 {
		return s.Points[0].TOML(), nil
	}
	return toml.Marshal(s.values)
}
