package engine

import (
	"mgsim/histogram"
)

// Tally is what one replica has counted since the warm-up. Its histograms are over the engine's
// Levels: the share of the time with Q > levels[i] is Content.Above(i)/Time, the mean content is
// Area/Time, and the share of the work that is lost is Lost/Offered.
type Tally struct {
	Time    float64             `json:"time"`    // slots or time units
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
