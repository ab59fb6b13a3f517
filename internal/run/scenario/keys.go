package scenario

import (
	"slices"

	"mgsim/internal/base/units"
)

// key is what the reader and the help text know of one key.
type key struct {
	name    string
	unit    measure
	meaning string // with its default
}

// measure says which units a key's value may carry.
type measure int

const (
	plain     measure = iota
	time              // 50ms
	rate              // 10Mbit/s
	frequency         // 200/s
	level             // 64kB, or the time that the capacity takes for it
	length            // a time, or the work that the source's rate brings in it
)

func (m measure) dimensions() []units.Dimension {
	return [...][]units.Dimension{
		plain:     nil,
		time:      {units.Time},
		rate:      {units.Rate},
		frequency: {units.Frequency},
		level:     {units.Work, units.Time},
		length:    {units.Time, units.Work},
	}[m]
}

var (
	tableKeys = []key{{name: "queue"}, {name: "source"}, {name: "run"}, {name: "sweep"}, {name: "units"}, {name: "fit"}}

	unitsKeys = []key{
		{name: "time", meaning: `one slot or time unit, such as "10ms"`},
		{name: "work", meaning: `one unit of work: "byte", "bit", "packet", or an amount such as "1kB"`},
		{name: "packet", meaning: `the size of a packet, such as "1500B", to convert between packets and bytes`},
	}
	queueKeys = []key{
		{name: "time", meaning: `"slots" (default), or "continuous" for a fluid queue`},
		{name: "capacity", unit: rate, meaning: "work served per slot or time unit (default 1)"},
		{name: "buffer", unit: level, meaning: "the most work that the queue holds (default inf)"},
		{name: "observe", meaning: `in slots, when Q is read: "before-service" (default) or "after-service"`},
	}
	everySourceKeys = []key{
		{name: "kind", meaning: `"trains" (M/G/∞), "batches" (all work at the start) or "onoff"`},
		{name: "rate", unit: rate, meaning: "work per slot or time unit while active (default 1)"},
	}
	trainKeys = []key{
		{name: "length", meaning: "the law of a train's duration"},
		{name: "arrival_rate", unit: frequency, meaning: "mean number of Poisson starts per slot or time unit"},
		{name: "load", meaning: "the source's share of the capacity, in place of arrival_rate"},
		{name: "starts", meaning: "in slots, the law of the number of starts, in place of arrival_rate"},
		{name: "repeat", meaning: "in slots, the probability that the last number of starts repeats (default 0)"},
		{name: "packets", meaning: "in slots, the law of a count that multiplies rate, anew in each slot"},
	}
	onOffKeys = []key{
		{name: "count", meaning: "the number of independent sources (default 1)"},
		{name: "on", meaning: "the law of an On period"},
		{name: "off", meaning: "the law of an Off period"},
	}
	sourceKeys = slices.Concat(everySourceKeys, trainKeys, onOffKeys)

	runKeys = []key{
		{name: "horizon", unit: time, meaning: "slots or time units that each replica counts (default 1e9)"},
		{name: "slots", unit: time, meaning: "another name for horizon"},
		{name: "replicas", meaning: "independent sample paths (default 16)"},
		{name: "seed", meaning: "of the random streams, from 0 to 2^63 − 1 (default 1)"},
		{name: "warmup", unit: time, meaning: "time simulated before counting begins (default 0)"},
		{name: "start", meaning: `the sources begin "stationary" (default) or "empty"`},
		{name: "levels", unit: level, meaning: "a list of further levels x at which P(Q > x) is counted"},
		{name: "deep", unit: level, meaning: "the deep estimator carries the curve on to this level (default 0: off)"},
	}
)

func namesOf(keys []key) []string {
	names := make([]string, len(keys))
	for i, k := range keys {
		names[i] = k.name
	}
	return names
}

func hasKey(keys []key, name string) bool {
	return slices.ContainsFunc(keys, func(k key) bool { return k.name == name })
}

// homeOf returns the table that a key belongs to, for one found elsewhere.
func homeOf(name string) string {
	switch {
	case hasKey(queueKeys, name):
		return "queue"
	case hasKey(runKeys, name):
		return "run"
	case hasKey(sourceKeys, name):
		return "source"
	case name == "work": // not packet, which is more likely a slip for packets
		return "units"
	}
	return ""
}
