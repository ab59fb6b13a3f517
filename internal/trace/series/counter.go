package series

import (
	"math"
	"regexp"
	"strconv"

	"mgsim/internal/base/input"
)

// wrap is the value at which a counter of 32 bits begins again. One of 64 bits takes
// decades to get there.
const wrap = 1 << 32

// counterName matches the names that SNMP and Prometheus give to running totals.
var counterName = regexp.MustCompile(`(?i)if(hc)?(in|out)\w*(octets|pkts)|_total$`)

// checkNoCounter refuses amounts, oldest first, that look like a running total: they
// rise, and seldom fall but by beginning again.
func (t *table) checkNoCounter(values []float64) error {
	if t.options.NoCounter || t.options.Counter {
		return nil
	}
	var rises, restarts, otherFalls int
	largest := 0.0
	for i := 1; i < len(values); i++ {
		switch {
		case values[i] > values[i-1]:
			rises++
		case values[i] < values[i-1]/2:
			restarts++
		case values[i] < values[i-1]:
			otherFalls++
		}
		largest = max(largest, values[i])
	}
	falls := restarts + otherFalls
	// On a fast link a counter of 32 bits wraps every few polls. Traffic rises as often as it falls.
	fillsCounter := nearlyAll*wrap < largest && largest < wrap || counterName.MatchString(t.name(t.amounts.column))
	// The rises that a running total has, at least, for each restart and for each smaller fall.
	const perRestart, perOtherFall = 10, 40
	switch {
	case rises < fewestRows:
		return nil
	case rises >= perRestart*restarts+perOtherFall*otherFalls:
	case fillsCounter && float64(rises-falls) > 4*math.Sqrt(float64(rises+falls)): // 7 standard deviations, for noise
	default:
		return nil
	}
	moves := "never fall"
	if falls > 0 {
		moves = "rise, and fall only " + plural(falls, "time")
	}
	asTimes := ""
	if t.clock == nil && falls == 0 {
		asTimes = "--count with --bin SECONDS if they are the times of packets, "
	}
	return input.Errorf("the values in column %s %s, as a running total does; give --counter to take their "+
		"differences, %sor --counter=false if each is the traffic itself", t.amounts.label, moves, asTimes)
}

// differencer takes the differences of a running total as it is read. A float64 would
// round a counter of 64 bits by more than a quiet link adds to it.
type differencer struct {
	last      float64
	lastWhole uint64
	wasWhole  bool
}

// next returns the change from the last reading to this one, whose cell and value are given.
func (d *differencer) next(cell []byte, value float64) float64 {
	const exact = 1 << 53
	whole, err := strconv.ParseUint(string(cell), 10, 64)
	isWhole := err == nil && value >= exact && float64(whole) == value
	change := value - d.last
	if isWhole && d.wasWhole {
		change = math.Copysign(float64(max(whole, d.lastWhole)-min(whole, d.lastWhole)), change)
		if whole < d.lastWhole {
			change = -math.Abs(change)
		}
	}
	*d = differencer{last: value, lastWhole: whole, wasWhole: isWhole}
	return change
}

// differences turns the readings of a running total, oldest first, into the work since
// the reading before. That is unknown, and so NaN, for the first and after a reset.
func (t *table) differences(rows []sample) error {
	largest, highest := 0.0, 0.0 // of the rises, and of the readings
	for i, row := range rows {
		if i > 0 {
			largest = max(largest, row.change)
		}
		highest = max(highest, row.value)
	}
	if largest > maxValue {
		return input.Errorf("--counter: %w", errOutOfRange(largest))
	}
	// A fall is a wrap if the traffic that this implies is like that of the other intervals.
	const plausible = 2 // times the largest rise
	var wraps, resets, firstReset int
	rows[0].value = math.NaN()
	for i := 1; i < len(rows); i++ {
		row := &rows[i]
		switch {
		case row.change >= 0:
			row.value = row.change
		case highest < wrap && row.change+wrap <= plausible*largest:
			row.value = row.change + wrap
			wraps++
		default:
			row.value = math.NaN()
			if resets == 0 {
				firstReset = row.line
			}
			resets++
		}
	}
	const rare = 0.2 // share of the rows; traffic itself falls in half of them
	if resets > 1 && float64(resets) > rare*float64(len(rows)) {
		return input.Errorf("--counter: column %s falls in %d of %d rows, so it is no running total; "+
			"leave out --counter",
			t.amounts.label, resets, len(rows))
	}
	if wraps > 0 {
		t.reading.warn("The counter has 32 bits and wrapped %s, which was allowed for.", plural(wraps, "time"))
	}
	if wraps > 0 && largest > wrap/2 {
		t.reading.warn("The counter may have wrapped more than once between two rows, which cannot be seen; " +
			"use a counter of 64 bits, or poll more often.")
	}
	if resets > 0 {
		t.reading.warn("The counter was reset %s, first on line %d. The traffic of such an interval is not known, "+
			"so it was left out.", plural(resets, "time"), firstReset)
	}
	return nil
}
