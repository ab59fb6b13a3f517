package engine

import (
	"fmt"
	"math"
	"slices"

	"mgsim/engine/internal/kernel"
	"mgsim/engine/internal/traffic"
	"mgsim/internal/base/input"
	"mgsim/internal/traits"
	"mgsim/model"
)

// units expresses the capacity and the rates as whole numbers, so that sums of
// them are exact: a queue that should be empty is, and a level is passed or not.
type units struct {
	perWork  float64 // whole units in a unit of work
	capacity int64
	rates    []int64
}

const (
	// A number of at least so many units may be rounded to a whole one, and keeps 8 or 13 digits.
	eightDigits    = 1e7
	thirteenDigits = 1e12
	allDigits      = 0x1p53 // from here on every float64 is whole

	mostParts    = 1000   // into which the least rate is divided, in the search for a unit
	slotLimit    = 0x1p58 // on the work of a slot: an eighth of kernel.MaxWork
	fluidLimit   = 0x1p53 // on the drift, which is a float64
	slotsOfQueue = 256    // the capacity leaves room for a queue of at least so many slots' service
)

// newUnits looks for a unit that divides the rates, the capacity and, in slots,
// the buffer. It tries the least rate in up to 1000 parts, then powers of ten.
// A number with more than 8 significant digits (13 in continuous time) is rounded.
func newUnits(m model.Model) (units, error) {
	values := []float64{m.Capacity} // that the unit must divide
	peak, peakKey := m.Capacity, "queue.capacity"
	digits, limit := thirteenDigits, fluidLimit
	if !m.Continuous {
		digits, limit = eightDigits, slotLimit
		peak *= slotsOfQueue
		if m.Finite() {
			values = append(values, m.Buffer)
		}
	}
	least := math.Inf(1)
	for i, s := range m.Sources {
		if m.Continuous && traits.Instant(s) {
			continue // batches add to the content, not to the rate
		}
		values, least = append(values, s.Rate), min(least, s.Rate)
		if most := s.Rate * traffic.MostInGrid(s) * float64(len(m.Sources)); most > peak {
			peak, peakKey = most, fmt.Sprintf("source.%d.rate", i)
		}
	}
	if math.IsInf(least, 1) {
		least = m.Capacity
	}

	// divides reports whether each value is a whole number of units, or large enough to be rounded.
	divides := func(perWork, large float64) bool {
		return !slices.ContainsFunc(values, func(v float64) bool { return v*perWork < large && !isWhole(v*perWork) })
	}
	perWork := 1 / least
	for parts := 2.0; !divides(perWork, allDigits) && parts <= mostParts; parts++ {
		perWork = parts / least
	}
	if !divides(perWork, allDigits) {
		for perWork = 1; !divides(perWork, digits); perWork *= 10 {
			if peak*perWork*10 >= limit && divides(perWork, eightDigits) {
				break // a fluid queue with very many sources has room for fewer digits
			}
		}
	}
	if peak*perWork > limit {
		return units{}, input.Errorf("%s: it is too large beside the finest digit of the other rates and the capacity "+
			"to be counted exactly; bring them closer, or write them with fewer digits", peakKey)
	}
	u := units{perWork: perWork, capacity: int64(math.Round(m.Capacity * perWork))}
	for _, s := range m.Sources {
		u.rates = append(u.rates, int64(math.Round(min(s.Rate*perWork, limit))))
	}
	return u, nil
}

// isWhole allows for the rounding of a few operations.
func isWhole(x float64) bool { return math.Abs(float64(x)-math.Round(x)) <= 1e-15*x }

// floor returns the whole units in an amount of work.
func (u units) floor(work float64) int64 {
	x := min(float64(work*u.perWork), kernel.MaxWork)
	if isWhole(x) {
		return int64(math.Round(x))
	}
	return int64(x)
}
