package gallery

import (
	"fmt"
	"math"
	"slices"

	"mgsim/internal/base/input"
	"mgsim/internal/present/figure"
	"mgsim/internal/run/result"
)

// Claim is something that a paper says of its figure, and what our numbers say of that.
// Its words may hold powers and indices, as in 10^{-6} and x_{h}.
type Claim struct {
	Claim    string  `json:"claim"`
	Outcome  Outcome `json:"outcome"`
	Evidence string  `json:"evidence"`
}

// Outcome says whether a claim holds.
type Outcome string

// The outcomes.
const (
	Holds     Outcome = "holds"
	InPart    Outcome = "holds in part"
	Fails     Outcome = "does not hold"
	Undecided Outcome = "undecided" // there is nothing to judge it by
)

func undecided(claim string) Claim {
	return Claim{Claim: claim, Outcome: Undecided, Evidence: "The simulation resolves too few levels."}
}

func holdsIf(truth bool) Outcome {
	if truth {
		return Holds
	}
	return Fails
}

// byCount is the outcome of a claim that is right in some of several cases.
func byCount(right, cases int) Outcome {
	switch right {
	case cases:
		return Holds
	case 0:
		return Fails
	}
	return InPart
}

// ratio is one value over another at some x, with its 95% interval. They are decimal logarithms,
// since a formula may be off by more than a float64 holds.
type ratio struct{ x, log10, lo, hi float64 }

// ratios rise in x.
type ratios []ratio

// simulatedOver returns the resolved estimates divided by a curve, where that has a value.
func simulatedOver(levels []result.Joined, c figure.Curve) ratios {
	var all ratios
	for _, l := range levels {
		if math.IsNaN(l.Lo) { // as for P(Q = x)
			l.Lo, l.Hi = l.P, l.P
		}
		over := func(p float64) float64 { return math.Log10(p) - c.Log10At(l.X) }
		if l.Resolved && isFinite(over(l.P)) {
			all = append(all, ratio{x: l.X, log10: over(l.P), lo: over(l.Lo), hi: over(l.Hi)})
		}
	}
	return all
}

// curveOver returns one curve divided by another, where both have a value.
func curveOver(a, b figure.Curve) ratios {
	var all ratios
	for _, x := range a.X {
		if log10 := a.Log10At(x) - b.Log10At(x); isFinite(log10) {
			all = append(all, ratio{x: x, log10: log10, lo: log10, hi: log10})
		}
	}
	return all
}

func isFinite(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }

// The tests of a ratio give the benefit of the doubt: they pass unless the whole interval fails.

func (r ratio) atLeastOne() bool { return r.hi >= 0 }
func (r ratio) atMostOne() bool  { return r.lo <= 0 }

func within(factor float64) func(ratio) bool {
	return func(r ratio) bool { return r.hi >= -math.Log10(factor) && r.lo <= math.Log10(factor) }
}

func not(test func(ratio) bool) func(ratio) bool { return func(r ratio) bool { return !test(r) } }

func (all ratios) where(test func(ratio) bool) ratios {
	return slices.DeleteFunc(slices.Clone(all), not(test))
}

// lastRun returns the ratios from which on all pass a test.
func (all ratios) lastRun(test func(ratio) bool) ratios {
	first := len(all)
	for first > 0 && test(all[first-1]) {
		first--
	}
	return all[first:]
}

func (all ratios) last() ratio { return all[len(all)-1] }

// extremes returns the least ratio and the greatest. There must be one.
func (all ratios) extremes() (least, most ratio) {
	least, most = all[0], all[0]
	for _, r := range all {
		if r.log10 < least.log10 {
			least = r
		}
		if r.log10 > most.log10 {
			most = r
		}
	}
	return least, most
}

// span writes the range of the ratios, as "0.8 to 1.3".
func (all ratios) span() string {
	least, most := all.extremes()
	return fromTo(power(least.log10), power(most.log10))
}

// reach writes the range of their x.
func (all ratios) reach() string { return fromTo(number(all[0].x), number(all.last().x)) }

func fromTo(from, to string) string {
	if from == to {
		return from
	}
	return from + " to " + to
}

// The papers judge by eye, and give no tolerance. These are ours.
const (
	// closeFactor is about the gap that shows between two curves on axes of several decades.
	closeFactor = 1.5
	// settledFactor is the default tolerance of `mgsim validate`.
	settledFactor = 1.1
)

// judgeClose judges the claim that a formula is close to the simulation, from simulation / formula.
// It holds in part if it is right from some level on.
func judgeClose(claim string, all ratios) Claim {
	if len(all) == 0 {
		return undecided(claim)
	}
	near := all.lastRun(within(closeFactor))
	evidence := fmt.Sprintf("For x = %s the simulation is %s times the formula.", all.reach(), all.span())
	settled := all.lastRun(within(settledFactor))
	if len(near) > 0 && len(near) < len(all) {
		evidence += fmt.Sprintf(" They are within a factor of %g from x = %s.", closeFactor, number(near[0].x))
	}
	if len(settled) > 1 {
		evidence += fmt.Sprintf(" They are within 10%% from x = %s.", number(settled[0].x))
	} else {
		evidence += fmt.Sprintf(" At the last level it is %s times.", power(all.last().log10))
	}
	return Claim{Claim: claim, Outcome: byCount(len(near), len(all)), Evidence: evidence}
}

// judgeLowerBound judges the quasi-stationary approximation, from simulation / formula.
func judgeLowerBound(all ratios) Claim {
	const claim = "The quasi-stationary approximation is a lower bound."
	if len(all) == 0 {
		return undecided(claim)
	}
	return Claim{
		Claim: claim, Outcome: holdsIf(len(all.where(ratio.atLeastOne)) == len(all)),
		Evidence: fmt.Sprintf("For x = %s the simulation is %s times as high.", all.reach(), all.span()),
	}
}

// number writes a value to two digits.
func number(x float64) string {
	const plainFrom, plainBelow = 1e-3, 1e4
	x = input.Significant(x, 2)
	if x >= plainFrom && x < plainBelow {
		return fmt.Sprint(x)
	}
	return figure.Number(x)
}

// power writes 10^log10 to two digits, or as a bare power of ten if it is very large or small.
func power(log10 float64) string {
	const mostWithDigits = 20
	if math.Abs(log10) > mostWithDigits {
		return fmt.Sprintf("10^{%.0f}", log10)
	}
	return number(math.Pow(10, log10))
}
