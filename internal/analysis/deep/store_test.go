package deep

import (
	"bytes"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"mgsim/internal/analysis/reference"
	"mgsim/internal/base/input"
	"mgsim/internal/run/folder"
	"mgsim/internal/run/result"
)

// firstFormat was written by the first release, and must never be regenerated.
const firstFormat = "testdata/format-1/deep.json"

// folderWith returns a folder of the scenario that firstFormat belongs to, with that content in deep.json.
func folderWith(t *testing.T, data []byte) Request {
	t.Helper()
	r := Request{Scenario: reference.Get("trains-1.5").Scenario, Levels: []float64{1e6}, Until: 0.1, Dir: t.TempDir()}
	err := errors.Join(folder.WriteScenario(r.Dir, r.Scenario), os.WriteFile(filepath.Join(r.Dir, folder.DeepFile), data, 0o666))
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func readFirstFormat(t *testing.T) []byte {
	t.Helper()
	data, err := os.ReadFile(firstFormat)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func TestResumesTheFirstFormat(t *testing.T) {
	r := folderWith(t, readFirstFormat(t))
	stored, err := folder.ReadDeep(r.Dir)
	if err != nil {
		t.Fatal(err)
	}
	before := mustRun(t, r).Estimates[0]
	if probability(stored.Tail[0].P) != before.P {
		t.Errorf("got %+v, and %+v is stored", before, stored.Tail[0])
	}
	if stored, err = folder.ReadDeep(r.Dir); err != nil {
		t.Fatal(err)
	}

	// Another quantity leaves the tail as it is.
	other := r
	other.Of, other.Until = OfLoss, 0.5
	loss := mustRun(t, other).Levels()
	if file, err := folder.ReadDeep(r.Dir); err != nil || !slices.Equal(file.Tail, stored.Tail) || !slices.Equal(file.Loss, loss) {
		t.Errorf("got %+v, %v", file, err)
	}

	r.Until = 0.04
	after := mustRun(t, r).Estimates[0]
	if before.Precision <= r.Until || after.Samples <= before.Samples {
		t.Errorf("went from %+v to %+v", before, after)
	}
	agree(t, "saved", before, 0.00245579)
	agree(t, "resumed", after, 0.00245579)
}

func TestBatchesInOtherUnitsAddUp(t *testing.T) {
	var s sums
	s.add(sums{Samples: 10, Unit: 1e-200, Sum: 4, Squares: 4, Largest: 1})
	s.add(sums{Samples: 10, Unit: 2e-200, Sum: 3, Squares: 3, Largest: 1})
	if want := (sums{Batches: 2, Samples: 20, Unit: 1e-200, Sum: 10, Squares: 16, Largest: 2}); s != want {
		t.Errorf("got %+v, want %+v", s, want)
	}
}

func TestSaveKeepsEverythingAndPublishesTheNarrowest(t *testing.T) {
	r := Request{Scenario: reference.Get("trains-1.5").Scenario, Of: OfTail, Dir: t.TempDir(), Locked: true}
	open := func() *store {
		s, err := r.openStore()
		if err != nil {
			t.Fatal(err)
		}
		return s
	}
	level := func(x float64, seed uint64, passages float64) sums {
		return sums{X: x, Seed: seed, Batches: 1, Samples: 1e5, Unit: 1, Sum: passages, Squares: passages, Largest: 1}
	}
	saved := []sums{level(9, 1, 200), level(9, 2, 900), level(9, 3, 400), level(5, 1, 3)}
	for _, level := range saved {
		if err := open().save([]sums{level, {X: 7}}); err != nil {
			t.Fatal(err)
		}
	}
	want := []result.Level{saved[3].estimate().Level, saved[1].estimate().Level}
	if file, err := folder.ReadDeep(r.Dir); err != nil || !slices.Equal(file.Tail, want) {
		t.Errorf("got %+v, %v", file, err)
	}
	levels := []sums{{X: 9, Seed: 1}, {X: 9, Seed: 4}}
	open().resume(levels)
	if levels[0] != saved[0] || levels[1].Samples != 0 {
		t.Errorf("resumed %+v", levels)
	}
}

func TestDamageIsNoticed(t *testing.T) {
	good, hash := readFirstFormat(t), reference.Get("trains-1.5").Hash()
	for name, data := range map[string][]byte{
		"cut":          good[:len(good)/2],
		"empty":        []byte("{}"),
		"newer":        bytes.Replace(good, []byte(`"format": 1`), []byte(`"format": 2`), 1),
		"other model":  bytes.Replace(good, []byte(hash), []byte("0"), 1),
		"altered sums": bytes.Replace(good, []byte(`"sum": `), []byte(`"sum": 9`), 1),
	} {
		if _, err := Run(t.Context(), folderWith(t, data)); !input.IsBad(err) {
			t.Errorf("%s: got %v", name, err)
		}
	}
}
