package theory

import (
	"encoding/json"
	"math"
	"slices"

	"mgsim/histogram"
	"mgsim/internal/analysis/facts"
	"mgsim/internal/base/input"
	"mgsim/internal/base/parallel"
	"mgsim/internal/run/result"
	"mgsim/internal/run/scenario"
	"mgsim/internal/traits"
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
	Name     string  `json:"name"`
	Kind     Kind    `json:"kind"`
	Of       string  `json:"of"`
	Source   string  `json:"source"`
	Side     string  `json:"side,omitempty"`     // of a bound: upper or lower
	Eventual bool    `json:"eventual,omitempty"` // see Formula.Eventual
	Slope    float64 `json:"slope,omitempty"`
	// Points lacks the levels at which there is no value. For the loss they are buffers.
	Points  []Point     `json:"points"`
	Value   *float64    `json:"value,omitempty"`
	Outside string      `json:"outside,omitempty"` // for Value; see Formula.Outside
	Details Details     `json:"details,omitempty"`
	Notes   []string    `json:"notes,omitempty"`
	Parts   []Evaluated `json:"parts,omitempty"`
}

// Point is P(> X). P may underflow to 0; Log10P is nil only if P is truly 0.
type Point struct {
	X       float64  `json:"x"`
	P       float64  `json:"p"`
	Log10P  *float64 `json:"log10p"`
	Outside string   `json:"outside,omitempty"` // see Formula.Outside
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

// Selection says what a Sheet holds.
type Selection struct {
	// Levels are evaluated however long that takes. Without any, some are chosen, and
	// each formula leaves out those at which it is slow.
	Levels []float64
	// PointLevels, unless nil, gives each point of a sweep its own Levels. A level
	// that is given as a time depends on the point's capacity.
	PointLevels [][]float64
	Parts       bool // evaluate Formula.Parts too
}

// defaultPatience is how many times its Reach a formula goes at levels that the user did
// not ask for: about a second.
const defaultPatience = 20

// Tabulate evaluates every formula at the levels; see Selection.
func Tabulate(m model.Model, levels []float64) Sheet { return Selection{Levels: levels}.Tabulate(m) }

// Tabulate evaluates every formula that applies to a model.
func (s Selection) Tabulate(m model.Model) Sheet { return s.tabulate(m, m) }

// SweepSheet is the document of `mgsim theory --json` for a sweep.
type SweepSheet struct {
	Keys   []string     `json:"keys"` // that are swept
	Points []PointSheet `json:"points"`
}

// PointSheet is the Sheet of one point of a sweep.
type PointSheet struct {
	Values map[string]string `json:"values"` // of the swept keys
	Sheet
}

// TabulateSweep evaluates every formula at every point of a study, on all cores. If no
// levels are given, all points have those that suit the first.
func (s Selection) TabulateSweep(study *scenario.Study) SweepSheet {
	sweep := SweepSheet{Keys: study.Keys, Points: make([]PointSheet, len(study.Points))}
	_ = parallel.Each(len(study.Points), 0, func(i int) error { // no point fails
		point, values := study.Points[i], map[string]string{}
		for k, key := range study.Keys {
			values[key] = point.Values[k]
		}
		own := s
		if s.PointLevels != nil {
			own.Levels = s.PointLevels[i]
		}
		sweep.Points[i] = PointSheet{Values: values, Sheet: own.tabulate(point.Model, study.Points[0].Model)}
		return nil
	})
	return sweep
}

// tabulate chooses levels that suit the model typical, if it has none.
func (s Selection) tabulate(m, typical model.Model) Sheet {
	patience := math.Inf(1)
	if len(s.Levels) == 0 {
		s.Levels, patience = defaultLevels(typical), defaultPatience
	}
	formulas, skipped := applyAll(m, catalogue, math.Inf(1)) // the user did ask for the buffer
	sheet := Sheet{Levels: s.Levels, Formulas: []Evaluated{}, Skipped: append([]Skip{}, skipped...),
		Facts: factSheet(m)}
	for _, f := range formulas {
		sheet.Formulas = append(sheet.Formulas, s.evaluate(f, patience*max(f.Reach, m.Capacity)))
	}
	return sheet
}

// evaluate leaves out the levels beyond reach.
func (s Selection) evaluate(f Formula, reach float64) Evaluated {
	e := Evaluated{
		Name: f.Name, Kind: f.Kind, Of: f.Of, Source: f.Source, Slope: f.Slope, Eventual: f.Eventual,
		Points: []Point{}, Notes: slices.Clone(f.Notes),
	}
	switch {
	case f.Kind == Bound && f.Upper:
		e.Side = "upper"
	case f.Kind == Bound:
		e.Side = "lower"
	}
	if f.Details != nil {
		e.Details = finiteDetails(f.Details())
	}
	if result.IsNumber(f.Of) {
		e.Value, e.Outside = &f.Value, f.Outside(0)
	}
	if f.Log10P == nil {
		return e
	}
	for _, x := range s.Levels {
		if x > reach {
			e.Notes = append(e.Notes, "higher levels take longer; ask for them with --at")
			break
		}
		if point, ok := f.pointAt(x); ok {
			e.Points = append(e.Points, point)
		}
	}
	if len(e.Points) == 0 && e.Value == nil {
		e.Notes = append(e.Notes,
			"no value at these levels: it is infinite there, or beyond the range of the arithmetic")
	}
	if s.Parts {
		for _, part := range f.Parts {
			e.Parts = append(e.Parts, s.evaluate(part, reach))
		}
	}
	return e
}

// pointAt reports false where a formula has no value.
func (f Formula) pointAt(x float64) (Point, bool) {
	log10P := f.Log10P(x)
	point := Point{X: x, P: math.Pow(10, log10P), Log10P: orNil(log10P)}
	if !finite(point.P) {
		return point, false
	}
	point.Outside = f.Outside(x)
	var details []Detail
	if f.Log10Mass != nil && x <= defaultPatience*f.Reach { // beyond that it would double a long wait
		details = append(details, Detail{Key: "p_equal", Label: "P(Q = x)", Value: math.Pow(10, f.Log10Mass(x))})
	}
	if f.DetailsAt != nil {
		details = append(details, f.DetailsAt(x)...)
	}
	point.Details = finiteDetails(details)
	return point, true
}

func orNil(x float64) *float64 {
	if !finite(x) {
		return nil
	}
	return &x
}

func factSheet(m model.Model) FactSheet {
	f := Describe(m)
	return FactSheet{
		Load: f.Load, MeanRate: f.MeanRate, Hurst: f.Hurst, Bursts: f.Bursts, TailIndex: f.TailIndex,
		InfiniteMean:   facts.InfiniteMean(m),
		Autocovariance: sample(m, f.Autocovariance),
		VarianceTime:   sample(m, f.Variance),
	}
}

// decade returns the exponent of the power of 10 at or below x.
func decade(x float64) int {
	const rounding = 1e-9 // Log10 may fall just short of a whole number
	return int(math.Floor(math.Log10(input.Tidy(x)) + rounding))
}

// sample evaluates a curve at 0, and at five decades from one slot or a typical length.
func sample(m model.Model, f timeCurve) []Sample {
	first := 0
	if m.Continuous {
		first = decade(model.Median(m.Sources[0].Length))
	}
	times := []float64{0}
	for i := range 5 {
		times = append(times, math.Pow10(first+i))
	}
	samples := []Sample{}
	for _, t := range times {
		if v := f(t); !math.IsNaN(v) {
			samples = append(samples, Sample{T: t, Value: orNil(v)})
		}
	}
	return samples
}

// defaultLevels returns seven decades from the work of a typical burst if the tail is
// heavy. Else it returns 0, and steps of 1, 2 and 5 up to the buffer or a small tail.
func defaultLevels(m model.Model) []float64 {
	const (
		decades = 7
		// The Brownian tail exp(−2·d·x/v) is 10^−13 at so many times v/d.
		brownianScales = 15
		span           = 200 // from the least level above 0 to the last, which makes seven steps
	)
	unit, variance := typicalWork(m), asymptoticVariance(m)
	heavy := slices.ContainsFunc(m.Sources, func(s model.Source) bool { return traits.Subexponential(s.Length) })
	if !m.Finite() && (heavy || !finite(variance) || !facts.Underloaded(m)) {
		levels := make([]float64, decades)
		for i := range levels {
			levels[i] = math.Pow10(decade(unit) + i)
		}
		return levels
	}
	last := m.Buffer
	if !m.Finite() {
		last = max(brownianScales*variance/facts.Slack(m), many*unit)
	}
	levels := []float64{0}
	if last == 0 {
		return levels
	}
	least := last / span
	if !m.Continuous { // the content moves in steps
		least = max(least, min(unit, m.Capacity)/2)
	}
	// Of the ten levels of a histogram's decade, 1, 2 and 5 have these places.
	places := []int{0, 3, 7}
	for i, x := range histogram.Levels(decade(last)-2, decade(last)+1)[1:] {
		if slices.Contains(places, i%10) && x >= least && x < last {
			levels = append(levels, x)
		}
	}
	return levels
}
