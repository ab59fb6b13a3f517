package gallery

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"mgsim/internal/analysis/facts"
	"mgsim/internal/present/figure"
	"mgsim/internal/run/result"
)

// This file has figures 1, 2 and 4 of Addie, Neame and Zukerman: one queue each, and the long
// bursts by which it overflows.

const (
	quasiStationary = "quasi-stationary"
	largeBuffer     = "large-buffer"
	longBursts      = "long-bursts"
)

// powerTail is what the paper reads from figure 1 or 2.
type powerTail struct {
	onset float64 // the level from which the tail is a straight line
	below float64 // by then the probability is less than this
}

func threeLongBursts(s *studio) (exhibit, error) {
	e, err := likeliestOverflow(s, powerTail{onset: 1e6, below: 0.01}, comparison{
		source: builtIn("addie-neame-zukerman-1"), horizon: 1e6, from: 0.1, to: 1e10,
		deep: sampling{levels: []float64{100, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10}, percent: 10},
	})
	e.shows = "Bursts of rate 0.2 with γ = 1.3 and λ = 2; the capacity exceeds their mean rate by 0.509. " + e.shows
	return e, err
}

func thirteenLongBursts(s *studio) (exhibit, error) {
	e, err := likeliestOverflow(s, powerTail{onset: 1e3, below: 1e-10}, comparison{
		source: builtIn("addie-neame-zukerman-2"), horizon: 3e5, from: 0.1, to: 1e7,
		deep: sampling{levels: []float64{3, 10, 100, 1e3, 1e4, 1e5, 1e6, 1e7}, percent: 30},
	})
	e.shows = "Bursts of rate 0.2 with γ = 1.3 and λ = 4; the capacity exceeds their mean rate by 2.4. " + e.shows +
		" Where their length is below that of the shortest burst, 1, every active burst counts as long."
	e.chosen = "12 long bursts fill that gap exactly. The capacity is rounded up, so that it takes 13, as the paper says."
	return e, err
}

func likeliestOverflow(s *studio, read powerTail, c comparison) (exhibit, error) {
	c.choice.Curves = []string{quasiStationary, largeBuffer}
	tail, err := s.compare(c)
	if err != nil {
		return exhibit{}, err
	}
	e := exhibit{
		plot: tail.Plot(), data: []figure.Figure{tail},
		shows: "The paper has the quasi-stationary curve, and the likeliest number and length of the long bursts " +
			"behind it, which are the lower panels. The simulation and the paper's power law (30) are added.",
	}
	for _, y := range []string{figure.LongBursts, figure.BurstLength} {
		f, err := s.theory(c.source, figure.Choice{Y: y, Curves: []string{quasiStationary}}, []float64{c.from, c.to}, nil)
		if err != nil {
			return exhibit{}, err
		}
		panel := f.Plot()
		panel.Height = smallPanel
		e.plot.Below, e.data = append(e.plot.Below, panel), append(e.data, f)
	}
	study, err := c.source.open()
	if err != nil {
		return exhibit{}, err
	}
	overload, simulated := facts.CheapestOverload(study.Points[0].Model), tail.Estimates[0].Levels
	e.claims = []Claim{
		judgeLowerBound(simulatedOver(simulated, tail.Curves[0])),
		judgeBursts(e.data[1].Curves[0], overload.Bursts),
		read.judge(simulated, -overload.TailIndex),
	}
	return e, nil
}

// judgeBursts judges the curve of the likeliest number of long bursts.
func judgeBursts(bursts figure.Curve, needed int) Claim {
	most, settled := 0.0, bursts.X[0]
	for i, x := range bursts.X {
		most = max(most, bursts.At(x))
		if i > 0 && bursts.At(x) != bursts.At(bursts.X[i-1]) {
			settled = x
		}
	}
	return Claim{
		Claim:   fmt.Sprintf("The likeliest number of long bursts ends at %d, the fewest that overload the queue.", needed),
		Outcome: holdsIf(bursts.At(settled) == float64(needed)),
		Evidence: fmt.Sprintf("It is at most %g, and is %g from about x = %s to the end of the figure.",
			most, bursts.At(settled), number(settled)),
	}
}

// judge compares the reading with the simulated probability at its onset, and with the simulated
// slope over the next two decades. The slope of the tail far out is final.
func (read powerTail) judge(simulated []result.Joined, final float64) Claim {
	const decades = 2
	claim := fmt.Sprintf("The tail is a power law from about x = %s, where it is below %s.",
		number(read.onset), number(read.below))
	first := slices.IndexFunc(simulated, func(l result.Joined) bool { return l.X == read.onset })
	second := slices.IndexFunc(simulated, func(l result.Joined) bool { return l.X == read.onset*math.Pow10(decades) })
	if first < 0 || second < 0 {
		return undecided(claim)
	}
	a, b := simulated[first], simulated[second]
	slope := math.Log10(b.P/a.P) / decades
	doubt := math.Hypot(math.Log10(a.Hi/a.P), math.Log10(b.Hi/b.P)) / decades // the levels are independent
	right := 0
	if math.Abs(slope-final) <= (settledFactor-1)*-final+doubt {
		right++
	}
	if a.Lo < read.below {
		right++
	}
	return Claim{
		Claim: claim, Outcome: byCount(right, 2),
		Evidence: fmt.Sprintf("The simulated probability there is %s. Over the next two decades the slope is "+
			"%.2f ± %.2f, and far out it is %.2f.", power(math.Log10(a.P)), slope, doubt, final),
	}
}

// waysToOverflow draws figure 4.
func waysToOverflow(s *studio) (exhibit, error) {
	curves := []string{quasiStationary}
	for _, k := range []int{16, 15, 14, 13, 11, 8} {
		curves = append(curves, fmt.Sprint(k, "-", longBursts))
	}
	f, err := s.compare(comparison{
		source: builtIn("addie-neame-zukerman-4"), horizon: 1e5, from: 1, to: 1e8,
		deep:   sampling{levels: []float64{30, 100, 1e6, 1e7, 1e8}, percent: 30},
		choice: figure.Choice{Curves: curves},
	})
	if err != nil {
		return exhibit{}, err
	}
	f.Y.Min, f.Y.Max = -80, 0 // down to where the curve of 16 bursts leaves the figure
	perK, simulated := f.Curves[1:], f.Estimates[0].Levels
	highest := figure.Curve{Log10: func(x float64) float64 {
		log10 := math.Inf(-1)
		for _, c := range perK {
			log10 = max(log10, c.Log10At(x))
		}
		return log10
	}}
	for i, c := range perK {
		perK[i].Label = strings.TrimSuffix(c.Label, " approximation")
	}
	return exhibit{
		plot: f.Plot(), data: []figure.Figure{f},
		shows: "The probability of passing x with exactly k long bursts, by the paper's (24) and (26), for λ = 10.65. " +
			"It takes 16 to overload the queue. The simulation and the full quasi-stationary curve are added.",
		chosen: "The caption omits γ. We took the 1.5 of figure 5, which gives the paper's 16 bursts.",
		claims: []Claim{
			judgeClose("The highest of these curves is the probability of overflow.", simulatedOver(simulated, highest)),
			judgeCrossing(perK[0], perK[1], simulated),
			judgeLowerBound(simulatedOver(simulated, f.Curves[0])),
		},
	}, nil
}

// judgeCrossing takes the curves of the fewest long bursts that overload, and of one fewer.
func judgeCrossing(enough, fewer figure.Curve, simulated []result.Joined) Claim {
	const claim = "As a rule the power law begins where the two curves with the most bursts cross."
	above := curveOver(enough, fewer).lastRun(ratio.atLeastOne)
	if len(above) == 0 {
		return Claim{Claim: claim, Outcome: Undecided, Evidence: "They do not cross in the figure."}
	}
	beyond := simulatedOver(simulated, enough).where(func(r ratio) bool { return r.x >= above[0].x })
	if len(beyond) == 0 {
		return undecided(claim)
	}
	outcome := byCount(len(beyond.where(within(closeFactor))), len(beyond))
	evidence := fmt.Sprintf("They cross near x = %s. For x = %s the simulation is %s times the curve of 16.",
		number(above[0].x), beyond.reach(), beyond.span())
	if outcome == Fails {
		evidence += " Those 16 overload this queue by so little that they must last very long. More and shorter bursts " +
			"are likelier, and the paper has no curve for them."
	}
	return Claim{Claim: claim, Outcome: outcome, Evidence: evidence}
}
