package mgsim_test

import (
	"context"
	"errors"
	"math"
	"strings"
	"testing"

	"mgsim"
	"mgsim/model"
)

// mm1 is the M/M/1 queue with service rate 1 and load 0.5, as batches of work in continuous time.
func mm1(t *testing.T, horizon float64) *mgsim.Scenario {
	t.Helper()
	queue := model.New(1, model.Source{Kind: model.Batches, ArrivalRate: 0.5, Length: model.Exponential{Mean: 1}})
	queue.Continuous = true
	s, err := mgsim.New(queue, mgsim.Settings{Horizon: horizon, Seed: 1})
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func TestAnEstimateSaysWhetherItIsResolved(t *testing.T) {
	for horizon, want := range map[float64]bool{2: false, 1e4: true} {
		r, err := mm1(t, horizon).Run(t.Context())
		if err != nil {
			t.Fatal(err)
		}
		if r.Mean.Resolved != want {
			t.Errorf("horizon %g: got %+v", horizon, r.Mean)
		}
	}
}

// Work in M/M/1 waits longer than t with probability exp(−(c − ρ)·t).
func TestSizeByDelay(t *testing.T) {
	const load, percentile, wait = 0.5, 99.9, 10
	link, err := mm1(t, 1).Size(t.Context(), mgsim.CapacityForDelay(percentile, wait), mgsim.SizeOptions{})
	if want := load + math.Log(1000)/wait; err != nil || math.Abs(link.Capacity/want-1) > 1e-4 {
		t.Errorf("got %+v, %v; want %g", link, err, want)
	}
}

// With a capacity of c, M/M/1 has P(Q > x) = (ρ/c)·exp(−(1 − ρ/c)·x).
func TestSizeOfCapacity(t *testing.T) {
	const load, capacity, buffer = 0.5, 2, 10
	target := load / capacity * math.Exp(-(1-load/capacity)*buffer)
	link, err := mm1(t, 1).Size(t.Context(), mgsim.CapacityFor(mgsim.Tail, target, buffer), mgsim.SizeOptions{})
	if err != nil || math.Abs(link.Capacity/capacity-1) > 1e-4 {
		t.Errorf("got %+v, %v; want %d", link, err, capacity)
	}
}

func TestAStoppedRunInAFolderGoesOn(t *testing.T) {
	s, dir := mm1(t, 1e4), t.TempDir()
	stopped, stop := context.WithCancel(t.Context())
	stop()
	if _, err := s.RunIn(stopped, dir, mgsim.RunOptions{}); !errors.Is(err, context.Canceled) {
		t.Fatalf("got %v", err)
	}
	resumed, err := s.RunIn(t.Context(), dir, mgsim.RunOptions{})
	if err != nil {
		t.Fatal(err)
	}
	if fresh, err := s.Run(t.Context()); err != nil || *fresh.Mean != *resumed.Mean {
		t.Errorf("got %+v and %+v, %v", resumed.Mean, fresh, err)
	}
}

func TestBadInputIsAnError(t *testing.T) {
	s := mm1(t, 1)
	_, unstable := mgsim.New(model.New(1, model.Source{
		Kind: model.Trains, ArrivalRate: 2, Length: model.Geometric{Mean: 2},
	}), mgsim.Settings{})
	_, noSource := mgsim.New(model.Model{}, mgsim.Settings{})
	_, level := s.Tail(t.Context(), []float64{-1}, mgsim.TailOptions{})
	_, precision := s.Tail(t.Context(), []float64{1}, mgsim.TailOptions{Precision: 1e-9})
	_, quantity := s.Size(t.Context(), mgsim.BufferFor(mgsim.ActivityStart, 0.1, 1), mgsim.SizeOptions{})
	_, noGoal := s.Size(t.Context(), mgsim.Goal{}, mgsim.SizeOptions{})
	for want, err := range map[string]error{
		"without bound": unstable, "": noSource, "level": level, "Precision": precision,
		"cannot be sized": quantity, "out of range": noGoal,
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}
