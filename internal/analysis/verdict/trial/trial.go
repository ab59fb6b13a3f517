// Package trial repeats a run over many seeds, to measure how often its intervals
// hold. It serves tests and the studies in bench.
package trial

import (
	"cmp"
	"context"
	"math"
	"runtime"
	"slices"

	"golang.org/x/sync/errgroup"

	"mgsim/internal/analysis/theory"
	"mgsim/internal/analysis/verdict"
	"mgsim/internal/run/campaign"
	"mgsim/internal/run/result"
	"mgsim/internal/run/scenario"
)

// Runs returns the scenario's result for each seed from 1 to seeds.
func Runs(s *scenario.Scenario, seeds int) ([]*result.Result, error) {
	results := make([]*result.Result, seeds)
	var group errgroup.Group
	group.SetLimit(runtime.GOMAXPROCS(0))
	for i := range results {
		group.Go(func() (err error) {
			seeded := *s
			seeded.Seed = uint64(i + 1)
			results[i], err = campaign.Simulate(context.Background(), &seeded, 0)
			return err
		})
	}
	return results, group.Wait()
}

// Exact returns the scenario's first exact formula for each quantity.
func Exact(s *scenario.Scenario) []theory.Formula {
	var exact []theory.Formula
	for _, f := range verdict.Formulas(s.Model) {
		if f.Kind == theory.Exact && !slices.ContainsFunc(exact, func(g theory.Formula) bool { return g.Of == f.Of }) {
			exact = append(exact, f)
		}
	}
	return exact
}

// Average stands in for an exact formula where there is none: it is the mean of
// the results. Its own error is a small part of one result's, but it shares their bias.
func Average(results []*result.Result, of string) theory.Formula {
	means := map[float64]float64{}
	for _, r := range results {
		for _, l := range r.Levels(of) {
			means[l.X] += l.P / float64(len(results))
		}
	}
	f := theory.Formula{Name: "average", Kind: theory.Approximation, Of: of, Value: means[0]}
	if of != theory.Mean && of != theory.Loss {
		f.Log10P = func(x float64) float64 { return math.Log10(means[x]) }
	}
	return f
}

// Count says how the intervals at one level fared.
type Count struct {
	X       float64
	Runs    int       // that gave an interval of the kind asked for
	Covered int       // of those
	Widths  []float64 // as shares of the exact value, rising
}

// Share returns the share of intervals that covered.
func (c Count) Share() float64 { return float64(c.Covered) / float64(c.Runs) }

// MedianWidth returns the median width, as a share of the exact value.
func (c Count) MedianWidth() float64 { return c.Widths[len(c.Widths)/2] }

// Coverage compares the resolved intervals of the results, or else the
// unresolved ones, with an exact formula, level by level.
func Coverage(results []*result.Result, f theory.Formula, resolved bool) []Count {
	byLevel := map[float64]Count{}
	for _, r := range results {
		for _, l := range r.Levels(f.Of) {
			if l.Resolved != resolved {
				continue
			}
			exact := f.Value
			if f.Log10P != nil {
				exact = math.Pow(10, f.Log10P(l.X))
			}
			if !(exact > 0) {
				continue
			}
			c := byLevel[l.X]
			c.X, c.Runs, c.Widths = l.X, c.Runs+1, append(c.Widths, (l.Hi-l.Lo)/exact)
			if l.Lo <= exact && exact <= l.Hi {
				c.Covered++
			}
			byLevel[l.X] = c
		}
	}
	var counts []Count
	for _, c := range byLevel {
		slices.Sort(c.Widths)
		counts = append(counts, c)
	}
	slices.SortFunc(counts, func(a, b Count) int { return cmp.Compare(a.X, b.X) })
	return counts
}

// Pooled adds up the counts of all levels, without their widths.
func Pooled(counts []Count) Count {
	var all Count
	for _, c := range counts {
		all.Runs += c.Runs
		all.Covered += c.Covered
	}
	return all
}
