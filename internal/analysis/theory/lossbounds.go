package theory

import (
	"cmp"
	"math"
	"slices"

	"mgsim/internal/analysis/facts"
	"mgsim/internal/base/det"
	"mgsim/internal/base/input"
	"mgsim/internal/base/memo"
	"mgsim/internal/run/result"
	"mgsim/internal/traits"
	"mgsim/model"
)

const largeBuffersOnly = "claimed only for large buffers"

// lossBound is (32) of Addie, Neame and Zukerman,
//
//	loss ≤ P(Q > B)/load,
//
// where Q belongs to the same queue without a limit. P(Q > B) comes from the first exact
// formula or asymptote that has a value at the model's buffer.
func lossBound(m model.Model) ([]Formula, string) {
	if why := limited(m); why != "" {
		return nil, why
	}
	const patience = 10 // an exact tail is worth some more time than usual
	formulas, _ := applyAll(withoutLimit(m), slices.Concat(solvers, asymptotes), patience)
	for _, tail := range formulas {
		if tail.Of != result.Tail || tail.Kind == Bound || m.Buffer > patience*tail.Reach {
			continue
		}
		log10P := memo.Of(tail.Log10P)
		if !(math.Pow(10, log10P(m.Buffer)) > 0) {
			continue
		}
		logLoad := math.Log(m.Load())
		f := curve(Bound, result.Loss, "Addie, Neame and Zukerman, (32)", tail.Slope, func(buffer float64) float64 {
			return log10P(buffer)*math.Ln10 - logLoad
		})
		f.Upper, f.Eventual, f.Reach = true, tail.Kind == Asymptote, patience*tail.Reach
		f.Notes = []string{"with P(Q > buffer) from " + tail.Name}
		if f.Eventual {
			f.Notes = append(f.Notes, largeBuffersOnly)
		}
		return []Formula{f}, ""
	}
	return nil, "needs P(Q > buffer) for an infinite buffer, and no exact formula or asymptote gives it; " +
		"estimate it with `mgsim tail` and divide by the load"
}

// tsybakovGeorganas gives the bounds (2) and (4) of Addie, Neame and Zukerman, for Poisson
// trains with Pareto lengths of scale δ. With work in units of r, the mean number n = λ·E L
// of active trains, the k long bursts that overload, and Z = (α·δ^α·B^(1−α))^k/n,
//
//	loss ≤ Z·a·(λ·(α − 1)^−α·(c + 2)^(α−1))^k/k!,   a = e^(2λ) + e^(n−λ)·(n − λ)^(c+1)/(c + 1)!,
//	loss ≥ Z/(α·(α − 1)^k·(E L + 1/(exp(ρ*/E L) − 1))^(α+k)).
func tsybakovGeorganas(m model.Model) ([]Formula, string) {
	s := m.Sources[0]
	alpha := s.Length.TailIndex()
	power, isPower := traits.ExactPower(s.Length)
	scale, pareto := power.Scale, isPower && power.Shift == 0
	why := cmp.Or(limited(m), plainPoisson(m), oneClass(m),
		unless(pareto && alpha < 2, "needs pareto lengths without max, with alpha below 2"),
		unless(m.Buffer > 0, "needs a buffer above 0"))
	if why != "" {
		return nil, why
	}
	ln := math.Log
	lambda, length, active := s.ArrivalRate, model.Mean(s.Length), s.MeanActive()
	c, k := m.Capacity/s.Rate, facts.BurstsNeeded(m, s.Rate)
	logZ := k*(ln(alpha)+alpha*ln(scale)+(alpha-1)*ln(s.Rate)) - ln(active) // at B = 1

	logA := 2 * lambda
	if older := active - lambda; older > 0 {
		logA = logSum(logA, older+(c+1)*ln(older)-det.Lgamma(c+2))
	}
	logUpper := logZ + logA + k*(ln(lambda)-alpha*ln(alpha-1)+(alpha-1)*ln(c+2)) - det.Lgamma(k+1)

	// The upper end of (5), which gives the best bound, is the drift under k long bursts.
	rhoStar := min(active, k+active-c)
	// (4) depends on the unit of time, and fails if bursts can be shorter than that.
	unit := 1.0
	if m.Continuous {
		unit = min(scale, 1)
	}
	logLower := logZ - k*ln(unit) - ln(alpha) - k*ln(alpha-1) -
		(alpha+k)*ln(length/unit+1/math.Expm1(rhoStar*unit/length))

	bound := func(logWeight float64, equation string) Formula {
		source := "Tsybakov and Georganas, as given by Addie, Neame and Zukerman, " + equation
		slope := input.Tidy(k * (1 - alpha))
		f := curve(Bound, result.Loss, source, slope, powerLaw(logWeight, slope))
		f.Eventual, f.Notes = true, []string{largeBuffersOnly}
		f.Details = constantDetails(Detail{
			Key: "log10_unclipped", Label: "log10 of the bound before it is cut to 1", Value: f.Log10P(m.Buffer),
		})
		return f
	}
	upper, lower := bound(logUpper, "(2)"), bound(logLower, "(4)")
	upper.Upper = true
	if unit < 1 {
		lower.Notes = append(lower.Notes,
			"with the shortest burst as the unit of time; in a longer unit (4) does not hold")
	}
	return []Formula{upper, lower}, ""
}
