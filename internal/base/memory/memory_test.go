package memory

import (
	"runtime/debug"
	"testing"
)

func TestTheTightestLimitDecides(t *testing.T) {
	need := func(workers int) int64 { return 100 + 10*int64(workers) }
	roomy := Limit{Name: "roomy", Free: 1000}
	for _, c := range []struct {
		limit Limit
		want  int
	}{
		{Limit{Free: 180}, 8},
		{Limit{Free: 179}, 7},
		{Limit{Free: 179, PerThread: 20}, 3},
		{Limit{Free: 109}, 0},
		{Limit{Free: 109, Soft: true}, 1},
	} {
		got := within([]Limit{roomy, c.limit, roomy}, 8, need)
		if got.Workers != c.want || c.want < 8 && got.Limit != c.limit {
			t.Errorf("%+v: got %+v, want %d workers", c.limit, got, c.want)
		}
	}
}

func TestLimitsOfThisProcess(t *testing.T) {
	if fit := Workers(4, func(int) int64 { return 1 << 60 }); fit.Workers != 0 {
		t.Errorf("an exabyte fits: %+v", fit)
	}
	defer debug.SetMemoryLimit(debug.SetMemoryLimit(250e6))
	fit := Workers(8, func(workers int) int64 { return int64(workers) * 100e6 })
	if fit.Workers != 2 || fit.Limit.Name != "under GOMEMLIMIT" {
		t.Errorf("got %+v, want 2 workers", fit)
	}
}
