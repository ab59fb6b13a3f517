package sizing

import (
	"strings"

	"mgsim/internal/base/input"
	"mgsim/internal/base/units"
	"mgsim/internal/run/scenario"
)

// Wish is a question as the user typed it, by the flags of `mgsim size`. Its numbers may carry
// units, so it becomes a Question only beside a scenario. A flag that was not given is "".
type Wish struct {
	Target, Loss      string
	Delay, Percentile string
	Buffer, Capacity  string
}

// Check refuses flags that ask no question, or more than one. It needs no scenario, so a slip
// is reported before a long trace is read.
func (w Wish) Check() error {
	_, _, err := w.target()
	switch {
	case err != nil:
		return err
	case w.Delay != "" && w.Buffer+w.Capacity != "":
		return input.Errorf("--delay finds the capacity of a queue that loses nothing; leave out --buffer and --capacity")
	case w.Buffer != "" && w.Capacity != "":
		return errOneGiven
	}
	return nil
}

var errOneGiven = input.Errorf("give either --buffer X, to find the capacity, or --capacity C, to find the buffer")

// Sought returns the quantity that the wish leaves open.
func (w Wish) Sought() Quantity {
	if w.Capacity != "" {
		return Buffer
	}
	return Capacity
}

// target returns the measure, and the probability that it must not exceed.
func (w Wish) target() (Measure, float64, error) {
	switch {
	case w.Target+w.Loss+w.Delay+w.Percentile == "":
		return "", 0, input.Errorf("--target is missing; give the probability not to exceed, such as --target 1e-9, " +
			"or --loss 1e-6, or --delay 20ms --percentile 99.9")
	case w.Loss+w.Delay+w.Percentile == "":
		target, err := input.Share("--target", w.Target)
		return Overflow, target, err
	case w.Target+w.Delay+w.Percentile == "":
		target, err := input.Share("--loss", w.Loss)
		return Loss, target, err
	case w.Target+w.Loss != "":
		return "", 0, input.Errorf("give only one of --target, --loss, and --delay with --percentile")
	case w.Delay == "" || w.Percentile == "":
		return "", 0, input.Errorf("--delay and --percentile go together, as in --delay 20ms --percentile 99.9")
	}
	percentile, err := input.Number("--percentile", strings.TrimSuffix(w.Percentile, "%"))
	if err == nil && !(percentile >= 1 && percentile < 100) { // 0.999 is far likelier a slip than a wish
		err = input.Errorf("--percentile %s: give it in percent, from 1 to below 100, such as 99.9", w.Percentile)
	}
	return Delay, ShareBeyond(percentile), err
}

// Question reads the wish in a scenario's units. Without --buffer and --capacity, it seeks the
// capacity for the scenario's own buffer.
func (w Wish) Question(s *scenario.Scenario) (q Question, err error) {
	if err := w.Check(); err != nil {
		return q, err
	}
	q = Question{Scenario: s, Seek: w.Sought()}
	if q.Measure, q.Target, err = w.target(); err != nil {
		return q, err
	}
	switch {
	case w.Delay != "":
		q.Given, _, err = s.Units.Read("--delay", w.Delay, units.Time)
		q.GivenAsTime = true
	case w.Capacity != "":
		q.Given, _, err = s.Units.Read("--capacity", w.Capacity, units.Rate)
	case w.Buffer != "":
		var buffer units.Level
		buffer, err = s.Units.ReadLevel("--buffer", w.Buffer)
		q.Given, q.GivenAsTime = buffer.Work+buffer.Time, buffer.Time != 0 // one of the two is 0
	case s.BufferTime > 0:
		q.Given, q.GivenAsTime = s.BufferTime, true
	case s.Model.Finite():
		q.Given = s.Model.Buffer
	default:
		err = errOneGiven
	}
	return q, err
}
