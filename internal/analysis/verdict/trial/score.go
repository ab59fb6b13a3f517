package trial

import (
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"mgsim/internal/analysis/theory"
	"mgsim/internal/run/result"
)

// Sample is the estimates of many runs at one level, beside the true value.
type Sample struct {
	X, Exact  float64
	Estimates []result.Level
}

// Samples gathers the results' estimates at each level at which a formula has a value above 0.
func Samples(results []*result.Result, f theory.Formula) []Sample {
	byLevel := map[float64][]result.Level{}
	for _, r := range results {
		for _, l := range r.Levels(f.Of) {
			byLevel[l.X] = append(byLevel[l.X], l)
		}
	}
	var samples []Sample
	for _, x := range slices.Sorted(maps.Keys(byLevel)) {
		exact := valueAt(f, x)
		if exact > 0 {
			samples = append(samples, Sample{X: x, Exact: exact, Estimates: byLevel[x]})
		}
	}
	return samples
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

// Count compares the resolved intervals, or else the unresolved ones, with the true value.
func (s Sample) Count(resolved bool) Count {
	c := Count{X: s.X}
	for _, l := range s.Estimates {
		if l.Resolved != resolved {
			continue
		}
		c.Runs++
		c.Widths = append(c.Widths, (l.Hi-l.Lo)/s.Exact)
		if l.Lo <= s.Exact && s.Exact <= l.Hi {
			c.Covered++
		}
	}
	slices.Sort(c.Widths)
	return c
}

// Pooled adds up the counts of all levels, without their widths.
func Pooled(samples []Sample, resolved bool) Count {
	var all Count
	for _, s := range samples {
		c := s.Count(resolved)
		all.Runs += c.Runs
		all.Covered += c.Covered
	}
	return all
}

// Accuracy compares the estimates of a sample with what the same runs counted.
type Accuracy struct {
	// Best and Counted are the root mean square errors, as shares of the true value.
	Best, Counted float64
	// Excess is the mean of the estimate's squared error less the count's, in its own standard errors.
	Excess float64
}

// Accuracy takes all estimates, resolved or not.
func (s Sample) Accuracy() Accuracy {
	var best, counted, excess []float64
	for _, l := range s.Estimates {
		ofBest, ofCount := l.P/s.Exact-1, l.Counted.Value/s.Exact-1
		best, counted = append(best, ofBest*ofBest), append(counted, ofCount*ofCount)
		excess = append(excess, ofBest*ofBest-ofCount*ofCount)
	}
	a := Accuracy{Best: math.Sqrt(stat.Mean(best, nil)), Counted: math.Sqrt(stat.Mean(counted, nil))}
	mean, spread := stat.MeanStdDev(excess, nil)
	if spread > 0 {
		a.Excess = mean / stat.StdErr(spread, float64(len(excess)))
	}
	return a
}
