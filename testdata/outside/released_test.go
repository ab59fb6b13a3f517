package outside

import (
	"context"
	"io/fs"
	"testing"

	"mgsim"
	"mgsim/configs"
)

// This file uses every name that the first release exports, with its type. Never change it.

var (
	_ func(string, ...string) (*mgsim.Scenario, error)              = mgsim.Open
	_ func(string, ...string) (*mgsim.Scenario, error)              = mgsim.Parse
	_ func(*mgsim.Scenario, context.Context) (*mgsim.Result, error) = (*mgsim.Scenario).Run

	_ = map[mgsim.Level]mgsim.Estimate{{X: 1, P: 1, Lo: 1, Hi: 1, Resolved: true}: {Value: 1, Lo: 1, Hi: 1}}
)

func TestProgramOfTheFirstRelease(t *testing.T) {
	text, err := fs.ReadFile(configs.Files, "boxma-one.toml")
	if err != nil {
		t.Fatal(err)
	}
	scenario, err := mgsim.Parse(string(text), "run.horizon=1e4", "queue.buffer=5")
	if err != nil {
		t.Fatal(err)
	}
	r, err := scenario.Run(context.Background())
	if err != nil {
		t.Fatal(err)
	}
	var (
		load    float64           = r.Load
		_       []string          = r.Warnings
		numbers []*mgsim.Estimate = []*mgsim.Estimate{r.Mean, r.Loss}
	)
	for _, levels := range [][]mgsim.Level{r.Tail, r.ActivityStart, r.ActivityPeriod, r.ActivityIncrement, r.BusyMax} {
		if len(levels) == 0 || levels[0].Lo > levels[0].P || levels[0].P > levels[0].Hi {
			t.Errorf("got %v", levels)
		}
	}
	for _, e := range numbers {
		if !(0 < e.Value && e.Lo <= e.Value && e.Value <= e.Hi) || load <= 0 {
			t.Errorf("got %+v at a load of %g", e, load)
		}
	}
}
