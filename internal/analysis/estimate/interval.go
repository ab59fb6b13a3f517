package estimate

import (
	"math"

	"mgsim/engine"
	"mgsim/internal/base/det"
	"mgsim/internal/base/input"
	"mgsim/internal/run/result"
)

// Miss is the probability that an interval of result.json may miss.
const Miss = 0.05

const (
	leastReplicas = 2  // that have a spread
	mostGroups    = 64 // more replicas are pooled, which brings each group's value nearer its limit law
)

// deviation returns the standard deviation of a sample. gonum's differs in the last bit between CPUs,
// which shows where the rounded error is a tie.
func deviation(values []float64) float64 {
	mean, squares := sum(values)/float64(len(values)), 0.0
	for _, v := range values {
		squares += float64((v - mean) * (v - mean))
	}
	return math.Sqrt(squares / float64(len(values)-1))
}

// groupsOf returns the number of groups into which replicas are pooled.
func groupsOf(replicas int) int {
	size := max((replicas+mostGroups-1)/mostGroups, 1)
	return (replicas + size - 1) / size
}

// ratio estimates E[part]/E[whole] from the replicas, with its standard error by
// the delta method and the number of groups of replicas that gave it.
func ratio(replicas int, of func(replica int) (part, whole float64)) (value float64, b result.Basis) {
	groups := groupsOf(replicas)
	parts, wholes := make([]float64, groups), make([]float64, groups)
	var allParts, allWholes float64
	for i := range replicas {
		part, whole := of(i)
		parts[i%groups] += part
		wholes[i%groups] += whole
		allParts += part
		allWholes += whole
	}
	if allWholes == 0 {
		return 0, b
	}
	value = allParts / allWholes
	var residuals []float64
	for i, whole := range wholes {
		if whole > 0 {
			residuals = append(residuals, (parts[i]-float64(value*whole))/allWholes)
		}
	}
	b.Groups = len(residuals)
	if b.Groups >= leastReplicas {
		b.Error = input.Significant(deviation(residuals)*math.Sqrt(float64(b.Groups)), errorDigits)
	}
	return value, b
}

// each returns a value for each replica.
func (r *run) each(of func(*engine.Tally) float64) []float64 {
	values := make([]float64, len(r.tallies))
	for i := range values {
		values[i] = of(&r.tallies[i])
	}
	return values
}

// sum adds in order, which vector code would not do alike on every CPU.
func sum(values []float64) float64 {
	total := 0.0
	for _, v := range values {
		total += v
	}
	return total
}

// perTime is ratio for an amount of each replica, over the time that it has counted.
func (r *run) perTime(amounts []float64) (float64, result.Basis) {
	return ratio(len(amounts), func(i int) (part, whole float64) { return amounts[i], r.tallies[i].Time })
}

// Interval returns the interval about a value that misses with the given
// probability, at most ¼. The value cannot exceed most, which may be +Inf.
func Interval(value, most float64, b result.Basis, miss float64) (lo, hi float64) {
	t := student(b.Groups, miss/2)
	errorsAbove, errorsBelow := max(multiplier(b.Index, b.Groups, miss/2), t), t
	if b.IndexBelow > 0 {
		// Long Off periods mirror long bursts: most runs come out too high.
		errorsBelow = max(multiplier(b.IndexBelow, b.Groups, miss/2), t)
	}
	above, below := float64(errorsAbove*b.Error), float64(errorsBelow*b.Error)
	if value > 0 && value < most {
		// Close to 0 or to most, the variance grows with the distance from there, as that
		// of a Poisson count does. This is the second-order term of the score interval.
		skew := float64(t*b.Error*t*b.Error) / 2
		above += skew / value
		below += skew / (most - value)
	}
	return outward(value, below+b.Margin, above+b.Margin+b.Bias, most)
}

// outward returns value − below and value + above, rounded, within [0, most].
func outward(value, below, above, most float64) (lo, hi float64) {
	least := value * lastDigit // so that rounding never leaves a side without width
	lo = input.Significant(value-max(below, least), valueDigits)
	hi = input.Significant(value+max(above, least), valueDigits)
	return max(lo, 0), min(hi, most)
}

// poissonUpper returns the upper end of the 95% interval for the mean of a Poisson
// count, by Byar's approximation.
func poissonUpper(count float64) float64 {
	const z = 1.96 // a normal value exceeds it with the probability Miss/2
	n := count + 1
	return n * det.Pow(1-1/(9*n)+z/(3*math.Sqrt(n)), 3)
}

// missedExcursions returns by how many a count of excursions may fall short of its mean.
func missedExcursions(count float64) float64 { return poissonUpper(count) - count }
