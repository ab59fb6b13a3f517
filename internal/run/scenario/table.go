package scenario

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"mgsim/internal/base/input"
	"mgsim/internal/base/units"
)

// tree is a decoded TOML table.
type tree = map[string]any

// reading is what the tables of one scenario share.
type reading struct {
	err   error // the first fault
	cache *cache

	// What values with a unit are converted by, as far as it has been read.
	units     units.System
	capacity  float64
	rate      float64 // of the source that is being read
	converted map[string]float64
}

// table reads typed values from a tree and records them as resolved. Only the first
// fault is kept, so callers check once, at the end.
type table struct {
	*reading
	key      string
	values   tree
	known    []key
	resolved []setting
}

func (r *reading) fail(err error) {
	if r.err == nil {
		r.err = err
	}
}

func (t *table) full(name string) string { return joinKey(t.key, name) }

func (t *table) refuse(name, format string, args ...any) {
	t.fail(input.Errorf("%s: %s", t.full(name), fmt.Sprintf(format, args...)))
}

func (t *table) has(name string) bool { return t.values[name] != nil }

func (t *table) record(name, value string) {
	t.resolved = append(t.resolved, setting{key: name, value: value})
}

// allow sets the table's keys, and refuses any other.
func (t *table) allow(known []key) {
	t.known = known
	for _, name := range slices.Sorted(maps.Keys(t.values)) {
		if hasKey(known, name) {
			continue
		}
		hint := input.Hint(name, namesOf(known))
		home := homeOf(name)
		nested := placesOf(t.values, name)
		switch {
		case t.key == "" && len(nested) > 0:
			hint = "; did you mean " + strings.Join(nested, " or ") + "?"
		case home != "" && !strings.HasPrefix(t.key, home):
			hint = "; it belongs under " + home
		case hasKey(known, "kind") && hasKey(everyLawKey(), name):
			hint = "; it belongs within a law, as in length = " + exampleLaw
		}
		t.refuse(name, "unknown key%s", hint)
		return
	}
}

// placesOf returns the full keys that a bare name may stand for: those that the file has, or
// else, for the key of a law, that key in each of its laws.
func placesOf(values tree, name string) []string {
	keys := nestedKeys(values, "", name)
	if len(keys) > 0 || !hasKey(everyLawKey(), name) {
		return keys
	}
	for _, law := range nestedKeys(values, "", "law") {
		keys = append(keys, strings.TrimSuffix(law, "law")+name)
	}
	return keys
}

// nestedKeys returns the full keys, as --set takes them, of the values with a name below the top of a tree.
func nestedKeys(value any, path, name string) (keys []string) {
	switch v := value.(type) {
	case tree:
		for _, key := range slices.Sorted(maps.Keys(v)) {
			if key == name && path != "" {
				keys = append(keys, path+key)
			}
			keys = append(keys, nestedKeys(v[key], path+key+".", name)...)
		}
	case []any:
		for i, item := range v {
			keys = append(keys, nestedKeys(item, fmt.Sprintf("%s%d.", path, i), name)...)
		}
	}
	return keys
}

// forbid refuses keys that have no meaning here.
func (t *table) forbid(reason string, names ...string) {
	for _, name := range names {
		if t.has(name) {
			t.refuse(name, "%s; remove it", reason)
		}
	}
}

// child wraps the table that stands under a name; an absent one is empty.
func (t *table) child(name string, value any, example string) *table {
	values, ok := value.(tree)
	if !ok && value != nil {
		t.refuse(name, "this must be a table, such as %s", example)
	}
	return &table{reading: t.reading, key: t.full(name), values: values}
}

func (t *table) toNumber(name string, value any) float64 {
	switch v := value.(type) {
	case int64:
		return float64(v)
	case float64:
		return v + 0 // −0 becomes 0
	case string:
		return t.convert(name, v)
	}
	t.refuse(name, "this must be a number")
	return math.NaN()
}

// convert reads a number in quotes, with any unit that its key may carry.
func (t *table) convert(name, text string) float64 {
	unit := plain
	for _, k := range t.known {
		if k.name == name {
			unit = k.unit
		}
	}
	number, dimension, err := t.units.Read(t.full(name), text, unit.dimensions()...)
	t.fail(err)
	switch {
	case dimension == units.Number:
		return number
	case unit == level && dimension == units.Time:
		number = units.Level{Time: number}.At(t.capacity)
	case unit == length && dimension == units.Work:
		number = input.Tidy(number / t.rate)
	}
	if t.converted == nil {
		t.converted = map[string]float64{}
	}
	t.converted[t.full(name)] = number
	return number
}

// text returns a key's value as a word, or "" if it is absent.
func (t *table) text(name string) string {
	if !t.has(name) {
		return ""
	}
	return strings.TrimSpace(fmt.Sprint(t.values[name]))
}

// number returns a value in [lo, hi], or the fallback if the key is absent.
func (t *table) number(name string, fallback, lo, hi float64) float64 {
	v := fallback
	if t.has(name) {
		v = t.toNumber(name, t.values[name])
		t.fail(input.Within(t.full(name), v, lo, hi))
	}
	t.record(name, formatNumber(v))
	return v
}

// whole is number for a whole number.
func (t *table) whole(name string, fallback, lo, hi float64) float64 {
	v := t.number(name, fallback, lo, hi)
	if _, hadUnit := t.converted[t.full(name)]; hadUnit && v != math.Floor(v) {
		t.refuse(name, "%s is %v slots of %s; give a whole number of slots", t.text(name), v, t.units.Time)
	}
	t.fail(input.Whole(t.full(name), v, lo, hi))
	return v
}

// seed keeps all 63 bits of a number written in digits. A float64 is exact only below 2^53.
func (t *table) seed(name string) uint64 {
	if !t.has(name) {
		return 1
	}
	text := t.text(name)
	if seed, err := strconv.ParseUint(strings.ReplaceAll(text, "_", ""), 10, 63); err == nil {
		return seed
	}
	v := t.toNumber(name, t.values[name])
	switch {
	case !(v >= 0 && v < 1<<63) || v != math.Floor(v):
		t.fail(input.Errorf("%s = %s is out of range; use a whole number from 0 to %d",
			t.full(name), text, int64(math.MaxInt64)))
	case v >= 1<<53:
		t.refuse(name, "%s may have been rounded; write so large a seed in digits, without a point or an exponent",
			text)
	default:
		return uint64(v)
	}
	return 0
}

// list returns numbers that must not be changed. A single number counts as a list.
func (t *table) list(name string) []float64 {
	items, ok := t.values[name].([]any)
	if !ok && t.has(name) {
		items = []any{t.values[name]}
	}
	if len(items) == 0 {
		t.record(name, "[]")
		return []float64{}
	}
	list, known := t.cache.lists[&items[0]]
	if !known {
		list.numbers = make([]float64, len(items))
		for i := 0; i < len(items) && t.err == nil; i++ {
			list.numbers[i] = t.toNumber(name, items[i])
		}
		list.text = formatList(list.numbers)
		if onlyNumbers(items) { // one with units may differ from point to point
			t.cache.lists[&items[0]] = list
		}
	}
	t.record(name, list.text)
	return list.numbers
}

// onlyNumbers reports whether a decoded list holds nothing but numbers. Nothing
// changes such a list, so copies of a file share it.
func onlyNumbers(items []any) bool {
	for _, item := range items {
		switch item.(type) {
		case int64, float64:
		default:
			return false
		}
	}
	return true
}

// word returns one of the choices; an empty fallback makes the key required.
func (t *table) word(name, fallback string, choices ...string) string {
	word := fallback
	if t.has(name) {
		word = strings.ToLower(t.text(name))
	}
	if word == "" {
		t.refuse(name, "missing; set it to one of %s", strings.Join(choices, ", "))
	} else if !slices.Contains(choices, word) {
		t.refuse(name, "unknown value %q%s", word, input.Hint(word, choices))
	}
	t.record(name, strconv.Quote(word))
	return word
}
