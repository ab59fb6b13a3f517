package verdict

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"mgsim/internal/analysis/reference"
	"mgsim/internal/analysis/theory"
	"mgsim/internal/run/result"
	"mgsim/model"
)

// trainsWith returns a queue with one class of Pareto trains for each index.
func trainsWith(indices ...float64) *model.Model {
	text := ""
	for _, alpha := range indices {
		text += fmt.Sprintf("[[source]]\nkind = 'trains'\nload = 0.2\nlength = {law = 'pareto', alpha = %g}\n", alpha)
	}
	return &reference.Scenario(text).Model
}

// synthetic is a curve x^−κ·ratio(x), to be judged against x^−κ.
type synthetic struct {
	model *model.Model
	kappa float64
	ratio func(x float64) float64
}

// judge returns the verdict from estimates at some levels, with the errors of the first pass.
func (s synthetic) judge(random *rand.Rand, levels []float64, depth sampling) Verdict {
	var deep result.Deep
	for _, x := range levels {
		p := math.Pow(x, -s.kappa) * s.ratio(x) * (1 + random.NormFloat64()*firstPrecision/1.96)
		deep.Tail = append(deep.Tail,
			result.Level{X: x, P: p, Lo: p * (1 - firstPrecision), Hi: p * (1 + firstPrecision), Resolved: true})
	}
	f := theory.Formula{
		Kind: theory.Asymptote, Of: result.Tail, Reach: math.Inf(1),
		Log10P: func(x float64) float64 { return -s.kappa * math.Log10(x) },
	}
	return JudgeFormula(f, nil, &deep, Options{Model: s.model, sampling: depth})
}

// climb returns the first conclusive verdict on the ladder, or the last.
func (s synthetic) climb(random *rand.Rand) (v Verdict) {
	var levels []float64
	for _, step := range powerSteps(s.kappa, slowestCorrection(*s.model), 1) {
		levels = append(levels, step...)
		v = s.judge(random, levels, deepening)
		if v.Verdict != Inconclusive {
			break
		}
	}
	return v
}

const syntheticRuns = 300

// between draws from least to most, evenly in log scale.
func between(random *rand.Rand, least, most float64) float64 {
	return least * math.Pow(most/least, random.Float64())
}

func TestARightAsymptoteIsNeverRefutedHoweverSlowly(t *testing.T) {
	for run := range uint64(syntheticRuns) {
		random := rand.New(rand.NewPCG(1, run))
		weight, delta := between(random, 0.1, 1000), between(random, 0.001, 0.5)
		correction := func(x float64) float64 { return weight * math.Pow(x, -delta) }
		for name, s := range map[string]synthetic{
			"a second class": {trainsWith(1.5, 1.5+delta), 0.5, func(x float64) float64 { return 1 + correction(x) }},
			"heavy traffic": {trainsWith(1 + delta), delta, func(x float64) float64 {
				return 1 / (1 + correction(x))
			}},
			"a logarithm": {trainsWith(1.5), 0.5, func(x float64) float64 {
				return 1 + min(weight, 30)/math.Log(x)
			}},
			"a hump": {trainsWith(1 + delta), 2 * delta, func(x float64) float64 {
				return (1 + 5*correction(x)) / (1 + correction(x)*correction(x))
			}},
		} {
			if v := s.climb(rand.New(rand.NewPCG(5, run))); v.Verdict == Differs {
				t.Errorf("%s, with the weight %.3g and δ = %.3g: %s", name, weight, delta, v.Reason)
			}
		}
	}
}

func TestRightAndWrongAsymptotesAreToldApart(t *testing.T) {
	for name, c := range map[string]struct {
		factor, drift float64
		want          Outcome
	}{
		"right":             {factor: 1, want: Agrees},
		"30% high":          {factor: 1 / 1.3, want: Differs},
		"30% low":           {factor: 1 / 0.7, want: Differs},
		"exponent too high": {factor: 1, drift: -0.1, want: Differs},
		"exponent too low":  {factor: 1, drift: 0.1, want: Differs},
		"exponent 0.02 off": {factor: 1, drift: 0.02, want: Differs},
	} {
		random, counts := rand.New(rand.NewPCG(2, 2)), map[Outcome]int{}
		for range syntheticRuns {
			alpha, weight, crossing := between(random, 1.2, 3), between(random, 0.1, 30), between(random, 10, 1e9)
			ratio := func(x float64) float64 {
				return c.factor * math.Pow(x/crossing, c.drift) * (1 + weight*math.Pow(x, 1/alpha-1))
			}
			counts[synthetic{trainsWith(alpha), alpha - 1, ratio}.climb(random).Verdict]++
		}
		// What the ladder leaves open, an Examiner goes on to refine.
		if counts[c.want] < 0.95*syntheticRuns || counts[c.want]+counts[Inconclusive] < syntheticRuns {
			t.Errorf("%s: %v", name, counts)
		}
	}
}

// At a true rate of 95%, fewer than 272 of 300 has a probability of 0.1%.
func TestTheLimitAndTheExponentAreCovered(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 3))
	const limit, kappa, leastCovered = 1.3, 0.5, 272
	s := synthetic{trainsWith(1 + kappa), kappa, func(float64) float64 { return limit }}
	var limits, exponents int
	for range syntheticRuns {
		v := s.climb(random)
		if v.Limit != nil && v.Limit.Lo <= limit && limit <= v.Limit.Hi {
			limits++
		}
		if v.Exponent.Lo <= -kappa && -kappa <= v.Exponent.Hi {
			exponents++
		}
	}
	if min(limits, exponents) < leastCovered || max(limits, exponents) == syntheticRuns {
		t.Errorf("of %d, the limit is covered in %d and the exponent in %d", syntheticRuns, limits, exponents)
	}
}

func TestShallowLevelsRefuteOnlyIfNoDeeperOnesCanBeHad(t *testing.T) {
	levels := []float64{10, 100, 1e3, 1e4, 1e5, 1e6}
	flat := func(float64) float64 { return 2 }
	for name, c := range map[string]struct {
		ratio func(float64) float64
		depth sampling
		want  Outcome
	}{
		"flat, and the end":     {flat, exhausted, Differs},
		"flat only lately":      {func(x float64) float64 { return 2 + 3e4/x }, exhausted, Inconclusive},
		"flat, with more to go": {flat, deepening, Inconclusive},
		"flat, as stored":       {flat, storedOnly, Inconclusive},
		"drifting":              {func(x float64) float64 { return math.Pow(x, 0.2) }, exhausted, Differs},
		"nearing a top":         {func(x float64) float64 { return 1 + 9*x/(x+3e3) }, exhausted, Inconclusive},
		"right, but cut short":  {func(float64) float64 { return 1 }, tooShallow, Inconclusive},
	} {
		v := synthetic{trainsWith(2), 1, c.ratio}.judge(rand.New(rand.NewPCG(4, 4)), levels, c.depth)
		if v.Verdict != c.want {
			t.Errorf("%s: %s (%s)", name, v.Verdict, v.Reason)
		}
	}
}
