package scenario

import (
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"mgsim/internal/input"
)

// flatten collects the lists of [sweep], whose dotted keys may be quoted or not.
func flatten(key string, value any, sweep map[string][]any) error {
	switch v := value.(type) {
	case nil:
		return nil
	case tree:
		for name, inner := range v {
			if err := flatten(strings.TrimPrefix(key+"."+name, "."), inner, sweep); err != nil {
				return err
			}
		}
		return nil
	case []any:
		if len(v) > 0 && key != "" {
			sweep[key] = v
			return nil
		}
	}
	return input.Errorf(`sweep.%s: give each key a list of values, as in "queue.capacity" = [1, 2]`, key)
}

func (s *Study) expand(sweep map[string][]any) error {
	size := 1
	for _, list := range sweep {
		if size *= len(list); size > MaxPoints {
			return input.Errorf("sweep: the grid has more points than the limit of %d; shorten its lists", MaxPoints)
		}
	}
	seen := map[string]bool{}
	for n := range size {
		p, err := s.point(sweep, n, size)
		if err == nil && seen[p.Folder] {
			err = input.Errorf("it appears twice; remove the repeated value")
		}
		if err != nil {
			return atPoint(p.Folder, err)
		}
		seen[p.Folder] = true
		s.Points = append(s.Points, p)
	}
	return nil
}

var unsafeInName = regexp.MustCompile(`[^a-z0-9_.,=+-]+`)

// point builds the n-th of size points.
func (s *Study) point(sweep map[string][]any, n, size int) (p Point, err error) {
	values, err := lowerKeys(s.values)
	if err != nil {
		return p, err
	}
	var names []string
	for _, key := range s.Keys {
		size /= len(sweep[key])
		value, err := lowerValue(sweep[key][n/size%len(sweep[key])]) // a copy, which later keys may change
		if err != nil {
			return p, err
		}
		p.Values = append(p.Values, formatValue(value))
		names = append(names, key+"="+formatValue(value))
		if err := assign(values, key, value); err != nil {
			return p, fmt.Errorf("sweep: %w", err)
		}
	}
	p.Folder = unsafeInName.ReplaceAllString(strings.ToLower(strings.Join(names, ",")), "_")
	if len(p.Folder) > 200 {
		p.Folder = fmt.Sprint("point-", n)
	}
	p.Scenario, err = build(s.Name, values)
	return p, err
}

// formatValue writes a value as --set reads it.
func formatValue(value any) string {
	var words []string
	switch v := value.(type) {
	case float64:
		return formatNumber(v)
	case []any:
		for _, item := range v {
			words = append(words, formatValue(item))
		}
		return "[" + strings.Join(words, ",") + "]"
	case tree:
		for _, key := range slices.Sorted(maps.Keys(v)) {
			if word, ok := v[key].(string); ok {
				words = append(words, fmt.Sprintf("%s=%q", key, word))
			} else {
				words = append(words, key+"="+formatValue(v[key]))
			}
		}
		return "{" + strings.Join(words, ",") + "}"
	}
	return fmt.Sprint(value)
}

func atPoint(folder string, err error) error {
	if folder == "" {
		return err
	}
	return fmt.Errorf("sweep point %s: %w", folder, err)
}
