package estimate

import (
	"math"

	"gonum.org/v1/gonum/stat"

	"mgsim/internal/base/det"
	"mgsim/internal/base/input"
	"mgsim/internal/run/result"
)

const (
	// Miss is the probability that an interval of result.json may miss.
	Miss = 0.05
	// LeastExcursions is the number of separate excursions that resolve a level.
	LeastExcursions = 50

	leastReplicas = 2
	mostGroups    = 64 // more replicas are pooled, which brings each value nearer its limit law
	digits        = 7
)

// ratio estimates E[part]/E[whole] from the replicas, with its standard error by
// the delta method and the number of groups of replicas that gave it.
func ratio(replicas int, of func(replica int) (part, whole float64)) (value float64, b result.Basis) {
	size := (replicas + mostGroups - 1) / mostGroups
	groups := (replicas + size - 1) / size
	parts, wholes := make([]float64, groups), make([]float64, groups)
	var parted, total float64
	for i := range replicas {
		part, whole := of(i)
		parts[i%groups] += part
		wholes[i%groups] += whole
		parted += part
		total += whole
	}
	if total == 0 {
		return 0, b
	}
	value = parted / total
	var residuals []float64
	for i, whole := range wholes {
		if whole > 0 {
			residuals = append(residuals, (parts[i]-float64(value*whole))/total)
		}
	}
	if b.Groups = len(residuals); b.Groups >= leastReplicas {
		b.Error = input.Significant(stat.StdDev(residuals, nil)*math.Sqrt(float64(b.Groups)), 4)
	}
	return value, b
}

// Interval returns the interval about a value that misses with the given
// probability, at most ¼. The value cannot exceed most, which may be +Inf.
func Interval(value, most float64, b result.Basis, miss float64) (lo, hi float64) {
	t := student(b.Groups, miss/2)
	up, down := max(multiplier(b.Index, b.Groups, miss/2), t), t
	if b.IndexBelow > 0 {
		// Long Off periods mirror long bursts: most runs come out too high.
		down = max(multiplier(b.IndexBelow, b.Groups, miss/2), t)
	}
	// Close to 0 or to most, the error grows with the distance from there, as that
	// of a Poisson count does. The score interval allows for it.
	skew := float64(t*b.Error*t*b.Error) / 2
	above, below := float64(up*b.Error), float64(down*b.Error)
	if value > 0 && value < most {
		above += skew / value
		below += skew / (most - value)
	}
	above = math.Sqrt(float64(above*above) + float64(b.Bias*b.Bias))
	return outward(value, below, above, most)
}

// outward returns value − below and value + above within [0, most]. Rounding
// never leaves a side without width.
func outward(value, below, above, most float64) (lo, hi float64) {
	least := value * 1e-6
	return max(input.Significant(value-max(below, least), digits), 0),
		min(input.Significant(value+max(above, least), digits), most)
}

// poissonMost returns the upper end of the 95% interval for the mean of a Poisson
// count, by Byar's approximation.
func poissonMost(count float64) float64 {
	n := count + 1
	return n * det.Pow(1-1/(9*n)+1.96/(3*math.Sqrt(n)), 3)
}
