package scenario

import (
	"maps"
	"slices"
	"strconv"
	"strings"

	"mgsim/internal/base/input"
)

// alternatives are the groups of keys of which a table may have only one.
var alternatives = [][]string{
	{"alpha", "s", "hurst"}, {"scale", "mean"}, {"arrival_rate", "load", "starts"}, {"horizon", "slots"},
}

// maxKeyParts is the length of the longest dotted key, source.0.length.alpha.
const maxKeyParts = 4

// parseSet splits KEY=VALUE. A value that is not TOML counts as a word.
func parseSet(text string) (key string, value any, err error) {
	key, word, ok := strings.Cut(text, "=")
	if !ok {
		return "", nil, input.Errorf("--set %s: write KEY=VALUE, such as source.0.arrival_rate=0.3", text)
	}
	key = strings.ToLower(strings.TrimSpace(key))
	if _, err := withPoints(text); err != nil {
		return "", nil, input.Errorf("--set %s: %w", key, err)
	}
	decoded, err := decode(strings.NewReader("value = " + word))
	if err == nil && len(decoded) == 1 && !strings.Contains(word, "#") {
		return key, decoded["value"], nil
	}
	return key, word, nil
}

// apply makes one override, of the file's values or of its sweep.
func apply(set string, values tree, sweep *grid) error {
	key, value, err := parseSet(set)
	if err != nil {
		return err
	}
	key, sweeps := strings.CutPrefix(strings.ReplaceAll(key, `"`, ""), "sweep.")
	for _, swept := range slices.Sorted(maps.Keys(sweep.lists)) {
		if replaces(key, swept) { // a key that is set is swept no more
			sweep.remove(swept, sweeps && key == swept)
		} else if !sweeps && (within(key, swept) || replaces(swept, key)) {
			return input.Errorf("--set %s: the sweep of %s would undo it; "+
				"set that first, or sweep this with --set 'sweep.%[1]s=[VALUE]'", key, swept)
		}
	}
	if sweeps {
		return sweep.add(key, value)
	}
	return assign(values, key, value)
}

// within reports whether a dotted key lies in a table, or is that table.
func within(key, table string) bool { return strings.HasPrefix(key+".", table+".") }

// replaces reports whether setting one dotted key removes the other.
func replaces(key, other string) bool {
	dot := strings.LastIndex(key, ".") + 1
	for _, group := range alternatives {
		if slices.Contains(group, key[dot:]) {
			return slices.ContainsFunc(group, func(name string) bool { return within(other, key[:dot]+name) })
		}
	}
	return within(other, key)
}

// assign sets a dotted key, and removes the keys that it replaces.
func assign(values tree, key string, value any) error {
	names := strings.Split(key, ".")
	if slices.Contains(names, "") || len(names) > maxKeyParts || names[0] == "sweep" {
		return input.Errorf("%.80q is not a key; write it like queue.capacity or source.0.length.alpha", key)
	}
	if names[0] == "source" && len(names) > 1 {
		sources, _ := values["source"].([]any)
		i, err := strconv.Atoi(names[1])
		if err != nil || names[1] != strconv.Itoa(i) || i < 0 || i >= len(sources) || len(names) == 2 {
			return input.Errorf("%s: name a source by its number and then a key, as in source.0.rate; "+
				"numbers count from 0, and there are %d sources", key, len(sources))
		}
		values, _ = sources[i].(tree)
		if values == nil {
			return input.Errorf("source.%d: this must be a table, such as [[source]]", i)
		}
		names = names[2:]
	}
	for _, name := range names[:len(names)-1] {
		if values[name] == nil {
			displace(values, name)
			values[name] = tree{}
		}
		values, _ = values[name].(tree)
		if values == nil {
			return input.Errorf("%s: %s is not a table, so it has no keys", key, name)
		}
	}
	name := names[len(names)-1]
	displace(values, name)
	values[name] = value
	return nil
}

// displace removes the keys that say the same thing as the named one.
func displace(values tree, name string) {
	for _, group := range alternatives {
		if slices.Contains(group, name) {
			for _, other := range group {
				delete(values, other)
			}
		}
	}
}
