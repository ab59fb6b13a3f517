// Package result defines what a run estimates, in one table of quantities, and the
// content of the files in which it reports them.
package result

import "encoding/json"

// Format is the version of result.json that this release writes.
const Format = 1

// Result is the content of result.json. It holds no clock time, host name or
// path, so equal runs give equal bytes.
type Result struct {
	Format   int      `json:"format"`
	Complete bool     `json:"complete"`
	Load     float64  `json:"load"`
	Replicas int      `json:"replicas"`
	Horizon  float64  `json:"horizon"`
	Seeds    []uint64 `json:"seeds,omitempty"` // only in a merge of several seeds

	Tail         []Level   `json:"tail"`
	Mean         *Estimate `json:"mean"`           // nil where it is infinite
	SecondMoment *Estimate `json:"second_moment"`  // nil where it is infinite
	Loss         *Estimate `json:"loss,omitempty"` // only with a finite buffer

	// Delay is the tail as work sees it, at each of the DelayPercentiles.
	Delay []Delay `json:"delay"`

	ActivityStart     []Level `json:"activity_start"`
	ActivityPeriod    []Level `json:"activity_period"`
	ActivityIncrement []Level `json:"activity_increment"`
	BusyMax           []Level `json:"busy_max"`

	Warnings []string `json:"warnings"`
}

// Level is an estimate of P(value > X) with its 95% interval.
type Level struct {
	X        float64 `json:"x"`
	P        float64 `json:"p"`
	Lo       float64 `json:"lo"`
	Hi       float64 `json:"hi"`
	Resolved bool    `json:"resolved"`
	Basis
}

// Estimate is a number with its 95% interval.
type Estimate struct {
	Value float64 `json:"value"`
	Lo    float64 `json:"lo"`
	Hi    float64 `json:"hi"`
	// Resolved says that the interval can be trusted.
	Resolved bool `json:"resolved"`
	Basis
}

// DelayPercentiles are those of result.json.
var DelayPercentiles = []float64{50, 90, 99, 99.9, 99.99}

// Delay is the wait that a percentage of the work let in does not exceed, in slots
// or units of time. Its 95% interval includes the gap between two levels of the tail.
type Delay struct {
	Percentile float64 `json:"percentile"`
	Value      float64 `json:"value"`
	Lo         float64 `json:"lo"`
	Hi         float64 `json:"hi"`
	Resolved   bool    `json:"resolved"`
}

// Basis is what an estimate and its interval were made from, so that the interval can
// be made again at another confidence. Deep-tail estimates have none.
type Basis struct {
	Method  Method  `json:"method,omitempty"` // the estimator behind the value
	Counted Counted `json:"counted,omitzero"` // what counting alone gives

	Error      float64 `json:"standard_error,omitempty"`
	Groups     int     `json:"groups,omitempty"`      // of replicas, whose spread gave Error
	Excursions float64 `json:"excursions,omitempty"`  // separate ones that contributed
	Index      float64 `json:"index,omitempty"`       // stable index of rare upward errors
	IndexBelow float64 `json:"index_below,omitempty"` // of downward ones, if they are not normal
	Bias       float64 `json:"bias,omitempty"`        // what starting with an empty queue may have cost
	Margin     float64 `json:"margin,omitempty"`      // a systematic error that may go either way
}

// JSON returns the bytes of result.json.
func (r *Result) JSON() ([]byte, error) {
	data, err := json.MarshalIndent(r, "", "  ")
	return append(data, '\n'), err
}
