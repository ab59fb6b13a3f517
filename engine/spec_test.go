package engine

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"mgsim/engine/internal/traffic"
	"mgsim/internal/base/input"
	"mgsim/model"
)

func trainsOf(length model.Law) model.Model {
	source := model.Source{Kind: model.Trains, ArrivalRate: 0.2, Length: length}
	return model.Model{Capacity: 3, Buffer: math.Inf(1), Sources: []model.Source{source}}
}

func TestABadSpecIsAnErrorThatNamesItsKey(t *testing.T) {
	for key, spoil := range map[string]func(*Spec){
		"source:":               func(s *Spec) { s.Model.Sources = nil },
		"queue.capacity":        func(s *Spec) { s.Model.Capacity = 0 },
		"queue.buffer":          func(s *Spec) { s.Model.Buffer = math.NaN() },
		"source.0.kind":         func(s *Spec) { s.Model.Sources[0].Kind = "clusters" },
		"source.0.length:":      func(s *Spec) { s.Model.Sources[0].Length = nil },
		"source.0.length.alpha": func(s *Spec) { s.Model.Sources[0].Length = model.Pareto{Alpha: -1, Scale: 1} },
		"source.0.arrival_rate": func(s *Spec) { s.Model.Sources[0].ArrivalRate = -1 },
		"run.warmup = -1":       func(s *Spec) { s.Warmup = -1 },
		"run.warmup = 0.5":      func(s *Spec) { s.Warmup = 0.5 },
		"run.levels = NaN":      func(s *Spec) { s.Levels = []float64{math.NaN()} },
		"run.levels:":           func(s *Spec) { s.Levels = make([]float64, maxLevels+1) },
	} {
		spec := Spec{Model: trainsOf(model.Geometric{Mean: 2})}
		spoil(&spec)
		_, fromNew := New(spec)
		_, fromLevels := Levels(spec)
		_, fromMemory := Memory(spec)
		for _, err := range []error{fromNew, fromLevels, fromMemory} {
			if !input.IsBad(err) || !strings.Contains(err.Error(), key) {
				t.Errorf("%s: got %v", key, err)
			}
		}
	}
}

func TestABadHorizonOrStateIsAnError(t *testing.T) {
	e, err := New(Spec{Model: trainsOf(model.Geometric{Mean: 2})})
	if err != nil {
		t.Fatal(err)
	}
	for _, horizon := range []float64{-1, 0.5, math.NaN(), math.Inf(1)} {
		if _, err := e.Start(1, 0).Finish(horizon); !input.IsBad(err) {
			t.Errorf("horizon %v: got %v", horizon, err)
		}
	}
	for _, state := range []*State{nil, {}} {
		if _, err := e.Restore(state); err == nil {
			t.Errorf("%v is restored", state)
		}
	}
}

// A kind that package model comes to accept is not taken for trains.
func TestAKindMustOptIn(t *testing.T) {
	m := trainsOf(model.Geometric{Mean: 2})
	m.Sources[0].Kind = "clusters"
	if traffic.Check(m) == nil {
		t.Error("the kind is accepted")
	}
}

// ownLaw hides the type of a law, and with it every closed form.
type ownLaw struct{ model.Law }

// The first law has an atom on a whole number, which rounding up must leave where it is.
func TestAUsersOwnLawRunsInSlotsAndInContinuousTime(t *testing.T) {
	burr, err := model.Define(model.Definition{
		Survival: func(t float64) float64 { return math.Pow(1+t*t/25, -2) }, TailIndex: 4,
	})
	if err != nil {
		t.Fatal(err)
	}
	for _, law := range []model.Law{ownLaw{model.Pareto{Alpha: 0.5, Scale: 10, Max: 40}}, burr} {
		for _, continuous := range []bool{false, true} {
			mean := model.Mean(law)
			if !continuous { // E⌈L⌉ is the sum of P(L > k)
				mean = 0
				for k := range 10_000 {
					mean += law.Survival(float64(k))
				}
			}
			m := trainsOf(law)
			m.Continuous = continuous
			e, err := New(Spec{Model: m})
			if err != nil {
				t.Fatal(err)
			}
			offered := make([]float64, 32)
			for i := range offered {
				const horizon = 1e5
				offered[i] = mustFinish(t, e.Start(1, i), horizon).Offered / horizon
			}
			within(t, fmt.Sprint(law, ", continuous: ", continuous), offered, 0.2*mean, limit)
		}
	}
}
