package result

import "encoding/json"

// Method names the estimator behind a value. docs/statistics.md defines each.
type Method string

// The estimators of a plain run.
const (
	Counting       Method = "counted"         // the plain share of time, work or periods
	UnusedCapacity Method = "unused-capacity" // time below the level, per unit of unused capacity
	OfferedLoad    Method = "offered-load"    // its like for a finite buffer, from the offered work
	FlowBalance    Method = "flow-balance"    // the loss as the mean offered rate less the rate served
	LoadAdjusted   Method = "load-adjusted"   // the count, rescaled from the run's own load to the model's
)

// Counted is what counting alone gives for an estimate. In JSON it is a number. It is
// not Known for a deep-tail estimate, nor in a result from before there were methods.
type Counted struct {
	Value float64
	Known bool
}

// CountedAs returns a known value.
func CountedAs(value float64) Counted { return Counted{Value: value, Known: true} }

// MarshalJSON implements json.Marshaler.
func (c Counted) MarshalJSON() ([]byte, error) { return json.Marshal(c.Value) }

// UnmarshalJSON implements json.Unmarshaler.
func (c *Counted) UnmarshalJSON(data []byte) error {
	c.Known = true
	return json.Unmarshal(data, &c.Value)
}

// Plain returns the share that the run counted. In a result that names no method, that is P.
func (l Level) Plain() float64 {
	if l.Counted.Known {
		return l.Counted.Value
	}
	return l.P
}
