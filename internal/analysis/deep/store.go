package deep

import (
	"cmp"
	"encoding/json"
	"errors"
	"path/filepath"
	"slices"

	"mgsim/internal/base/input"
	"mgsim/internal/run/result"
)

// store is the deep.json of a folder: the sums of every level, seed and resolution
// that has been asked for there.
type store struct {
	dir  string
	of   Quantity
	file result.Deep
	all  []Sums
}

// fields returns where the file keeps the levels and the sums of the store's quantity.
func (s *store) fields() (*[]result.Level, *json.RawMessage) {
	switch s.of {
	case OfLoss:
		return &s.file.Loss, &s.file.LossSums
	case OfActivityStart:
		return &s.file.ActivityStart, &s.file.ActivityStartSums
	default:
		return &s.file.Tail, &s.file.Sums
	}
}

// openStore reads the store of a folder, which may have none yet. Model is the scenario's hash.
func openStore(dir, model string, of Quantity) (*store, error) {
	s := &store{dir: dir, of: of}
	s.file = result.Deep{Format: result.DeepFormat, Model: model, Tail: []result.Level{}, Sums: json.RawMessage("[]")}
	file, err := result.OpenDeep(dir)
	if err != nil || file == nil {
		return s, err
	}
	path := filepath.Join(dir, result.DeepFile)
	if file.Model != model {
		return nil, input.Errorf("%s belongs to another model; use another folder, or remove the file", path)
	}
	s.file = *file
	if _, sums := s.fields(); *sums != nil || of == OfTail {
		err = json.Unmarshal(*sums, &s.all)
	}
	if err == nil && slices.ContainsFunc(s.all, Sums.impossible) {
		err = errors.New("its sums contradict each other")
	}
	if err != nil {
		return nil, input.Errorf("%s is damaged (%w); remove it and run `mgsim tail` again", path, err)
	}
	return s, nil
}

// impossible reports whether no samples can have these sums.
func (s Sums) impossible() bool {
	const slack = 1 + 1e-9
	return min(s.X, s.Unit, s.Sum, s.Squares, s.Largest, s.Allowance, float64(s.Samples)) < 0 ||
		s.Largest > s.Sum*slack || s.Squares > s.Largest*s.Sum*slack || s.Sum*s.Sum > float64(s.Samples)*s.Squares*slack
}

func compareKeys(a, b Sums) int {
	return cmp.Or(cmp.Compare(a.X, b.X), cmp.Compare(a.Seed, b.Seed), cmp.Compare(a.Resolution, b.Resolution))
}

func (s *store) find(key Sums) int {
	return slices.IndexFunc(s.all, func(saved Sums) bool { return compareKeys(saved, key) == 0 })
}

// resume replaces each level by what is saved for its X, Seed and Resolution, if anything.
func (s *store) resume(levels []Sums) {
	for i, level := range levels {
		if at := s.find(level); at >= 0 {
			levels[i] = s.all[at]
		}
	}
}

// save writes these levels beside the others. Where several seeds or resolutions
// have the same X, other commands get the narrowest interval.
func (s *store) save(levels []Sums) error {
	for _, level := range levels {
		if at := s.find(level); at >= 0 {
			s.all[at] = level
		} else if level.Batches > 0 {
			s.all = append(s.all, level)
		}
	}
	slices.SortFunc(s.all, compareKeys)
	sums, err := json.Marshal(append([]Sums{}, s.all...))
	if err != nil {
		return err
	}
	published := []result.Level{}
	var best Sums
	for i, level := range s.all {
		switch {
		case i == 0 || level.X != best.X:
			best, published = level, append(published, level.Level())
		case level.betterThan(best):
			best, published[len(published)-1] = level, level.Level()
		}
	}
	levelsField, sumsField := s.fields()
	*levelsField, *sumsField = published, sums
	return s.file.Write(s.dir)
}

// betterThan prefers a resolved level, and then the narrower interval.
func (s Sums) betterThan(other Sums) bool {
	if s.resolved() != other.resolved() {
		return s.resolved()
	}
	return s.Precision() < other.Precision()
}
