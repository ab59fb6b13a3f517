package scenario

import (
	"slices"
	"strconv"
	"strings"

	"mgsim/internal/input"
)

// alternatives are the groups of keys of which a table may have only one.
var alternatives = [][]string{
	{"alpha", "s", "hurst"}, {"scale", "mean"}, {"arrival_rate", "load", "starts"}, {"horizon", "slots"},
}

// parseSet splits KEY=VALUE. A value that is not TOML counts as a word.
func parseSet(text string) (key string, value any, err error) {
	key, word, ok := strings.Cut(text, "=")
	if !ok {
		return "", nil, input.Errorf("--set %s: write KEY=VALUE, such as source.0.arrival_rate=0.3", text)
	}
	key = strings.ToLower(strings.TrimSpace(key))
	if decoded, err := decode(strings.NewReader("value = " + word)); err == nil {
		return key, decoded["value"], nil
	}
	return key, word, nil
}

// assign sets a dotted key, and removes the keys that it replaces.
func assign(values tree, key string, value any) error {
	names := strings.Split(key, ".")
	if names[0] == "source" && len(names) > 1 {
		sources, _ := values["source"].([]any)
		i, err := strconv.Atoi(names[1])
		if err != nil || i < 0 || i >= len(sources) || len(names) == 2 {
			return input.Errorf("%s: name a source by its number and then a key, as in source.0.rate; "+
				"numbers count from 0, and there are %d sources", key, len(sources))
		}
		if values, _ = sources[i].(tree); values == nil {
			return input.Errorf("source.%d: this must be a table, such as [[source]]", i)
		}
		names = names[2:]
	}
	for _, name := range names[:len(names)-1] {
		if values[name] == nil {
			displace(values, name)
			values[name] = tree{}
		}
		if values, _ = values[name].(tree); values == nil {
			return input.Errorf("%s: %s is not a table, so it has no keys", key, name)
		}
	}
	name := names[len(names)-1]
	displace(values, name)
	values[name] = value
	return nil
}

func displace(values tree, name string) {
	for _, group := range alternatives {
		if slices.Contains(group, name) {
			for _, other := range group {
				delete(values, other)
			}
		}
	}
}
