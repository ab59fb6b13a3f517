package deep

import (
	"bytes"
	"os"
	"path/filepath"
	"testing"

	"mgsim/internal/analysis/reference"
	"mgsim/internal/base/input"
	"mgsim/internal/run/result"
)

func open(t *testing.T, dir, model string) *store {
	t.Helper()
	s, err := openStore(dir, model, OfTail)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

// testdata/format-1 was written by the first release, and must never be regenerated.
func TestResumesTheFirstFormat(t *testing.T) {
	c := reference.Get("trains-1.5")
	levels := []Sums{start(1e6)}
	open(t, "testdata/format-1", c.Hash()).resume(levels)
	before := levels[0]
	after, err := SampleUntil(t.Context(), c.Model, before, 0.04, 1)
	if err != nil {
		t.Fatal(err)
	}
	if !before.Reached(0.1) || before.Reached(0.04) || after.Samples <= before.Samples {
		t.Errorf("went from %+v to %+v", before, after)
	}
	agree(t, "saved", before, 0.00245579)
	agree(t, "resumed", after, 0.00245579)
}

func TestBatchesInOtherUnitsAddUp(t *testing.T) {
	var s Sums
	s.add(Sums{Samples: 10, Unit: 1e-200, Sum: 4, Squares: 4, Largest: 1})
	s.add(Sums{Samples: 10, Unit: 2e-200, Sum: 3, Squares: 3, Largest: 1})
	if want := (Sums{Batches: 2, Samples: 20, Unit: 1e-200, Sum: 10, Squares: 16, Largest: 2}); s != want {
		t.Errorf("got %+v, want %+v", s, want)
	}
}

func TestSaveKeepsEverythingAndPublishesTheNarrowest(t *testing.T) {
	dir := t.TempDir()
	sums := func(x float64, seed uint64, passages float64) Sums {
		return Sums{X: x, Seed: seed, Batches: 1, Samples: 1e5, Unit: 1, Sum: passages, Squares: passages, Largest: 1}
	}
	saved := []Sums{sums(9, 1, 200), sums(9, 2, 900), sums(9, 3, 400), sums(5, 1, 3)}
	for _, level := range saved {
		if err := open(t, dir, "m").save([]Sums{level, {X: 7}}); err != nil {
			t.Fatal(err)
		}
	}
	if tail, err := result.ReadDeep(dir); err != nil || len(tail) != 2 || tail[0] != saved[3].Level() || tail[1] != saved[1].Level() {
		t.Errorf("got %+v, %v", tail, err)
	}
	levels := []Sums{{X: 9, Seed: 1}, {X: 9, Seed: 4}}
	if open(t, dir, "m").resume(levels); levels[0] != saved[0] || levels[1].Samples != 0 {
		t.Errorf("resumed %+v", levels)
	}
}

func TestDamageIsNoticed(t *testing.T) {
	good, err := os.ReadFile("testdata/format-1/deep.json")
	if err != nil {
		t.Fatal(err)
	}
	hash := reference.Get("trains-1.5").Hash()
	for name, data := range map[string][]byte{
		"cut":          good[:len(good)/2],
		"empty":        []byte("{}"),
		"newer":        bytes.Replace(good, []byte(`"format": 1`), []byte(`"format": 2`), 1),
		"other model":  bytes.Replace(good, []byte(hash), []byte("0"), 1),
		"altered sums": bytes.Replace(good, []byte(`"sum": `), []byte(`"sum": 9`), 1),
	} {
		dir := t.TempDir()
		if err := os.WriteFile(filepath.Join(dir, result.DeepFile), data, 0o666); err != nil {
			t.Fatal(err)
		}
		if _, err := openStore(dir, hash, OfTail); !input.IsBad(err) {
			t.Errorf("%s: got %v", name, err)
		}
	}
}
