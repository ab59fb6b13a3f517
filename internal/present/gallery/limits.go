package gallery

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"mgsim/internal/analysis/facts"
	"mgsim/internal/base/input"
	"mgsim/internal/present/figure"
	"mgsim/internal/run/result"
	"mgsim/internal/traits"
	"mgsim/model"
)

// This file has figures 8 and 9 of Addie, Neame and Zukerman, which compare the limits of
// large buffers, of heavy traffic and of many sources.

// system is one of the three queues of figure 8. Its levels are in units of √λ.
type system struct {
	name    string
	style   int
	horizon float64   // 0 if a plain run of seconds would resolve nothing
	deep    []float64 // the levels at which the deep estimator is quick

	model model.Model
	// The curves, once drawn:
	lower, largeBuffer, gaussian figure.Curve
	simulated                    []result.Joined
}

// commonLevel is simulated in all three.
const commonLevel = 1

func (sys system) label() string { return fmt.Sprintf("λ = %.0f", sys.model.StartRate()) }

// gaussianLimit draws figure 8.
func gaussianLimit(s *studio) (exhibit, error) {
	systems := []system{
		{name: "addie-neame-zukerman-8a", style: 0, horizon: 1e6, deep: []float64{1, 1e2, 1e4, 1e6, 1e8, 1e10}},
		{name: "addie-neame-zukerman-8b", style: 2, horizon: 1e4, deep: []float64{1, 3, 10, 1e5, 1e6, 1e8, 1e10}},
		{name: "addie-neame-zukerman-8c", style: 3, deep: []float64{0.1, 0.3, 1, 3, 10, 100}},
	}
	var all figure.Figure
	for i := range systems {
		f, err := systems[i].draw(s)
		if err != nil {
			return exhibit{}, err
		}
		all.X, all.Y = f.X, f.Y
		all.Estimates, all.Curves = append(all.Estimates, f.Estimates...), append(all.Curves, f.Curves...)
	}
	gaussian := systems[0].gaussian // in these units it is the same for all
	gaussian.Label, gaussian.Style, gaussian.Dashes = "Gaussian limit", figure.ExactStyle, figure.ExactStyle+2
	all.Curves = append(all.Curves, gaussian)
	all.X.Label, all.X.Min, all.X.Max = "level x / √λ", 0.05, 2e10
	all.Y.Label, all.Y.Min, all.Y.Max = all.Y.Label+", on a scale of log(−log P)", -1000, -1
	return exhibit{
		plot: all.Plot(), data: []figure.Figure{all},
		shows: "Three queues with γ = 1.5 and δ = 0.2 whose traffic has the same mean gap to the capacity and the same " +
			"autocovariance, in units of √λ. On these axes a Weibull tail is a straight line. The simulation is added " +
			"at the levels that take seconds.",
		claims: []Claim{judgeGaussianLimit(systems), judgeUpperBound(systems)},
	}, nil
}

// draw fills in the system's curves, and returns those that the figure shows for it.
func (sys *system) draw(s *studio) (figure.Figure, error) {
	study, err := builtIn(sys.name).open()
	if err != nil {
		return figure.Figure{}, err
	}
	sys.model = study.Points[0].Model
	unit := input.Significant(math.Sqrt(sys.model.StartRate()), 4) // to keep the commands short
	levels := make([]float64, len(sys.deep))
	for i, x := range sys.deep {
		levels[i] = input.Tidy(x * unit)
	}
	f, err := s.compare(comparison{
		source: builtIn(sys.name), horizon: sys.horizon, from: input.Tidy(0.1 * unit), to: 1e10 * unit,
		deep:   sampling{levels: levels, percent: 30},
		choice: figure.Choice{Curves: []string{quasiStationary, largeBuffer, "gaussian"}, LogLog: true},
	})
	if err != nil {
		return figure.Figure{}, err
	}
	f = f.InUnitsOf(unit)
	f.Estimates[0].Label, f.Estimates[0].Style = sys.label()+", simulation", sys.style
	for i, name := range []string{quasiStationary, largeBuffer} {
		c := &f.Curves[i]
		c.Label, c.Style, c.Dashes = sys.label()+", "+name, sys.style, figure.ExactStyle+i
	}
	sys.lower, sys.largeBuffer, sys.gaussian, sys.simulated = f.Curves[0], f.Curves[1], f.Curves[2], f.Estimates[0].Levels
	f.Curves = f.Curves[:2]
	return f, nil
}

func judgeGaussianLimit(systems []system) Claim {
	const claim = "As λ grows, the tail tends to the Gaussian one."
	var excess []float64
	var words []string
	for _, sys := range systems {
		at := simulatedOver(sys.simulated, sys.gaussian).where(func(r ratio) bool { return r.x == commonLevel })
		if len(at) == 0 {
			return undecided(claim)
		}
		excess = append(excess, -math.Abs(at[0].log10))
		words = append(words, fmt.Sprintf("%s for %s", power(at[0].log10), sys.label()))
	}
	return Claim{
		Claim: claim, Outcome: holdsIf(slices.IsSorted(excess)),
		Evidence: "At x = √λ the ratio of the simulation to the Gaussian curve is " + strings.Join(words, ", ") + ".",
	}
}

// judgeUpperBound sets the large-buffer curve against a lower bound, and against the simulation.
func judgeUpperBound(systems []system) Claim {
	var sentences []string
	right, mendedByMisprint := 0, true
	for _, sys := range systems {
		overLower := curveOver(sys.largeBuffer, sys.lower)
		belowLower := overLower.where(not(ratio.atLeastOne))
		exceeded := simulatedOver(sys.simulated, sys.largeBuffer).where(not(ratio.atMostOne))
		if len(belowLower)+len(exceeded) == 0 {
			right++
			sentences = append(sentences, fmt.Sprintf("For %s nothing exceeds it.", sys.label()))
			continue
		}
		var findings []string
		if len(belowLower) > 0 {
			least, _ := belowLower.extremes()
			findings = append(findings, fmt.Sprintf("it lies below the quasi-stationary lower bound for x/√λ = %s, "+
				"by a factor of up to %s", belowLower.reach(), power(-least.log10)))
			mendedByMisprint = mendedByMisprint && least.log10+sys.log10Misprint() >= 0
		}
		if len(exceeded) > 0 {
			findings = append(findings, fmt.Sprintf("the simulation is %s times as high for x/√λ = %s",
				exceeded.span(), exceeded.reach()))
		}
		sentences = append(sentences, fmt.Sprintf("For %s %s.", sys.label(), strings.Join(findings, ", and ")))
	}
	if right < len(systems) {
		sentences = append(sentences, "It counts only the fewest long bursts that overload the queue, and at these levels "+
			"other ways to overflow are likelier.")
	}
	if right < len(systems) && mendedByMisprint {
		sentences = append(sentences, "With β as the paper prints it, which disagrees with its (23), the curve would lie "+
			"above the quasi-stationary one throughout; that may be what the paper drew.")
	}
	return Claim{
		Claim:   "The large-buffer power law lies above the tail in all three queues.",
		Outcome: holdsIf(right == len(systems)), Evidence: strings.Join(sentences, " "),
	}
}

// log10Misprint returns by how much the printed mean number β of long bursts raises the large-buffer
// curve. It has 1/δ in place of δ^γ, and the curve goes as β to the power of the bursts that overload.
func (sys system) log10Misprint() float64 {
	length, _ := traits.ExactPower(sys.model.Sources[0].Length)
	return -float64(facts.CheapestOverload(sys.model).Bursts) * (length.Alpha + 1) * math.Log10(length.Scale)
}

// manySources draws figure 9.
func manySources(s *studio) (exhibit, error) {
	f, err := s.compare(comparison{
		source: builtIn("addie-neame-zukerman-9"), horizon: 4e4, from: 0.1, to: 50,
		deep:   sampling{levels: []float64{2.5, 5, 10, 15, 20, 30, 40, 50}, percent: 30},
		choice: figure.Choice{Curves: []string{quasiStationary, "many-sources", "fractional-brownian"}},
	})
	if err != nil {
		return exhibit{}, err
	}
	f.X.Log, f.X.Min, f.X.Max = false, 0, 51
	f.Y.Min, f.Y.Max = -15, 0
	lower, many, brownian, simulated := f.Curves[0], f.Curves[1], f.Curves[2], f.Estimates[0].Levels
	return exhibit{
		plot: f.Plot(), data: []figure.Figure{f},
		shows: "The many-sources approximation exp(−I(x)), the quasi-stationary one, and fractional Brownian traffic with " +
			"the same Hurst parameter and the same variance over δ. The simulation is added.",
		chosen: "The paper gives only δ = 0.2 and “100 sources”, and takes its many-sources curve from another paper. " +
			"We took λ = 100, and γ = 1.5, r = 1 and the rule for the capacity from figure 8.",
		claims: []Claim{
			judgeManySources(curveOver(many, lower), simulatedOver(simulated, many)),
			judgeBrownian(curveOver(brownian, lower)),
			judgeLowerBound(simulatedOver(simulated, lower)),
		},
	}, nil
}

func judgeManySources(overLower, simulatedOverIt ratios) Claim {
	below := overLower.where(ratio.atMostOne)
	evidence := fmt.Sprintf("For x = %s it is %s times the quasi-stationary value.", overLower.reach(), overLower.span())
	if len(simulatedOverIt) > 0 {
		evidence += fmt.Sprintf(" The simulation is %s times the many-sources value.", simulatedOverIt.span())
	}
	if len(below) == 0 {
		evidence += " This order does not depend on our parameters: exp(−I(x)) is Chernoff's upper bound on an event that " +
			"contains the quasi-stationary one. The paper may have drawn the limit for large x, the second line of its (7)."
	}
	return Claim{
		Claim:   "The many-sources approximation lies below the quasi-stationary one, and so is too low.",
		Outcome: byCount(len(below), len(overLower)), Evidence: evidence,
	}
}

func judgeBrownian(overLower ratios) Claim {
	below := overLower.lastRun(ratio.atMostOne)
	evidence := fmt.Sprintf("For x = %s it is %s times the quasi-stationary value.", overLower.reach(), overLower.span())
	if len(below) > 0 {
		evidence += fmt.Sprintf(" It is lower from x = %s.", number(below[0].x))
	}
	return Claim{
		Claim:   "The fractional Brownian tail lies below the quasi-stationary one.",
		Outcome: byCount(len(below), len(overLower)), Evidence: evidence,
	}
}
