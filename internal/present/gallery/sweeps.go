package gallery

import (
	"fmt"
	"math"
	"slices"

	"mgsim/internal/analysis/deep"
	"mgsim/internal/base/input"
	"mgsim/internal/present/chart"
	"mgsim/internal/present/figure"
	"mgsim/internal/run/result"
)

// This file has figures 3, 5, 6 and 7 of Addie, Neame and Zukerman, which run against the rate λ of
// bursts. Each curve jumps where the queue needs one more long burst to overload it, and a
// stretch between two jumps is called a tooth.

const sweptRange = "The text does not give the range of λ; "

// lossBounds draws figure 3.
func lossBounds(s *studio) (exhibit, error) {
	const pointsATooth = 5
	src, buffer := builtIn("addie-neame-zukerman-3"), []float64{100}
	bounds, err := s.theory(src, figure.Choice{Of: result.Loss, Curves: []string{"tsybakov-georganas"}}, buffer, nil)
	if err != nil {
		return exhibit{}, err
	}
	wish := sampling{of: deep.OfLoss, levels: buffer, percent: 30}
	simulated, err := s.sweepEstimates(src, 3*pointsATooth, wish, "")
	if err != nil {
		return exhibit{}, err
	}
	bounds.Estimates, bounds.Wide, bounds.X.Log = []figure.Estimates{simulated}, true, false
	bounds.Curves[0].Style, bounds.Curves[1].Style = 2, 3
	upper, lower := bounds.Curves[0], bounds.Curves[1]

	gaps := curveOver(upper, lower)
	gap := figure.Figure{X: bounds.X, Y: chart.Axis{Label: "upper bound / lower bound", Log: true, Exponents: true}}
	gap.Curves = []figure.Curve{{
		Label: "ratio of the bounds", Style: figure.ExactStyle, X: upper.X,
		Log10: func(x float64) float64 { return upper.Log10At(x) - lower.Log10At(x) },
	}}
	plot, panel := gap.Plot(), bounds.Plot()
	plot.Height, panel.Height = 0.75, 0.75
	plot.Below = []chart.Plot{panel}

	growth := judgeGrowth("The ratio of the bounds grows very fast with λ.", gaps)
	if useless := curveOver(upper, one).lastRun(ratio.atLeastOne); len(useless) > 0 {
		growth.Evidence += fmt.Sprintf(" From λ = %s on, the upper bound exceeds 1.", number(useless[0].x))
	}
	return exhibit{
		plot: plot, data: []figure.Figure{gap, bounds},
		shows: "The ratio of the two bounds of Tsybakov and Georganas on the loss with the buffer 100, for γ = 1.5 and " +
			"a capacity of 2σ above the mean rate. The lower panel adds the bounds, not cut off at 1, and the simulated loss.",
		chosen: sweptRange + "we go up to 21. The lower bound has a free constant ρ*, and we took its best value.",
		claims: []Claim{
			growth, judgeEnclosed(simulatedOver(simulated.Levels, upper), simulatedOver(simulated.Levels, lower)),
		},
	}, nil
}

// one is the curve that is 1 everywhere.
var one = figure.Curve{Log10: func(float64) float64 { return 0 }}

// judgeGrowth compares the peaks of a saw-toothed curve in the thirds of its points.
func judgeGrowth(claim string, values ratios) Claim {
	const parts = 3
	if len(values) < parts {
		return undecided(claim)
	}
	var peaks ratios
	for i := range parts {
		_, peak := values[i*len(values)/parts : (i+1)*len(values)/parts].extremes()
		peaks = append(peaks, peak)
	}
	at := func(peak ratio) string { return fmt.Sprintf("%s at λ = %s", power(peak.log10), number(peak.x)) }
	return Claim{
		Claim: claim, Outcome: holdsIf(peaks[0].log10 < peaks[1].log10 && peaks[1].log10 < peaks[2].log10),
		Evidence: fmt.Sprintf("It reaches %s, %s and %s.", at(peaks[0]), at(peaks[1]), at(peaks[2])),
	}
}

func judgeEnclosed(overUpper, overLower ratios) Claim {
	const claim = "The loss lies between the bounds."
	if len(overUpper) == 0 || len(overLower) == 0 {
		return undecided(claim)
	}
	outside := len(overUpper.where(not(ratio.atMostOne))) + len(overLower.where(not(ratio.atLeastOne)))
	return Claim{
		Claim: claim, Outcome: holdsIf(outside == 0),
		Evidence: fmt.Sprintf("For λ = %s the simulated loss is %s times the upper bound, and %s times the lower.",
			overUpper.reach(), overUpper.span(), overLower.span()),
	}
}

// onsets draws figure 5. If the estimate x_h is a lower bound on the onset, then the tail at x_h is not yet
// on its asymptote. That is simulated in the middle of some early teeth; later ones take far longer.
func onsets(s *studio) (exhibit, error) {
	src := builtIn("addie-neame-zukerman-5")
	f, err := s.theory(src, figure.Choice{Y: figure.OnsetEstimate, Curves: []string{largeBuffer}}, nil, nil)
	if err != nil {
		return exhibit{}, err
	}
	f.Curves[0].Label = "the paper's estimate, (24) = (26)"
	f.X.Log = false
	estimate := f.Curves[0]

	study, err := src.open()
	if err != nil {
		return exhibit{}, err
	}
	const (
		pointsATooth, middle = 6, 3
		digits               = 3 // of the estimate
	)
	simulated := figure.Estimates{Label: "deep-tail estimate at x_{h}, 95% interval", Apart: true, Loose: true}
	for _, tooth := range []int{1, 3, 5} {
		i := tooth*pointsATooth + middle
		l, err := overAsymptote(s, src.point(study, i), input.Significant(estimate.At(estimate.X[i]), digits))
		if err != nil {
			return exhibit{}, err
		}
		l.X = estimate.X[i]
		simulated.Levels = append(simulated.Levels, l)
	}
	check := figure.Figure{
		X: f.X, Y: chart.Axis{Label: "tail / asymptote", Log: true}, Estimates: []figure.Estimates{simulated}, Wide: true,
		Curves: []figure.Curve{{Style: chart.Neutral, X: estimate.X, At: func(float64) float64 { return 1 }}},
	}
	plot, panel := f.Plot(), check.Plot()
	panel.Height = smallPanel
	plot.Below = []chart.Plot{panel}
	check.Curves = nil
	return exhibit{
		plot: plot, data: []figure.Figure{f, check},
		shows: "The paper's estimate of the level x_{h} at which the power law sets in, for γ = 1.5 and a capacity of 3σ " +
			"above the mean rate. The teeth that point down are where its two curves cross only at a low level, " +
			"and mean nothing. The lower panel divides the " +
			"simulated tail at x_{h} by the true asymptote.",
		chosen: sweptRange + "we go up to 17.",
		claims: []Claim{
			judgeGrowth("The estimate grows with λ, in teeth.", curveOver(estimate, one)),
			judgeEarly(simulatedOver(simulated.Levels, one)),
		},
	}, nil
}

// overAsymptote returns the simulated tail at one level, divided by its asymptote. It makes two calls.
func overAsymptote(s *studio, src source, x float64) (result.Joined, error) {
	_, estimates, err := s.tail(src, sampling{levels: []float64{x}, percent: 20})
	if err != nil {
		return result.Joined{}, err
	}
	f, err := s.theory(src, figure.Choice{Curves: []string{longBursts}}, []float64{x}, nil)
	if err != nil {
		return result.Joined{}, err
	}
	l, asymptote := estimates[0][0], f.Curves[0].At(x)
	l.P, l.Lo, l.Hi = l.P/asymptote, l.Lo/asymptote, l.Hi/asymptote
	return result.Joined{Level: l, Deep: true}, nil
}

func judgeEarly(all ratios) Claim {
	const claim = "It is a lower bound: the power law sets in no earlier."
	if len(all) == 0 {
		return undecided(claim)
	}
	return Claim{
		Claim: claim, Outcome: byCount(len(all.where(not(within(settledFactor)))), len(all)),
		Evidence: fmt.Sprintf("For λ = %s the tail at x_{h} is %s times its asymptote.", all.reach(), all.span()),
	}
}

// weightLevel is where the weight is simulated. Much further out the probability would pass the end of float64.
const weightLevel = 1e15

func broadWeights(s *studio) (exhibit, error) {
	const pointsATooth = 5
	e, err := weights(s, builtIn("addie-neame-zukerman-6"), 4*pointsATooth)
	e.chosen = sweptRange + "we go up to 51, which takes in the paper's weight of 10^{28}."
	return e, err
}

func closeWeights(s *studio) (exhibit, error) {
	e, err := weights(s, builtIn("addie-neame-zukerman-7"), 3)
	e.chosen = sweptRange + "we took three teeth whose peaks lie round the paper's 10^{28}."
	return e, err
}

// weights draws figure 6 or 7, with every step-th point simulated.
func weights(s *studio, src source, step int) (exhibit, error) {
	f, err := s.theory(src, figure.Choice{Y: figure.Weight, Curves: []string{largeBuffer, longBursts}}, nil, nil)
	if err != nil {
		return exhibit{}, err
	}
	simulated, err := s.sweepEstimates(src, step, sampling{levels: []float64{weightLevel}, percent: 30}, figure.Weight)
	if err != nil {
		return exhibit{}, err
	}
	simulated.Label = "deep-tail estimate of P(Q > x) / x^{slope} at x = " + number(weightLevel)
	f.Estimates, f.Wide, f.X.Log = []figure.Estimates{simulated}, true, false
	f.Curves[0].Label, f.Curves[1].Label = "the paper's weight (31)", "weight of the true asymptote"
	papers, truth := f.Curves[0], f.Curves[1]
	return exhibit{
		plot: f.Plot(), data: []figure.Figure{f},
		shows: "The weight of the tail's power law, for γ = 1.5 and a capacity of 3σ above the mean rate. The weight of " +
			"the true asymptote is added, and the weight that the simulated tail has at one high level.",
		claims: []Claim{judgeJump(curveOver(papers, one)), judgeTeeth(papers, truth, simulated.Levels)},
	}, nil
}

// largestJump returns the two neighbouring values between which a curve rises most.
func largestJump(values ratios) (before, after ratio) {
	for i := 1; i < len(values); i++ {
		if i == 1 || values[i].log10-values[i-1].log10 > after.log10-before.log10 {
			before, after = values[i-1], values[i]
		}
	}
	return before, after
}

func judgeJump(weights ratios) Claim {
	const manyDecades = 10
	before, after := largestJump(weights)
	return Claim{
		Claim:   "A small change in λ moves the weight by many orders of magnitude.",
		Outcome: holdsIf(after.log10-before.log10 >= manyDecades),
		Evidence: fmt.Sprintf("From λ = %.4g to %.4g it goes from %s to %s.",
			before.x, after.x, power(before.log10), power(after.log10)),
	}
}

// judgeTeeth asks that the weight of the true asymptote falls just where the paper's does.
func judgeTeeth(papers, truth figure.Curve, simulated []result.Joined) Claim {
	both := curveOver(papers, truth)
	const claim = "The teeth belong to the queue, and are no numerical fault."
	if len(both) == 0 {
		return undecided(claim)
	}
	before, after := largestJump(curveOver(papers, one))
	jump := func(c figure.Curve) float64 { return c.Log10At(after.x) - c.Log10At(before.x) }
	evidence := fmt.Sprintf("The true weight jumps by %s where the paper's jumps by %s. "+
		"The paper's is %s times the true one.", power(jump(truth)), power(jump(papers)), both.span())

	seen := simulatedOver(simulated, truth)
	if near := seen.where(within(closeFactor)); len(seen) > 0 {
		evidence += fmt.Sprintf(" At x = %s the simulation is within a factor of %g of the true asymptote "+
			"at %d of %d points.", number(weightLevel), closeFactor, len(near), len(seen))
	}
	if slices.ContainsFunc(seen, not(within(closeFactor))) {
		evidence += fmt.Sprintf(" At the others it is %s times the asymptote, which has not yet set in.",
			seen.where(not(within(closeFactor))).span())
	}
	return Claim{
		Claim: claim, Outcome: holdsIf(math.Abs(jump(truth)/jump(papers)-1) <= settledFactor-1), Evidence: evidence,
	}
}
