package verdict

import (
	"fmt"
	"math"

	"mgsim/internal/analysis/facts"
	"mgsim/internal/base/input"
	"mgsim/internal/traits"
	"mgsim/model"
)

// variables returns the named quantities of a model. Those of source i also go by
// NAME_i. A bare name stands for the value that all sources with that quantity
// share, but lambda and n are totals, and the tail's names are the heaviest source's.
func variables(m model.Model) map[string]float64 {
	all := map[string]float64{}
	var lambda, count float64
	heaviest, differing := m.Sources[0], map[string]bool{}
	for i, s := range m.Sources {
		for name, value := range sourceVariables(m, s) {
			all[fmt.Sprint(name, "_", i)] = value
			if before, seen := all[name]; seen && before != value {
				differing[name] = true
			}
			all[name] = value
		}
		lambda, count = lambda+s.StartRate(), count+float64(s.Count)
		if s.Length.TailIndex() < heaviest.Length.TailIndex() {
			heaviest = s
		}
	}
	for name := range differing {
		delete(all, name)
	}
	if len(m.Sources) > 1 {
		delete(all, "lambda2") // the total's is not a source's
	}
	addIndex(all, heaviest.Length)
	if count > 0 {
		all["n"] = count
	}
	all["lambda"], all["rho"], all["load"], all["mean_rate"] = lambda, m.Load(), m.Load(), m.MeanRate()
	all["c"], all["capacity"], all["buffer"] = m.Capacity, m.Capacity, m.Buffer
	bursts := facts.CheapestOverload(m).Bursts
	if bursts > 0 {
		all["bursts"] = float64(bursts)
	}
	all["pi"], all["e"] = math.Pi, math.E
	return all
}

func sourceVariables(m model.Model, s model.Source) map[string]float64 {
	lambda := s.StartRate()
	v := map[string]float64{
		"lambda": lambda, "r": s.Rate, "rho": s.MeanRate() / m.Capacity, "mean_rate": s.MeanRate(),
		"mu": model.Mean(s.Length), "mu2": s.Length.Moment(2, 0),
	}
	addIndex(v, s.Length)
	if power, ok := traits.ExactPower(s.Length); ok {
		v["scale"] = power.Scale
	}
	if traits.Alternating(s) {
		v["n"], v["mu_off"], v["p_on"] = float64(s.Count), model.Mean(s.Off), s.MeanActive()/float64(s.Count)
		alpha := s.Off.TailIndex()
		if !math.IsInf(alpha, 1) {
			v["alpha_off"] = alpha
		}
		return v
	}
	v["lambda2"], v["p"], v["beta"], v["beta2"] = lambda+lambda*lambda, s.Repeat, 1, 1
	if s.Starts != nil {
		v["lambda2"] = s.Starts.Moment(2, 0)
	}
	if s.Packets != nil {
		v["beta"], v["beta2"] = model.Mean(s.Packets), s.Packets.Moment(2, 0)
	}
	return v
}

// addIndex adds the three names of a law's power-law index, if it has one. That of
// a Pareto law with a max is the index below the cut.
func addIndex(v map[string]float64, l model.Law) {
	alpha := l.TailIndex()
	if power, ok := traits.ExactPower(l); ok {
		alpha = power.Alpha
	}
	if !math.IsInf(alpha, 1) {
		v["alpha"], v["s"] = alpha, input.Tidy(alpha+1)
		v["hurst"] = max(input.Tidy((3-alpha)/2), 0.5) // from α = 2 on the memory is short
	}
}
