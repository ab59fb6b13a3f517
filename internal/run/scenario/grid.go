package scenario

import (
	"maps"
	"slices"
	"strings"

	"mgsim/internal/base/input"
)

// togetherKey is the one key of [sweep] that is not swept.
const togetherKey = "together"

// grid is the [sweep] table.
type grid struct {
	lists    map[string][]any // the values of each dotted key
	together [][]string       // groups of keys whose lists advance in step
}

// add collects what stands at a key of [sweep], whose dotted keys may be quoted or not.
func (g *grid) add(key string, value any) error {
	if key == togetherKey {
		return g.setTogether(value)
	}
	switch v := value.(type) {
	case nil:
		return nil
	case tree:
		for _, name := range slices.Sorted(maps.Keys(v)) {
			if err := g.add(joinKey(key, name), v[name]); err != nil {
				return err
			}
		}
		return nil
	case []any:
		if g.lists[key] != nil {
			return input.Errorf("sweep.%s: listed twice; keep one", key)
		}
		if len(v) > 0 && key != "" {
			g.lists[key] = v
			return nil
		}
	}
	return input.Errorf(`%s: give each key a list of values, as in "queue.capacity" = [1, 2]`, joinKey("sweep", key))
}

// joinKey joins the parts of a dotted key, either of which may be empty.
func joinKey(table, name string) string { return strings.Trim(table+"."+name, ".") }

// setTogether reads a list of keys, or a list of such lists.
func (g *grid) setTogether(value any) error {
	malformed := input.Errorf(`sweep.together: list the swept keys that advance in step, ` +
		`as in together = ["source.0.count", "queue.capacity"]`)
	groups, ok := value.([]any)
	if !ok {
		return malformed
	}
	if len(groups) > 0 {
		if _, single := groups[0].(string); single {
			groups = []any{value}
		}
	}
	g.together = nil
	for _, group := range groups {
		items, _ := group.([]any)
		if len(items) < 2 {
			return malformed
		}
		keys := make([]string, len(items))
		for i, item := range items {
			key, ok := item.(string)
			if !ok {
				return malformed
			}
			keys[i] = strings.ToLower(strings.TrimSpace(key))
		}
		g.together = append(g.together, keys)
	}
	return nil
}

// remove ends the sweep of a key. One that is about to get a new list stays in its group.
func (g *grid) remove(key string, staysInGroup bool) {
	delete(g.lists, key)
	if staysInGroup {
		return
	}
	for i, group := range g.together {
		g.together[i] = slices.DeleteFunc(group, func(member string) bool { return member == key })
	}
}

// axes groups the swept keys, in the order of each group's first key.
func (g *grid) axes() ([][]string, error) {
	keys := slices.Sorted(maps.Keys(g.lists))
	axisOf := map[string][]string{}
	for _, group := range g.together {
		axis := slices.Sorted(slices.Values(group))
		for _, key := range group {
			switch {
			case len(keys) == 0:
				return nil, input.Errorf("sweep.together: %s is not swept; give it a list of values", key)
			case g.lists[key] == nil:
				return nil, input.Errorf("sweep.together: %s is not swept%s", key, input.Hint(key, keys))
			case axisOf[key] != nil:
				return nil, input.Errorf("sweep.together: %s is listed twice; keep one", key)
			case len(g.lists[key]) != len(g.lists[group[0]]):
				return nil, input.Errorf("sweep.together: %s has %d values and %s has %d; give them equally many",
					group[0], len(g.lists[group[0]]), key, len(g.lists[key]))
			}
			axisOf[key] = axis
		}
	}
	var axes [][]string
	for _, key := range keys {
		switch axis := axisOf[key]; {
		case axis == nil:
			axes = append(axes, []string{key})
		case axis[0] == key:
			axes = append(axes, axis)
		}
	}
	return axes, nil
}

// table returns the grid as a file holds it.
func (g *grid) table() tree {
	table := tree{}
	for key, list := range g.lists {
		table[key] = list
	}
	groups := slices.DeleteFunc(slices.Clone(g.together), func(group []string) bool { return len(group) < 2 })
	switch {
	case len(groups) == 1:
		table[togetherKey] = groups[0]
	case len(groups) > 1:
		table[togetherKey] = groups
	}
	return table
}
