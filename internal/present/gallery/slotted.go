package gallery

import (
	"fmt"
	"slices"

	"mgsim/internal/present/chart"
	"mgsim/internal/present/figure"
)

// replicas is the number that every built-in scenario of the gallery has.
const replicas = 16

// smallPanel is the height of a panel that explains the one above it.
const smallPanel = 0.4

func firstTrains(s *studio) (exhibit, error) {
	e, err := paretoTrains(s, "daniels-blondia-1", 1e9)
	e.shows = "Poisson trains with λ = 0.4 and s = 2.8, at the load 0.75. " + e.shows
	return e, err
}

func secondTrains(s *studio) (exhibit, error) {
	e, err := paretoTrains(s, "daniels-blondia-2", 2e9)
	e.shows = "Poisson trains with λ = 0.3 and s = 2.5, at the load 0.78. " + e.shows
	e.chosen = "The paper has λ = 0.2 beside the load 0.78, which needs λ = 0.3; we kept the load. " + e.chosen
	return e, err
}

// paretoTrains draws an example of Daniëls and Blondia, from a run of as many slots as theirs.
func paretoTrains(s *studio, name string, slots float64) (exhibit, error) {
	tail, err := s.compare(comparison{
		source: builtIn(name), horizon: slots / replicas, from: 1, to: 1e6,
		deep:   sampling{levels: []float64{3e3, 1e4, 3e4, 1e5, 3e5, 1e6}, percent: 5},
		choice: figure.Choice{Curves: []string{"train-exact", "daniels-blondia"}},
	})
	if err != nil {
		return exhibit{}, err
	}
	asymptote := tail
	asymptote.Curves = tail.Curves[1:]
	mass := asymptote.Mass("Q", true)

	const massStyle = 3 // the first that the tail leaves free
	mass.Estimates[0].Label, mass.Estimates[0].Style = "simulation of P(Q = x)", massStyle
	mass.Curves[0].Label, mass.Curves[0].Style = "asymptote of P(Q = x)", massStyle
	both := tail
	both.Y.Label = "probability P(Q > x) and P(Q = x)"
	both.Estimates = slices.Concat(tail.Estimates, mass.Estimates)
	both.Curves = slices.Concat(tail.Curves, mass.Curves)
	both.Estimates[0].Label = "simulation of P(Q > x), 95% interval"

	plot := both.Plot()
	plot.Below = []chart.Plot{ratioPanel(asymptote, "simulation / asymptote")}
	return exhibit{
		plot: plot, data: []figure.Figure{tail, mass},
		shows: fmt.Sprintf("A run of %s slots, as in the paper, carried on by the deep estimator. Beside it are the "+
			"paper's asymptotes and the exact tail. The lower panel divides the simulated tail by its asymptote.",
			number(slots)),
		chosen: "The paper's text does not say which of P(Q > x) and P(Q = x) the figure has, so both are drawn.",
		claims: []Claim{
			judgeClose("The asymptote of P(Q > x) is close to the simulation at all levels.",
				simulatedOver(tail.Estimates[0].Levels, asymptote.Curves[0])),
			judgeClose("So is that of P(Q = x).", simulatedOver(mass.Estimates[0].Levels, mass.Curves[0])),
		},
	}, nil
}

// ratioPanel returns a small panel of a figure's estimates divided by its curves, in the estimates' styles.
func ratioPanel(f figure.Figure, label string) chart.Plot {
	f.Curves = slices.Clone(f.Curves)
	for i, e := range f.Estimates {
		f.Curves[i].Style = e.Style
	}
	panel := f.Ratio(settledFactor - 1)
	panel.Y, panel.Height = chart.Axis{Label: label, Log: true}, smallPanel
	for i, series := range panel.Series {
		if series.Style != chart.Neutral || series.Key {
			panel.Series[i].Label = "" // the legend of the main panel explains it
		}
	}
	return panel
}

// onOffSources draws experiment 1 of Jelenković and Lazar.
func onOffSources(s *studio) (exhibit, error) {
	const slots = 5e8
	var both figure.Figure
	var claims []Claim
	for i, count := range []int{20, 25} {
		tail, err := s.compare(comparison{
			source: builtIn(fmt.Sprint("jelenkovic-lazar-", count)), horizon: slots / replicas, from: 1, to: 1e5,
			deep:   sampling{levels: []float64{300, 1e3, 3e3, 1e4, 3e4, 1e5}, percent: 10},
			choice: figure.Choice{Curves: []string{"jelenkovic-lazar-n"}},
		})
		if err != nil {
			return exhibit{}, err
		}
		mass := tail.Mass("Q", true)
		simulated, formula := mass.Estimates[0], mass.Curves[0]
		simulated.Label, simulated.Style = fmt.Sprintf("N = %d, simulation", count), 2*i
		formula.Label = fmt.Sprintf("N = %d, approximation %.3g x^{-3}", count, formula.At(1))
		formula.Style, formula.Dashes = simulated.Style, figure.ExactStyle
		both.X, both.Y = mass.X, mass.Y
		both.Estimates, both.Curves = append(both.Estimates, simulated), append(both.Curves, formula)
		claim := fmt.Sprintf("For N = %d the approximation (16) is close to the simulation.", count)
		claims = append(claims, judgeClose(claim, simulatedOver(simulated.Levels, formula)))
	}
	plot := both.Plot()
	plot.Below = []chart.Plot{ratioPanel(both, "simulation / formula")}
	return exhibit{
		plot: plot, data: []figure.Figure{both}, claims: claims,
		shows: "N On-Off sources of peak rate 2 at the capacity 3, with Pareto On periods (α = 3) and geometric " +
			"Off periods of mean 20. The simulated P(Q = x) is the difference of the tail between neighbouring levels, " +
			"and across a wide gap the slope of the power law through both.",
		chosen: fmt.Sprintf("The paper ran 2×10^{10} slots. Here a run of %s slots gives the low levels, and the deep "+
			"estimator the others. The content is read after service.", number(slots)),
	}, nil
}
