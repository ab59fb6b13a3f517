package outside

import (
	"math"
	"reflect"
	"slices"
	"testing"

	"mgsim"
	"mgsim/model"
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// Fluid bursts of rate 1 have Burr lengths, P(L > t) = (1 + t^c)^−k ~ t^−α with α = c·k.
func TestBurrLaw(t *testing.T) {
	const c, k, lambda, capacity = 2, 0.75, 0.2, 1
	burr, err := model.Define(model.Definition{
		Name:      "Burr",
		Survival:  func(t float64) float64 { return math.Pow(1+math.Pow(t, c), -k) },
		TailIndex: c * k,
	})
	check(t, err)
	queue := model.New(capacity, model.Source{Kind: model.Trains, ArrivalRate: lambda, Length: burr})
	queue.Continuous = true
	scenario, err := mgsim.New(queue, mgsim.Settings{Horizon: 1e5, Seed: 1})
	check(t, err)

	// By the reduced-load theorem, P(Q > x) ~ λ/(capacity − ρ) · ∫ P(L > t) dt from x/(1 + ρ − capacity) up.
	const far = 1e12
	rho := lambda * k * math.Gamma(k-1.0/c) * math.Gamma(1+1.0/c) / math.Gamma(k+1)
	want := lambda / (capacity - rho) * math.Pow(far/(1+rho-capacity), 1-c*k) / (c*k - 1)

	formulas, whyNot := scenario.Theory(far)
	i := slices.IndexFunc(formulas, func(f mgsim.Formula) bool { return f.Kind == "asymptote" && f.Of == mgsim.Tail })
	if i < 0 {
		t.Fatalf("no asymptote: %v", whyNot)
	}
	if f := formulas[i]; f.Slope != 1-c*k || math.Abs(f.Points[0].P/want-1) > 1e-6 {
		t.Errorf("got %+v, want %g", f, want)
	}

	deep, err := scenario.Tail(t.Context(), []float64{far}, mgsim.TailOptions{})
	check(t, err)
	if l := deep[0]; !l.Resolved || math.Abs(l.P-want) > l.Hi-l.Lo || l.Hi > 1.15*l.Lo { // four standard errors
		t.Errorf("got %+v, want %g", l, want)
	}

	inMemory, err := scenario.Run(t.Context())
	check(t, err)
	if math.Abs(inMemory.Load-rho) > 1e-6 {
		t.Errorf("the load is %g, want %g", inMemory.Load, rho)
	}
	plain := inMemory.Tail[slices.IndexFunc(inMemory.Tail, func(l mgsim.Level) bool { return l.X == 10 })]
	deep, err = scenario.Tail(t.Context(), []float64{plain.X}, mgsim.TailOptions{})
	check(t, err)
	if !plain.Resolved || plain.Hi < deep[0].Lo || deep[0].Hi < plain.Lo {
		t.Errorf("the run gives %+v, and the deep estimator %+v", plain, deep[0])
	}

	// A shorter run in a folder, extended from its checkpoints, is the same run.
	dir := t.TempDir()
	shorter, err := mgsim.New(queue, mgsim.Settings{Horizon: 3e4, Seed: 1})
	check(t, err)
	_, err = shorter.RunIn(t.Context(), dir, mgsim.RunOptions{})
	check(t, err)
	extended, err := scenario.RunIn(t.Context(), dir, mgsim.RunOptions{})
	check(t, err)
	if !reflect.DeepEqual(extended, inMemory) {
		t.Errorf("the extended run gives %+v, and a fresh one %+v", extended, inMemory)
	}
}
