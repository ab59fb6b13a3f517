package theory

import (
	"encoding/json"
	"math"
	"slices"

	"mgsim/histogram"
	"mgsim/internal/analysis/facts"
	"mgsim/internal/base/input"
	"mgsim/model"
)

// Sheet is all that theory says of a model: the document of `mgsim theory --json`.
// It holds finite numbers only.
type Sheet struct {
	Levels   []float64   `json:"levels"`
	Formulas []Evaluated `json:"formulas"`
	Skipped  []Skip      `json:"skipped"`
	Facts    FactSheet   `json:"facts"`
}

// Evaluated is a formula at the levels of a Sheet.
type Evaluated struct {
	Name    string   `json:"name"`
	Kind    Kind     `json:"kind"`
	Of      string   `json:"of"`
	Source  string   `json:"source"`
	Side    string   `json:"side,omitempty"` // of a bound: upper or lower
	Slope   float64  `json:"slope,omitempty"`
	Points  []Point  `json:"points"` // without the levels at which it has no value
	Value   *float64 `json:"value,omitempty"`
	Details Details  `json:"details,omitempty"`
	Notes   []string `json:"notes,omitempty"`
}

// Point is P(> X). P may underflow to 0; Log10P is nil only if P is truly 0.
type Point struct {
	X       float64  `json:"x"`
	P       float64  `json:"p"`
	Log10P  *float64 `json:"log10p"`
	Details Details  `json:"details,omitempty"`
}

// Details is a list that JSON shows as an object.
type Details []Detail

// MarshalJSON implements json.Marshaler.
func (d Details) MarshalJSON() ([]byte, error) {
	byKey := map[string]float64{}
	for _, detail := range d {
		byKey[detail.Key] = detail.Value
	}
	return json.Marshal(byKey)
}

func finiteDetails(details []Detail) Details {
	return slices.DeleteFunc(slices.Clone(details), func(d Detail) bool { return !finite(d.Value) })
}

// FactSheet holds Facts, with the curves at a few times.
type FactSheet struct {
	Load           float64  `json:"load"`
	MeanRate       float64  `json:"mean_rate"`
	Hurst          float64  `json:"hurst"`
	Bursts         int      `json:"overload_bursts,omitempty"`
	TailIndex      float64  `json:"tail_index,omitempty"`
	InfiniteMean   string   `json:"infinite_mean,omitempty"`
	Autocovariance []Sample `json:"autocovariance"`
	VarianceTime   []Sample `json:"variance_time"`
}

// Sample is a curve's value at a time, or nil if that is infinite.
type Sample struct {
	T     float64  `json:"t"`
	Value *float64 `json:"value"`
}

// Tabulate evaluates every formula at the levels, however long that takes. Without
// levels it chooses some, and leaves out the slow ones.
func Tabulate(m model.Model, levels []float64) Sheet {
	m = withKnownMoments(m)
	facts := Describe(m)
	sheet := Sheet{Levels: levels, Formulas: []Evaluated{}, Skipped: []Skip{}, Facts: FactSheet{
		Load: facts.Load, MeanRate: facts.MeanRate, Hurst: facts.Hurst, Bursts: facts.Bursts, TailIndex: facts.TailIndex,
		InfiniteMean: InfiniteMean(m), Autocovariance: sample(m, facts.Autocovariance), VarianceTime: sample(m, facts.Variance),
	}}
	patience := math.Inf(1)
	if len(levels) == 0 {
		sheet.Levels, patience = defaultLevels(m), 20
	}
	formulas, skipped := For(m)
	sheet.Skipped = append(sheet.Skipped, skipped...)
	for _, f := range formulas {
		sheet.Formulas = append(sheet.Formulas, evaluate(f, sheet.Levels, patience*max(f.Reach, m.Capacity)))
	}
	return sheet
}

func evaluate(f Formula, levels []float64, reach float64) Evaluated {
	e := Evaluated{Name: f.Name, Kind: f.Kind, Of: f.Of, Source: f.Source, Slope: f.Slope, Points: []Point{}, Notes: f.Notes}
	if f.Kind == Bound {
		e.Side = map[bool]string{true: "upper", false: "lower"}[f.Upper]
	}
	if f.Details != nil {
		e.Details = finiteDetails(f.Details())
	}
	if f.Log10P == nil {
		e.Value = &f.Value
		return e
	}
	for _, x := range levels {
		if x > reach {
			e.Notes = append(slices.Clone(e.Notes), "higher levels take longer; ask for them with --at")
			break
		}
		log10P := f.Log10P(x)
		point := Point{X: x, P: math.Pow(10, log10P), Log10P: orNil(log10P)}
		if !finite(point.P) {
			continue
		}
		if f.DetailsAt != nil {
			point.Details = finiteDetails(f.DetailsAt(x))
		}
		e.Points = append(e.Points, point)
	}
	return e
}

func orNil(x float64) *float64 {
	if !finite(x) {
		return nil
	}
	return &x
}

// decade returns the power of 10 at or below x.
func decade(x float64) int { return int(math.Floor(math.Log10(input.Tidy(x)) + 1e-9)) }

func sample(m model.Model, f timeCurve) []Sample {
	first := 0
	if m.Continuous {
		first = decade(model.Median(m.Sources[0].Length))
	}
	samples := []Sample{}
	for i := -1; i <= 4; i++ {
		t := math.Pow10(first + i)
		if i < 0 {
			t = 0
		}
		if v := f(t); !math.IsNaN(v) {
			samples = append(samples, Sample{t, orNil(v)})
		}
	}
	return samples
}

// defaultLevels returns seven decades from the work of a typical burst if the
// tail is heavy. Else it returns steps of 1, 2 and 5 up to where the tail is small.
func defaultLevels(m model.Model) []float64 {
	heavy := slices.ContainsFunc(m.Sources, func(s model.Source) bool { return subexponential(s.Length) })
	unit, spread := 0.0, 0.0
	for _, s := range m.Sources {
		unit = max(unit, s.Rate*model.Median(s.Length))
		spread += facts.AsymptoticVariance(s)
	}
	var levels []float64
	if !m.Finite() && (heavy || !finite(spread) || underloaded(m) != "") {
		for i := range 7 {
			levels = append(levels, math.Pow10(decade(unit)+i))
		}
		return levels
	}
	last := m.Buffer
	if !m.Finite() {
		last = max(15*spread/facts.Slack(m), 10*unit)
	}
	levels = []float64{0}
	if last == 0 {
		return levels
	}
	for i, x := range histogram.Levels(decade(last)-2, decade(last)+1)[1:] {
		if step := i % 10; (step == 0 || step == 3 || step == 7) && x < last && x >= last/200 &&
			(m.Continuous || x >= min(unit, m.Capacity)/2) {
			levels = append(levels, x)
		}
	}
	return levels
}
