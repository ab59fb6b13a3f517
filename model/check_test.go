package model

import (
	"math"
	"reflect"
	"testing"
)

var heavy = Pareto{Alpha: 1.5, Scale: 1}

func TestResolveRoundsAsAScenarioDoes(t *testing.T) {
	given := New(50,
		Source{Kind: Trains, ArrivalRate: 0.1, Repeat: 0.5, Length: heavy, Packets: Lomax{Alpha: 3, Scale: 1}},
		Source{Kind: OnOff, Length: Exponential{Mean: 4},
			Off: &Table{Values: []float64{9, 2}, Weights: []float64{1, 3}}},
		Source{Kind: Batches, Starts: NewPoisson(0.25), Length: Geometric{Mean: 2}},
	)
	want := New(50,
		Source{
			Kind: Trains, Rate: 1, ArrivalRate: 0.1, Repeat: 0.5, Starts: NewPoisson(0.1),
			Length:  mustLaw(t, "pareto", Slots, numbers{"alpha": 1.5}),
			Packets: mustLaw(t, "lomax", Count, numbers{"alpha": 3}),
		},
		Source{Kind: OnOff, Rate: 1, Count: 1, Length: Geometric{Mean: 4},
			Off: NewTable([]float64{2, 9}, []float64{3, 1})},
		Source{Kind: Batches, Rate: 1, ArrivalRate: 0.25, Length: Geometric{Mean: 2}},
	)
	for _, m := range []Model{given, want} {
		got, err := m.Resolve()
		if err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("got %+v, %v\nwant %+v", got, err, want)
		}
	}
	if given.Sources[0].Length != heavy {
		t.Error("Resolve has changed the model that it was given")
	}
}

// A scale found from a mean may lie far outside the range of means.
func TestResolveAcceptsEveryLawOfAScenario(t *testing.T) {
	for _, law := range []Law{
		mustLaw(t, "weibull", Duration, numbers{"shape": 0.05, "mean": 1e-15}),
		mustLaw(t, "lognormal", Duration, numbers{"sigma": 10, "mean": 1}),
		mustLaw(t, "lomax", Duration, numbers{"alpha": 1e6, "mean": 1e15}),
		mustLaw(t, "pareto", Duration, numbers{"alpha": 1 + 1e-9, "mean": 1e-12}),
	} {
		if got, err := ResolveLaw("length", law, Duration); err != nil || got != law {
			t.Errorf("%v became %v, %v", law, got, err)
		}
	}
}

func TestEmbeddingLawIsNotTakenForTheEmbedded(t *testing.T) {
	if spec, ok := SpecOf(&struct{ Lomax }{}); ok {
		t.Errorf("it has the spec %v", spec)
	}
}

func TestCheckNamesTheFault(t *testing.T) {
	for want, spoil := range map[string]func(m *Model, s *Source){
		"there is no traffic":             func(m *Model, _ *Source) { m.Sources = nil },
		"queue.capacity = 0":              func(m *Model, _ *Source) { m.Capacity = 0 },
		"queue.buffer = NaN":              func(m *Model, _ *Source) { m.Buffer = math.NaN() },
		"queue.observe":                   func(m *Model, _ *Source) { m.Continuous, m.AfterService = true, true },
		"count per slot":                  func(m *Model, s *Source) { m.Continuous, s.Repeat = true, 0.5 },
		"source.0.kind":                   func(_ *Model, s *Source) { s.Kind = "" },
		"source.0.rate = -1":              func(_ *Model, s *Source) { s.Rate = -1 },
		"source.0.arrival_rate = 0":       func(_ *Model, s *Source) { s.ArrivalRate = 0 },
		"source.0.repeat = 1":             func(_ *Model, s *Source) { s.Repeat = 1 },
		"source.0.length: missing":        func(_ *Model, s *Source) { s.Length = nil },
		"source.0.length.alpha = 1":       func(_ *Model, s *Source) { s.Length = Pareto{Alpha: 1, Scale: 1} },
		"source.0.length.scale = 0":       func(_ *Model, s *Source) { s.Length = Pareto{Alpha: 2} },
		"source.0.length.values = 0.5":    func(_ *Model, s *Source) { s.Length = NewTable([]float64{0.5}, []float64{1}) },
		"1 entries and weights 2":         func(_ *Model, s *Source) { s.Length = NewTable([]float64{1}, []float64{1, 1}) },
		"source.0.packets.mean = -2":      func(_ *Model, s *Source) { s.Packets = NewPoisson(-2) },
		"but the mean of Starts is 2":     func(_ *Model, s *Source) { s.Starts = Geometric{Mean: 2} },
		"only an On-Off source takes":     func(_ *Model, s *Source) { s.Count = 2 },
		"an On-Off source takes only":     func(_ *Model, s *Source) { s.Kind = OnOff },
		"source.0.off: missing":           func(_ *Model, s *Source) { s.Kind, s.ArrivalRate = OnOff, 0 },
		"trains are active on average":    func(_ *Model, s *Source) { s.ArrivalRate = 9e6 },
		"the load is 1.04495, so with an": func(_ *Model, s *Source) { s.ArrivalRate = 0.4 }, // 0.4·ζ(1.5)
	} {
		m := New(1, Source{Kind: Trains, ArrivalRate: 0.1, Length: heavy})
		spoil(&m, &m.Sources[0])
		wantRefusal(t, m.Check(), want)
	}
}
