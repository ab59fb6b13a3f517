package scenario

import (
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"mgsim/internal/base/input"
)

// expand builds every point of the grid.
func (s *Study) expand(sweep map[string][]any) error {
	size := 1
	for _, axis := range s.Axes {
		size *= len(sweep[axis[0]])
		if size > maxPoints {
			return input.Errorf("sweep: the grid has more points than the limit of %d; shorten its lists", maxPoints)
		}
	}
	if err := s.checkKeys(); err != nil {
		return err
	}
	if err := s.checkEffort(sweep, size); err != nil {
		return err
	}
	seen, shared := map[string]bool{}, newCache()
	for n := range size {
		p, values, err := s.point(sweep, n, size)
		if err == nil {
			p.Scenario, err = build(s.Name, values, shared)
		}
		if err == nil && seen[p.Folder] {
			err = input.Errorf("it appears twice; remove the repeated value, or spell it otherwise than by letter case")
		}
		if err != nil {
			return atPoint(p.Folder, err)
		}
		seen[p.Folder] = true
		s.Points = append(s.Points, p)
	}
	return nil
}

// checkKeys refuses two swept keys of which one would undo the other.
func (s *Study) checkKeys() error {
	if len(s.Keys) > maxSwept {
		return input.Errorf("sweep: %d keys, and the limit is %d; move those with one value to their tables",
			len(s.Keys), maxSwept)
	}
	for i, key := range s.Keys {
		for _, earlier := range s.Keys[:i] {
			if !within(key, earlier) && (replaces(key, earlier) || replaces(earlier, key)) {
				return input.Errorf("sweep: %s and %s say the same thing twice; keep one", earlier, key)
			}
		}
	}
	return nil
}

const (
	maxSwept = 100 // keys
	// maxFolderName leaves room for a suffix within the 255 bytes of most file systems.
	maxFolderName = 200
)

// checkEffort refuses a study that would take minutes or gigabytes to build.
func (s *Study) checkEffort(sweep map[string][]any, size int) error {
	key := "source"
	if size > 1 {
		key = "sweep"
	}
	// Every point copies the file, which is known without making the copies.
	copies := budget{}
	if err := copies.spend(entries(s.values)*float64(size)*copyEffort, key); err != nil {
		return err
	}
	laws := budget{seen: map[string]bool{}}
	for n := range size {
		p, values, err := s.point(sweep, n, size)
		if err != nil {
			return atPoint(p.Folder, err)
		}
		if err := laws.spend(laws.effort(values), key); err != nil {
			return err
		}
	}
	return nil
}

var unsafeInName = regexp.MustCompile(`[^a-z0-9_.,=+-]+`)

// point returns the n-th of size points, without its scenario, and the values of that.
func (s *Study) point(sweep map[string][]any, n, size int) (p Point, values tree, err error) {
	values, err = lowerKeys(s.values, 0) // a copy
	if err != nil {
		return p, nil, err
	}
	position := map[string]int{} // in each key's list
	for _, axis := range s.Axes {
		length := len(sweep[axis[0]])
		size /= length
		for _, key := range axis {
			position[key] = n / size % length
		}
	}
	var names []string
	for _, key := range s.Keys {
		value, err := lowerValue(sweep[key][position[key]], 0) // a copy, which later keys may change
		if err != nil {
			return p, nil, err
		}
		p.Values = append(p.Values, formatValue(value))
		names = append(names, key+"="+formatValue(value))
		if err := assign(values, key, value); err != nil {
			return p, nil, fmt.Errorf("sweep: %w", err)
		}
	}
	p.Folder = unsafeInName.ReplaceAllString(strings.ToLower(strings.Join(names, ",")), "_")
	if len(p.Folder) > maxFolderName {
		p.Folder = fmt.Sprint("point-", n)
	}
	return p, values, nil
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
