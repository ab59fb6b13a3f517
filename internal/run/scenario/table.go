package scenario

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"mgsim/internal/base/input"
)

// tree is a decoded TOML table.
type tree = map[string]any

// table reads typed values from a tree and records them as resolved. After the
// first fault every method does nothing, so callers check once, at the end.
type table struct {
	key      string
	values   tree
	resolved []setting
	err      *error
	laws     lawCache
}

func (t *table) fail(err error) {
	if *t.err == nil {
		*t.err = err
	}
}

func (t *table) full(name string) string { return strings.TrimPrefix(t.key+"."+name, ".") }

func (t *table) refuse(name, format string, args ...any) {
	t.fail(input.Errorf("%s: %s", t.full(name), fmt.Sprintf(format, args...)))
}

func (t *table) has(name string) bool { return t.values[name] != nil }

func (t *table) record(name, value string) { t.resolved = append(t.resolved, setting{name, value}) }

// allow refuses every key but the known ones.
func (t *table) allow(known ...string) {
	for _, name := range slices.Sorted(maps.Keys(t.values)) {
		if slices.Contains(known, name) {
			continue
		}
		hint := input.Hint(name, known)
		if home := homeOf(name); home != "" && !strings.HasPrefix(t.key, home) {
			hint = fmt.Sprintf("; it belongs under %s", home)
		} else if slices.Contains(known, "kind") && slices.Contains(everyLawKey, name) {
			hint = "; it belongs within a law, as in length = " + exampleLaw
		}
		t.refuse(name, "unknown key%s", hint)
		return
	}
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
	return &table{key: t.full(name), values: values, err: t.err, laws: t.laws}
}

func (t *table) toNumber(name string, value any) float64 {
	switch v := value.(type) {
	case int64:
		return float64(v)
	case float64:
		return v + 0 // −0 becomes 0
	case string:
		number, err := input.Number(t.full(name), v)
		t.fail(err)
		return number
	}
	t.refuse(name, "this must be a number")
	return math.NaN()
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

func (t *table) whole(name string, fallback, lo, hi float64) float64 {
	v := t.number(name, fallback, lo, hi)
	t.fail(input.Whole(t.full(name), v, lo, hi))
	return v
}

// seed keeps all 63 bits of a number written in digits. A float64 is exact only below 2^53.
func (t *table) seed(name string) uint64 {
	if !t.has(name) {
		return 1
	}
	text := strings.TrimSpace(fmt.Sprint(t.values[name]))
	if seed, err := strconv.ParseUint(strings.ReplaceAll(text, "_", ""), 10, 63); err == nil {
		return seed
	}
	v := t.toNumber(name, t.values[name])
	switch {
	case !(v >= 0 && v < 1<<63) || v != math.Floor(v):
		t.fail(input.Errorf("%s = %s is out of range; use a whole number from 0 to %d", t.full(name), text, int64(math.MaxInt64)))
	case v >= 1<<53:
		t.refuse(name, "%s may have been rounded; write so large a seed in digits, without a point or an exponent", text)
	default:
		return uint64(v)
	}
	return 0
}

func (t *table) list(name string) []float64 {
	items, ok := t.values[name].([]any)
	if !ok && t.has(name) {
		items = []any{t.values[name]}
	}
	numbers := make([]float64, len(items))
	for i, item := range items {
		numbers[i] = t.toNumber(name, item)
	}
	t.record(name, formatList(numbers))
	return numbers
}

// word returns one of the choices; an empty fallback makes the key required.
func (t *table) word(name, fallback string, choices ...string) string {
	word := fallback
	if t.has(name) {
		word = strings.ToLower(strings.TrimSpace(fmt.Sprint(t.values[name])))
	}
	if word == "" {
		t.refuse(name, "missing; set it to one of %s", strings.Join(choices, ", "))
	} else if !slices.Contains(choices, word) {
		t.refuse(name, "unknown value %q%s", word, input.Hint(word, choices))
	}
	t.record(name, strconv.Quote(word))
	return word
}
