package engine

import (
	"math"

	"mgsim/histogram"
	"mgsim/model"
)

// Tally is what one replica has counted since the warm-up. Its histograms are
// over the engine's Levels.
type Tally struct {
	Time    float64             `json:"time"`
	Content histogram.Histogram `json:"content"` // time spent, by content
	// Excursions counts separate stays away from the empty queue by their largest
	// content, the unfinished one included. In continuous time they are the busy
	// periods. In slots the queue must be found empty at one of every 512 slots, so
	// short busy periods are joined. At a load of 1 or more a full buffer ends an
	// excursion too.
	Excursions histogram.Histogram `json:"excursions"`

	Area    float64 `json:"area"`    // content summed over time
	Offered float64 `json:"offered"` // work
	Lost    float64 `json:"lost"`    // work
	Left    float64 `json:"left"`    // work that waits at the end

	// In continuous time: one count for each activity period or busy period that
	// has begun (ActivityStart) or ended (the others).
	ActivityStart     histogram.Histogram `json:"activity_start,omitempty"`
	ActivityPeriod    histogram.Histogram `json:"activity_period,omitempty"`
	ActivityIncrement histogram.Histogram `json:"activity_increment,omitempty"`
	BusyMax           histogram.Histogram `json:"busy_max,omitempty"`

	// Saturated says that an amount of work in slots passed 2^61 whole units and
	// was cut there, so that the deepest levels and the loss may be too low.
	Saturated bool `json:"saturated,omitempty"`
}

// levels returns the usual levels from a decade that suits the model's scale,
// and the spec's own.
func levels(spec Spec, u units) []float64 {
	m := spec.Model
	small, extra := 1.0, append([]float64(nil), spec.Levels...)
	for _, s := range m.Sources {
		if m.Continuous {
			typical := max(model.Median(s.Length), model.Mean(s.Length)/1000)
			small = min(small, typical, typical*s.Rate)
		} else {
			small = min(small, s.Rate, m.Capacity)
		}
	}
	lowest := 0
	for power := 1.0; power*(1-1e-9) > small; power /= 10 {
		lowest--
	}
	if m.Continuous {
		return histogram.Levels(lowest-1, 30, extra...)
	}
	for x := range 17 {
		extra = append(extra, float64(x))
	}
	if perWork := u.perWork; perWork <= 1 && math.Mod(1/perWork, 1) == 0 {
		lowest = 1 // the content is a whole number
	}
	highest := 1
	for power := 100.0; power*u.perWork < 1<<60; power *= 10 {
		highest++
	}
	return histogram.Levels(lowest, highest, extra...)
}
