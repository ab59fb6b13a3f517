package scenario

import "mgsim/model"

// cache lets the sources and points of a study share equal laws and lists, some of
// which take milliseconds and megabytes to build.
type cache struct {
	laws  map[lawKey]builtLaw
	lists map[*any]numberList // by the address of a decoded list, which the points share
}

type lawKey struct {
	text string
	use  model.Use
}

type builtLaw struct {
	law  model.Law
	text string // the one copy of its resolved form
}

type numberList struct {
	numbers []float64
	text    string
}

func newCache() *cache { return &cache{laws: map[lawKey]builtLaw{}, lists: map[*any]numberList{}} }

func (c *cache) poisson(mean float64) model.Law {
	key := lawKey{text: formatNumber(mean), use: model.Count}
	if _, ok := c.laws[key]; !ok {
		c.laws[key] = builtLaw{law: model.NewPoisson(mean)}
	}
	return c.laws[key].law
}
