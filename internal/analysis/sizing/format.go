package sizing

import "fmt"

// format writes a value of the quantity sought.
func (q Question) format(value float64) string { return q.formatAs(q.Seek, value) }

// formatAs writes a capacity or a buffer in the scenario's units, or with all its digits if it has none.
func (q Question) formatAs(quantity Quantity, value float64) string {
	system := q.Scenario.Units
	switch {
	case system.Work == "" || quantity == Capacity && system.Time == "":
		return fmt.Sprintf("%.9g", value)
	case quantity == Capacity:
		return system.FormatRate(value)
	}
	return system.FormatWork(value)
}

func (q Question) formatTime(time float64) string {
	s := q.Scenario
	switch {
	case s.Units.Time != "":
		return s.Units.FormatTime(time)
	case s.Model.Continuous:
		return fmt.Sprintf("%.6g time units", time)
	}
	if time == 1 {
		return "1 slot"
	}
	return fmt.Sprintf("%.6g slots", time)
}
