package chart

import (
	"math"
	"slices"
	"testing"
)

func labelsOf(ticks []tick) []string {
	var labels []string
	for _, t := range ticks {
		if t.label != "" {
			labels = append(labels, t.label)
		}
	}
	return labels
}

func TestAxesOfExponents(t *testing.T) {
	for _, c := range []struct {
		axis   Axis
		middle float64 // the exponent halfway along
		labels []string
	}{
		{Axis{Log: true, Exponents: true, Min: -6, Max: -4}, -5,
			[]string{"1e-6", "2e-6", "5e-6", "1e-5", "2e-5", "5e-5", "1e-4"}},
		{Axis{Log: true, Exponents: true, Min: -2000, Max: 0}, -1000,
			[]string{"1e-2000", "1e-1500", "1e-1000", "1e-500", "1e0"}},
		{Axis{Log: true, Exponents: true, LogLog: true, Min: -100, Max: -1}, -10,
			[]string{"1e-100", "1e-50", "1e-20", "1e-10", "1e-5", "1e-2", "1e-1"}},
	} {
		s := c.axis.fit(nil)
		if got := labelsOf(s.ticks(mostLabelsY)); !slices.Equal(got, c.labels) || math.Abs(s.share(c.middle)-0.5) > 1e-12 {
			t.Errorf("%+v has the labels %q, and %v at %v", c.axis, got, c.middle, s.share(c.middle))
		}
	}
}

func TestAProbabilityAxisEndsNearOne(t *testing.T) {
	axis := Axis{Log: true, Exponents: true, AtMostOne: true}
	if s := axis.fit([]float64{-10, 30}); s.to > 0.5 || s.from > -10 {
		t.Errorf("it goes from 10^%v to 10^%v", s.from, s.to)
	}
}

func TestLongLabelsOfXAreFewer(t *testing.T) {
	count := func(from float64) int {
		return len(labelsOf(Plot{X: Axis{Min: from, Max: from + 1500}}.layOut().panels[0].ticksX()))
	}
	if short, long := count(0), count(1_045_000); short != 8 || long < 2 || long > 4 {
		t.Errorf("%d short labels, and %d long ones", short, long)
	}
}
