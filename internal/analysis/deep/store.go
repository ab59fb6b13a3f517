package deep

import (
	"cmp"
	"encoding/json"
	"errors"
	"os"
	"path/filepath"
	"slices"

	"mgsim/internal/base/input"
	"mgsim/internal/run/folder"
	"mgsim/internal/run/result"
	"mgsim/internal/run/scenario"
)

// store is one quantity's part of a folder's deep.json: the sums of every level, seed and resolution
// that has been asked for there. Without a folder it keeps nothing.
type store struct {
	dir    string
	of     Quantity
	file   result.Deep
	all    []sums
	unlock func()
	// unwritten is the scenario, while the folder lacks it.
	unwritten *scenario.Scenario
}

// openStore reads the store of the request's folder, which may have none yet.
func (r Request) openStore() (s *store, err error) {
	s = &store{dir: r.Dir, of: r.Of, unlock: func() {}}
	if r.Dir == "" {
		return s, nil
	}
	if !r.Locked {
		if s.unlock, err = folder.Lock(r.Dir); err != nil {
			return nil, err
		}
	}
	if err := s.read(r.Scenario); err != nil {
		s.unlock()
		return nil, err
	}
	return s, nil
}

func (s *store) read(of *scenario.Scenario) error {
	run, err := folder.Claim(s.dir, of)
	if err != nil {
		return err
	}
	if run.Stored == nil {
		s.unwritten = of
	}
	if run.Deep == nil {
		if folder.Has(s.dir, folder.DeepFile) {
			return run.Damage
		}
		s.file = result.Deep{Format: result.DeepFormat, Model: of.Hash()}
		s.file.Tail, s.file.Sums = []result.Level{}, json.RawMessage("[]")
		return nil
	}
	s.file = *run.Deep
	if _, stored := s.fields(); *stored != nil || s.of == OfTail {
		err = json.Unmarshal(*stored, &s.all)
	}
	if err == nil && slices.ContainsFunc(s.all, sums.contradictory) {
		err = errors.New("its sums contradict each other")
	}
	if err != nil {
		path := filepath.Join(s.dir, folder.DeepFile)
		return input.Errorf("%s is damaged (%w); remove it and run `mgsim tail` again", path, err)
	}
	return nil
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

// contradictory reports whether no samples can have these sums.
func (s sums) contradictory() bool {
	const slack = 1 + 1e-9 // for rounding
	n := float64(s.Samples)
	runs := s.Runs
	if runs.Replicas < 0 || runs.Products*runs.Products > runs.TopSquares*runs.BottomSquares*slack ||
		runs.Top*runs.Top > float64(runs.Replicas)*runs.TopSquares*slack ||
		runs.Bottom*runs.Bottom > float64(runs.Replicas)*runs.BottomSquares*slack {
		return true
	}
	return min(s.X, s.Unit, s.Sum, s.Squares, s.Largest, s.Allowance, n) < 0 ||
		s.Largest > s.Sum*slack || s.Squares > s.Largest*s.Sum*slack || s.Sum*s.Sum > n*s.Squares*slack
}

func compareKeys(a, b sums) int {
	return cmp.Or(cmp.Compare(a.X, b.X), cmp.Compare(a.Seed, b.Seed), cmp.Compare(a.Resolution, b.Resolution))
}

func (s *store) find(key sums) int {
	return slices.IndexFunc(s.all, func(saved sums) bool { return compareKeys(saved, key) == 0 })
}

// resume replaces each level by what is saved for its X, Seed and Resolution, if anything.
func (s *store) resume(levels []sums) {
	for i, level := range levels {
		if at := s.find(level); at >= 0 {
			levels[i] = s.all[at]
		}
	}
}

// save writes these levels beside the others. Where several seeds or resolutions have the same X, other
// commands get the narrowest interval.
func (s *store) save(levels []sums) error {
	if s.dir == "" {
		return nil
	}
	if s.unwritten != nil {
		if err := os.MkdirAll(s.dir, 0o777); err != nil {
			return err
		}
		if err := folder.WriteScenario(s.dir, s.unwritten); err != nil {
			return err
		}
		s.unwritten = nil
	}
	for _, level := range levels {
		if at := s.find(level); at >= 0 {
			s.all[at] = level
		} else if level.Batches > 0 && !level.impossible {
			s.all = append(s.all, level)
		}
	}
	slices.SortFunc(s.all, compareKeys)
	encoded, err := json.Marshal(append([]sums{}, s.all...))
	if err != nil {
		return err
	}
	published := []result.Level{}
	var best sums
	for i, level := range s.all {
		switch {
		case i == 0 || level.X != best.X:
			best, published = level, append(published, level.estimate().Level)
		case level.betterThan(best):
			best, published[len(published)-1] = level, level.estimate().Level
		}
	}
	list, stored := s.fields()
	*list, *stored = published, encoded
	return folder.WriteDeep(s.dir, &s.file)
}

// betterThan prefers a resolved level, and then the narrower interval.
func (s sums) betterThan(other sums) bool {
	if s.resolved() != other.resolved() {
		return s.resolved()
	}
	return s.precision() < other.precision()
}
