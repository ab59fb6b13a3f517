package scenario

import (
	"math"

	"mgsim/internal/base/input"
	"mgsim/model"
)

// lawCache lets the sources and points of a study share equal laws, some of which
// take milliseconds and megabytes to build.
type lawCache map[lawKey]model.Law

type lawKey struct {
	text string
	use  model.Use
}

func (c lawCache) poisson(mean float64) model.Law {
	key := lawKey{formatNumber(mean), model.Count}
	if c[key] == nil {
		c[key] = model.NewPoisson(mean)
	}
	return c[key]
}

// The effort of building a study is counted before any of it is built, in units
// of roughly a microsecond or a hundred bytes.
const (
	maxEffort    = 1e7
	sourceEffort = 100  // its laws' means are summed several times
	searchEffort = 2500 // the scale of a rounded law, from its mean
)

// budget adds up that effort.
type budget struct {
	spent float64
	seen  map[string]bool
}

func (b *budget) spend(effort float64, key string) error {
	if b.spent += effort; b.spent > maxEffort {
		return input.Errorf("%s: the sources and laws of all points together take too long to prepare; "+
			"use fewer points or sources, shorter tables, smaller Poisson means, or a law's scale in place of its mean", key)
	}
	return nil
}

// entries counts the values in a decoded file.
func entries(value any) int {
	n := 1
	switch v := value.(type) {
	case tree:
		for _, inner := range v {
			n += entries(inner)
		}
	case []any:
		for _, inner := range v {
			n += entries(inner)
		}
	}
	return n
}

// effort returns that of one point, which has not been checked, less its laws
// that were seen before.
func (b *budget) effort(values tree) float64 {
	total := float64(entries(values))
	once := func(key string, effort float64) {
		if !b.seen[key] {
			b.seen[key], total = true, total+effort
		}
	}
	poisson := func(mean float64) float64 { return 80 * math.Sqrt(min(mean, model.MaxActive)) } // the size of its table
	queue := loose(values["queue"])
	sources, _ := values["source"].([]any)
	for _, item := range sources {
		total += sourceEffort
		source := loose(item)
		for name, value := range source.values {
			switch law := loose(value); law.word("law", "none") {
			case "poisson":
				once(formatValue(value), poisson(law.size("mean")))
			case "pareto", "lomax", "lognormal", "weibull":
				if law.has("mean") && queue.word("time", "slots") == "slots" {
					once(name+formatValue(value), searchEffort)
				}
			}
		}
		if source.has("repeat") { // needs the Poisson law of the starts; a length is at least 1
			starts := source.size("arrival_rate")
			if source.has("load") {
				starts = source.size("load") * queue.size("capacity") / source.size("rate") / min(loose(source.values["packets"]).size("mean"), 1)
			}
			once(formatValue(item)+formatValue(queue.values["capacity"]), poisson(starts))
		}
	}
	return total
}

// loose reads a table whose faults are reported later.
func loose(value any) *table {
	values, _ := value.(tree)
	return &table{values: values, err: new(error)}
}

// size returns a key's value if it is a positive number, and otherwise 1.
func (t *table) size(name string) float64 {
	if v := t.number(name, 1, 0, input.Huge); v > 0 && v <= input.Huge {
		return v
	}
	return 1
}
