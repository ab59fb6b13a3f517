package scenario

import (
	"cmp"
	"strconv"

	"mgsim/internal/base/units"
	"mgsim/internal/traits"
	"mgsim/model"
)

// Settings are the keys of [run] and [units], for a model that was built in Go.
type Settings struct {
	Horizon  float64 // 0 stands for the default
	Replicas int     // likewise
	Seed     uint64  // 0 is a seed like any other, though a file's default is 1
	Warmup   float64
	Empty    bool
	Levels   []float64
	Deep     float64
	Units    units.System
}

// FromModel returns the scenario of a model that was built in Go, checked as a file
// is: in all but stability. Parse reads its TOML back with the same hash; a law
// from the caller's program, only in a program that has that law.
func FromModel(name string, m model.Model, settings Settings) (*Scenario, error) {
	m, err := m.Resolve()
	if err != nil {
		return nil, err
	}
	var sources []any
	for _, source := range m.Sources {
		sources = append(sources, sourceTree(source))
	}
	system := settings.Units
	return build(name, tree{
		"units":  tree{"time": system.Time, "work": system.Work, "packet": system.Packet},
		"queue":  queueTree(m),
		"source": sources,
		"run":    settings.tree(),
	}, newCache())
}

// Study returns the study whose only point is the scenario.
func (s *Scenario) Study() *Study { return &Study{Name: s.Name, Points: []Point{{Scenario: s}}} }

func (s Settings) tree() tree {
	run := tree{
		"horizon":  cmp.Or(s.Horizon, defaultHorizon),
		"replicas": int64(cmp.Or(s.Replicas, defaultReplicas)),
		"seed":     strconv.FormatUint(s.Seed, 10),
		"warmup":   s.Warmup,
		"levels":   listOf(s.Levels),
		"deep":     s.Deep,
	}
	if s.Empty {
		run["start"] = "empty"
	}
	return run
}

func queueTree(m model.Model) tree {
	queue := tree{"capacity": m.Capacity, "buffer": m.Buffer}
	if m.Continuous {
		queue["time"] = "continuous"
	}
	if m.AfterService {
		queue["observe"] = "after-service"
	}
	return queue
}

func sourceTree(s model.Source) tree {
	source := tree{"kind": string(s.Kind), "rate": s.Rate}
	if traits.Alternating(s) {
		source["count"] = int64(s.Count)
		source["on"], source["off"] = lawTree(s.Length), lawTree(s.Off)
		return source
	}
	source["length"] = lawTree(s.Length)
	if table, ok := s.Starts.(*model.Table); s.Starts == nil || ok && table.Poisson > 0 {
		source["arrival_rate"] = s.ArrivalRate
	} else {
		source["starts"] = lawTree(s.Starts)
	}
	if s.Repeat > 0 {
		source["repeat"] = s.Repeat
	}
	if s.Packets != nil {
		source["packets"] = lawTree(s.Packets)
	}
	return source
}

func lawTree(l model.Law) tree {
	spec, ok := model.SpecOf(l)
	if !ok {
		spec = customSpec(traits.Unrounded(l))
	}
	law := tree{"law": spec.Family}
	for name, number := range spec.Numbers {
		law[name] = number
	}
	for name, list := range spec.Lists {
		law[name] = listOf(list)
	}
	return law
}

func listOf(numbers []float64) []any {
	items := make([]any, len(numbers))
	for i, number := range numbers {
		items[i] = number
	}
	return items
}
