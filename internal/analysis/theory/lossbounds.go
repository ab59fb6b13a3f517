package theory

import (
	"cmp"
	"math"

	"mgsim/internal/analysis/facts"
	"mgsim/internal/base/det"
	"mgsim/model"
)

const largeBuffersOnly = "claimed only for large buffers"

func limited(m model.Model) string {
	return cmp.Or(unless(m.Finite(), "needs a finite buffer"), underloaded(m))
}

// lossBound is loss ≤ P(Q > buffer)/load, for the same queue without a limit.
func lossBound(m model.Model) ([]Formula, string) {
	if why := limited(m); why != "" {
		return nil, why
	}
	open := m
	open.Buffer = math.Inf(1)
	formulas, _ := applyAll(open, solvers, asymptotes)
	for _, tail := range formulas {
		if tail.Of != Tail || tail.Kind == Bound || m.Buffer > 10*tail.Reach {
			continue
		}
		if p := math.Pow(10, tail.Log10P(m.Buffer)); p > 0 {
			f := number(Bound, Loss, "Addie, Neame and Zukerman, (32)", min(p/m.Load(), 1))
			f.Upper, f.Notes = true, []string{"with P(Q > buffer) from " + tail.Name}
			if f.Eventual = tail.Kind == Asymptote; f.Eventual {
				f.Notes = append(f.Notes, largeBuffersOnly)
			}
			return []Formula{f}, ""
		}
	}
	return nil, "needs P(Q > buffer) for an infinite buffer, and no exact formula or asymptote gives it; " +
		"estimate it with `mgsim tail` and divide by the load"
}

// tsybakovGeorganas gives (2) and (4), with work in units of the bursts' rate.
func tsybakovGeorganas(m model.Model) ([]Formula, string) {
	s := m.Sources[0]
	law, pareto := unrounded(s.Length).(model.Pareto)
	gamma := s.Length.TailIndex()
	if why := cmp.Or(limited(m), poissonTrains(m), oneClass(m),
		unless(pareto && gamma < 2, "needs pareto lengths without max, with alpha below 2"),
		unless(m.Buffer > 0, "needs a buffer above 0")); why != "" {
		return nil, why
	}
	ln := math.Log
	lambda, mean, active := s.ArrivalRate, model.Mean(s.Length), s.MeanActive()
	c, k := m.Capacity/s.Rate, facts.BurstsNeeded(m, s.Rate)
	common := k*(ln(gamma)+logTailWeight(s.Length)+(1-gamma)*ln(m.Buffer/s.Rate)) - ln(active)

	a := 2 * lambda
	if old := active - lambda; old > 0 {
		a = logSum(a, old+(c+1)*ln(old)-det.Lgamma(c+2))
	}
	upper := common + a + k*(ln(lambda)-gamma*ln(gamma-1)+(gamma-1)*ln(c+2)) - det.Lgamma(k+1)

	// The upper end of (5), which gives the best bound, is the drift under k long bursts.
	star := min(active, k+active-c)
	// (4) depends on the unit of time, and fails if bursts can be shorter than that.
	unit := 1.0
	if m.Continuous {
		unit = min(law.Scale, 1)
	}
	lower := common - k*ln(unit) - ln(gamma) - k*ln(gamma-1) - (gamma+k)*ln(mean/unit+1/math.Expm1(star*unit/mean))

	bound := func(logValue float64, upper bool, equation string) Formula {
		f := number(Bound, Loss, "Tsybakov and Georganas, as given by Addie, Neame and Zukerman, "+equation, math.Exp(min(logValue, 0)))
		f.Upper, f.Eventual, f.Notes = upper, true, []string{largeBuffersOnly}
		return f
	}
	bounds := []Formula{bound(upper, true, "(2)"), bound(lower, false, "(4)")}
	if unit < 1 {
		bounds[1].Notes = append(bounds[1].Notes, "with the shortest burst as the unit of time; in a longer unit (4) does not hold")
	}
	return bounds, ""
}
