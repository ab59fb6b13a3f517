package engine

import (
	"fmt"
	"math"
	"slices"

	"mgsim/engine/internal/kernel"
	"mgsim/internal/base/input"
	"mgsim/model"
)

// units expresses the capacity and the rates as whole numbers, so that sums of
// them are exact: a queue that should be empty is, and a level is passed or not.
type units struct {
	perWork  float64
	capacity int64
	rates    []int64
}

// newUnits looks for a unit that divides the rates, the capacity and, in slots,
// the buffer. It tries the least rate in up to 1000 parts, then powers of ten.
// A number with more than 8 significant digits (13 in continuous time) is rounded.
func newUnits(m model.Model) (units, error) {
	enough, limit, values := 1e7, 0x1p58, []float64{m.Capacity}
	if m.Continuous {
		enough, limit = 1e12, 0x1p53
	} else if m.Finite() {
		values = append(values, m.Buffer)
	}
	least, peak, key := math.Inf(1), m.Capacity, "queue.capacity"
	if !m.Continuous {
		peak *= 256 // leaves room for a queue
	}
	for i, s := range m.Sources {
		if m.Continuous && s.Kind == model.Batches {
			continue // they add to the content, not to the rate
		}
		values, least = append(values, s.Rate), min(least, s.Rate)
		if most := s.Rate * mostActive(s) * float64(len(m.Sources)); most > peak {
			peak, key = most, fmt.Sprintf("source.%d.rate", i)
		}
	}
	if math.IsInf(least, 1) {
		least = m.Capacity
	}
	fits := func(perWork, enough float64) bool {
		return !slices.ContainsFunc(values, func(v float64) bool {
			return v*perWork < enough && !isWhole(v*perWork)
		})
	}
	u := units{perWork: 1 / least}
	for parts := 2.0; !fits(u.perWork, 0x1p53) && parts <= 1000; parts++ {
		u.perWork = parts / least
	}
	if !fits(u.perWork, 0x1p53) {
		// A fluid queue with very many sources has room for fewer digits.
		for u.perWork = 1; !fits(u.perWork, enough) && (peak*u.perWork*10 < limit || !fits(u.perWork, 1e7)); {
			u.perWork *= 10
		}
	}
	if peak*u.perWork > limit {
		return u, input.Errorf("%s: it is too large beside the finest digit of the other rates and the capacity "+
			"to be counted exactly; bring them closer, or write them with fewer digits", key)
	}
	u.capacity = int64(math.Round(m.Capacity * u.perWork))
	for _, s := range m.Sources {
		u.rates = append(u.rates, int64(math.Round(min(s.Rate*u.perWork, limit))))
	}
	return u, nil
}

// mostActive returns a number of active trains that a source never passes.
func mostActive(s model.Source) float64 {
	switch {
	case s.Kind == model.OnOff:
		return float64(s.Count)
	case s.Kind == model.Batches: // those short enough to stand in a grid
		return kernel.Reach * (s.ArrivalRate + s.ArrivalRate + 64)
	case s.Packets != nil:
		return 1 << 15
	case s.Starts != nil:
		return float64(2*model.MostStarts(s.Starts)*model.Mean(s.Length)) + 64
	}
	return float64(2*s.MeanActive()) + 64
}

func isWhole(x float64) bool { return math.Abs(float64(x)-math.Round(x)) <= 1e-15*x }

// floor returns the whole units in an amount of work.
func (u units) floor(work float64) int64 {
	x := min(float64(work*u.perWork), kernel.MaxWork)
	if isWhole(x) {
		return int64(math.Round(x))
	}
	return int64(x)
}
