package histogram

import (
	"encoding/json"
	"errors"
	"math"
	"math/rand/v2"
	"testing"
)

func TestMergedAndStoredTailEqualsAPlainCount(t *testing.T) {
	r, levels := rand.New(rand.NewPCG(1, 1)), Levels(0, 2)
	var values []float64
	pooled, _ := New(levels)
	for range 3 {
		part, _ := New(levels)
		for range 500 {
			value := math.Floor(1/r.Float64()) - 2 // below the first level, on levels, and beyond the last
			values = append(values, value)
			if err := part.Add(value, 0.5); err != nil {
				t.Fatal(err)
			}
		}
		var read Distribution
		data, err := json.Marshal(*part)
		if err := errors.Join(err, json.Unmarshal(data, &read), pooled.Merge(&read)); err != nil {
			t.Fatal(err)
		}
	}
	for _, x := range pooled.Levels() {
		above := 0.0
		for _, value := range values {
			if value > x {
				above++
			}
		}
		if got, err := pooled.Tail(x); err != nil || got != above/1500 || above == 0 {
			t.Errorf("P(X > %g) = %g, %v; want %g", x, got, err, above/1500)
		}
	}
}

func TestWhatCannotBeCountedIsRefusedAndChangesNothing(t *testing.T) {
	d, _ := New([]float64{1, 2})
	other, _ := New([]float64{1, 3})
	if err := d.Add(math.Inf(1), 7); err != nil {
		t.Fatal(err)
	}
	second := func(_ any, err error) error { return err }
	for name, err := range map[string]error{
		"no levels":        second(New(nil)),
		"repeated level":   second(New([]float64{1, 1})),
		"NaN level":        second(New([]float64{math.NaN()})),
		"infinite level":   second(New(Levels(308, 309))),
		"NaN value":        d.Add(math.NaN(), 1),
		"negative weight":  d.Add(1, -1),
		"infinite weight":  d.Add(1, math.Inf(1)),
		"zero value":       new(Distribution).Add(1, 1),
		"between levels":   second(d.Tail(1.5)),
		"nothing counted":  second(other.Tail(1)),
		"other levels":     d.Merge(other),
		"too many weights": json.Unmarshal([]byte(`{"levels":[1],"weights":[1,1,1]}`), d),
		"negative in JSON": json.Unmarshal([]byte(`{"levels":[1],"weights":[-1]}`), d),
	} {
		if err == nil {
			t.Errorf("%s: no error", name)
		}
	}
	if p, err := d.Tail(2); d.Total() != 7 || p != 1 || err != nil {
		t.Errorf("the total is %g and the tail %g, %v", d.Total(), p, err)
	}
}
