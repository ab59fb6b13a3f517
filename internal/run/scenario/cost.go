package scenario

import (
	"math"
	"strings"

	"mgsim/internal/base/input"
	"mgsim/model"
)

// The effort of building a study is counted before any of it is built, in units
// of roughly a microsecond or a hundred bytes.
const (
	maxEffort    = 1e7
	sourceEffort = 100  // its laws' means are summed several times
	copyEffort   = 4    // of a value in the file, for each point
	sharedEntry  = 0.01 // a number in a list counts as this share of a value: the points share the list
	searchEffort = 2500 // the scale of a rounded law, from its mean
)

// budget adds up that effort.
type budget struct {
	spent float64
	seen  map[string]bool
}

func (b *budget) spend(effort float64, key string) error {
	b.spent += effort
	if b.spent <= maxEffort {
		return nil
	}
	return input.Errorf("%s: the sources and laws of all points together take too long to prepare; use fewer "+
		"points or sources, shorter tables, smaller Poisson means, or a law's scale in place of its mean", key)
}

// entries counts the values in a decoded file.
func entries(value any) float64 {
	n := 1.0
	switch v := value.(type) {
	case tree:
		for _, inner := range v {
			n += entries(inner)
		}
	case []any:
		if onlyNumbers(v) {
			return n + sharedEntry*float64(len(v))
		}
		for _, inner := range v {
			n += entries(inner)
		}
	}
	return n
}

// effort returns that of one point, which has not been checked, less its laws
// that were seen before.
func (b *budget) effort(values tree) float64 {
	total := entries(values)
	once := func(key string, effort float64) {
		if !b.seen[key] {
			b.seen[key] = true
			total += effort
		}
	}
	queue := loose(values["queue"], queueKeys, values)
	sources, _ := values["source"].([]any)
	for _, item := range sources {
		total += sourceEffort
		source := loose(item, sourceKeys, values)
		for name, value := range source.values {
			law := loose(value, nil, nil)
			switch strings.ToLower(law.text("law")) {
			case "poisson":
				once(formatValue(value), poissonEffort(law.size("mean")))
			case "", "exponential", "geometric", "bernoulli": // no law, or one whose mean is its parameter
			default:
				if law.has("mean") && queue.word("time", "slots") == "slots" {
					once(name+formatValue(value), searchEffort)
				}
			}
		}
		if source.has("repeat") { // needs the Poisson law of the starts
			once(formatValue(item)+formatValue(queue.values["capacity"]), poissonEffort(mostStarts(source, queue)))
		}
	}
	return total
}

// poissonEffort returns the size of a Poisson law's table, which spans 80 standard deviations.
func poissonEffort(mean float64) float64 { return 80 * math.Sqrt(min(mean, model.MaxActive)) }

// mostStarts bounds a source's arrival rate without building its laws: a length is at least 1.
func mostStarts(source, queue *table) float64 {
	if !source.has("load") {
		return source.size("arrival_rate")
	}
	packets := min(loose(source.values["packets"], nil, nil).size("mean"), 1)
	return source.size("load") * queue.size("capacity") / source.size("rate") / packets
}

// loose reads a table of a file, whose faults are reported later.
func loose(value any, known []key, file tree) *table {
	values, _ := value.(tree)
	t := &table{reading: &reading{}, values: values, known: known}
	if file["units"] != nil {
		new(Scenario).readUnits(t.child("units", file["units"], ""))
	}
	return t
}

// size returns a key's value if it is a positive number, and otherwise 1.
func (t *table) size(name string) float64 {
	v := t.number(name, 1, 0, input.Huge)
	if v > 0 && v <= input.Huge {
		return v
	}
	return 1
}
