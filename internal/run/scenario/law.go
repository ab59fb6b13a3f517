package scenario

import (
	"fmt"
	"slices"
	"strings"

	"mgsim/internal/base/input"
	"mgsim/model"
)

const exampleLaw = `{ law = "pareto", alpha = 1.5 }`

// law reads the law that stands at a name. Its scale may carry the given unit.
func (t *table) law(name string, use model.Use, unit measure) model.Law {
	if !t.has(name) {
		t.refuse(name, "missing; add a law, such as %s = %s", name, exampleLaw)
	}
	inner := t.child(name, t.values[name], exampleLaw)
	family := inner.family()
	inner.allow(append(keysOf(family, unit), key{name: "law"}))
	spec := model.Spec{Family: family.Name, Numbers: map[string]float64{}, Lists: map[string][]float64{}}
	for _, k := range family.Keys {
		switch {
		case !inner.has(k.Name):
		case k.List:
			spec.Lists[k.Name] = inner.list(k.Name)
		default:
			spec.Numbers[k.Name] = inner.toNumber(k.Name, inner.values[k.Name])
			inner.record(k.Name, formatNumber(spec.Numbers[k.Name]))
		}
	}
	if t.err != nil {
		return nil
	}
	text := inlineTable(inner.resolved)
	known, ok := t.cache.laws[lawKey{text: text, use: use}]
	if !ok {
		build := model.Spec.Law
		if family.Name == customFamily.Name {
			build = customLaw
		}
		law, err := build(spec, inner.key, use)
		t.fail(err)
		known = builtLaw{law: law, text: text}
		t.cache.laws[lawKey{text: text, use: use}] = known
	}
	t.record(name, known.text)
	return known.law
}

// family reads the key `law`.
func (t *table) family() model.Family {
	families := model.Families()
	var names []string
	for _, f := range families {
		names = append(names, f.Name)
	}
	if !t.has("law") {
		t.allow(everyLawKey()) // a slip in that key is the likelier fault
	}
	name := strings.ToLower(t.text("law"))
	if name == customFamily.Name {
		families, names = append(families, customFamily), append(names, name)
	}
	if name != "" && !slices.Contains(names, name) {
		t.refuse("law", "unknown value %.80q%s (a law that a Go program registers is known only to that program)",
			name, input.Hint(name, names))
	}
	i := slices.Index(names, t.word("law", "", names...))
	if i < 0 {
		return model.Family{}
	}
	return families[i]
}

// keysOf returns a family's keys, of which the scaled ones may carry the given unit.
func keysOf(family model.Family, unit measure) []key {
	keys := make([]key, len(family.Keys))
	for i, k := range family.Keys {
		keys[i] = key{name: k.Name, meaning: k.Meaning}
		if k.Scaled {
			keys[i].unit = unit
		}
	}
	return keys
}

func everyLawKey() []key {
	keys := []key{{name: "law"}}
	for _, family := range model.Families() {
		for _, k := range family.Keys {
			if !hasKey(keys, k.Name) {
				keys = append(keys, key{name: k.Name})
			}
		}
	}
	slices.SortFunc(keys, func(a, b key) int { return strings.Compare(a.name, b.name) })
	return keys
}

func inlineTable(settings []setting) string {
	words := make([]string, len(settings))
	for i, v := range settings {
		words[i] = fmt.Sprintf("%s = %s", v.key, v.value)
	}
	return "{ " + strings.Join(words, ", ") + " }"
}
