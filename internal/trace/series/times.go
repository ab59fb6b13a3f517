package series

import (
	"bytes"
	"cmp"
	"math"
	"slices"

	"mgsim/internal/base/input"
)

// times returns the trend of the column of times.
func (t *table) times() trend { return t.trendOf(t.clock.column) }

func (t *table) newClock(column int) *clock {
	c := &clock{column: column, date: none, mark: t.mark(column)}
	isTimeOfDay := func(cell []byte) bool {
		_, daily, _ := readClock(cell)
		return daily
	}
	if column > 0 && most(t.columns[column-1], isDate) && most(t.columns[column], isTimeOfDay) {
		c.date = column - 1
	}
	return c
}

// timeColumn returns the column that tells when each row is, or none. The column of
// amounts is none unless the user has named it.
func (t *table) timeColumn(value int) (int, error) {
	o := t.options
	switch {
	case o.Time == NoTimes:
		return none, nil
	case o.Time != "":
		return t.find("--time", o.Time)
	case t.format != nil:
		return slices.Index(t.names, t.format.time), nil
	}
	if start := t.flowStart(); start != none {
		return start, nil
	}
	if o.Bin > 0 || o.Count || o.Rows == Packets || o.Rows == Flows {
		return t.neededTimeColumn(value)
	}
	return t.possibleTimeColumn(value)
}

// isDateOfNext reports whether a column has the date of the time of day beside it.
func (t *table) isDateOfNext(column int) bool {
	return column+1 < t.width && t.newClock(column+1).date == column
}

// possibleTimeColumn finds the times of rows that need none: a column of dates or times
// of day, else one named like time, else a first column that rises. Its values must
// run one way, unlike those of a column such as response_time.
func (t *table) possibleTimeColumn(value int) (int, error) {
	if t.width == 1 {
		return none, nil
	}
	has := func(mark string) []int {
		return t.where(func(c int) bool {
			return most(t.columns[c], func(cell []byte) bool {
				return bytes.Contains(cell, []byte(mark)) && !isNumber(cell)
			})
		})
	}
	named := t.where(func(c int) bool { return namesTime(t.name(c)) })
	for _, c := range slices.Concat(has(":"), named, has("-")) {
		shape := t.trendOf(c)
		together := t.options.KeepPackets && len(named) == 1 && c == named[0] && shape.span == 0 // a burst of packets
		if c != value && (shape.rises() || shape.falls() || together) {
			return c, nil
		}
	}
	first := t.trendOf(0)
	if value == 0 || !first.rises() && !(first.falls() && first.even() && isEpoch(first.first)) {
		return none, nil
	}
	if first.usual() == 0 && !t.options.KeepPackets {
		return none, nil // labels, as of a day or a run
	}
	return t.behindIndex(0, value, t.options.KeepPackets)
}

// neededTimeColumn finds the times of rows that cannot do without: the column named
// like time, or else the first that rises.
func (t *table) neededTimeColumn(value int) (int, error) {
	named := t.where(func(c int) bool { return namesTime(t.name(c)) && !t.isDateOfNext(c) })
	readable := t.where(func(c int) bool { return most(t.columns[c], isReading) && !t.isDateOfNext(c) })
	switch {
	case len(named) == 1:
		return named[0], nil
	case len(named) > 1 || len(readable) == 0 || len(readable) > 2 && t.names != nil:
		return none, t.errWhichTimes(t.where(func(int) bool { return true }))
	}
	// A column that is plainly no time gives way to one that may be. If there is none,
	// reading the rows will say what is wrong with the first.
	for _, c := range readable {
		shape := t.trendOf(c)
		runs := shape.rises() || shape.falls() && shape.even()
		if !shape.telling() || c != value && runs && (c == readable[0] || !shape.numbersRows()) {
			return t.behindIndex(c, value, true)
		}
	}
	return readable[0], nil
}

// behindIndex returns the first column that rises, unless that may number the rows
// and a later one hold their times.
func (t *table) behindIndex(first, value int, needed bool) (int, error) {
	shape := t.trendOf(first)
	if !shape.telling() || !shape.whole || shape.written || isEpoch(shape.first) {
		return first, nil
	}
	rivals := t.where(func(c int) bool {
		other := t.trendOf(c)
		if c <= first || c == value || !other.rises() || other.numbersRows() || sizeName.MatchString(t.name(c)) {
			return false
		}
		// Where the rows can do without times, only uneven ones would change their reading.
		namedCount := other.whole && t.names != nil
		return needed || !other.even() && !namedCount && !t.sums(c, value)
	})
	if len(rivals) == 0 || t.options.Counter && value == none && len(rivals) == 1 {
		return first, nil
	}
	rival := t.trendOf(rivals[0])
	if len(rivals) == 1 && shape.numbersRows() && (!rival.whole || rival.written) {
		return rivals[0], nil
	}
	return none, t.errWhichTimes(append([]int{first}, rivals...))
}

// sums reports whether a column is the running total of the column of amounts, which may be none.
func (t *table) sums(column, value int) bool {
	if value == none {
		return false
	}
	a, total := t.newAmounts(value), 0.0
	for _, cells := range t.headCells[1:] {
		work, _ := a.read(cells) // reading the rows will refuse a bad one
		total += work
	}
	const digits = 1e-3 // that a total is written with, at least
	return math.Abs(t.trendOf(column).span-total) <= digits*total
}

func (t *table) errWhichTimes(columns []int) error {
	return input.Errorf("cannot tell which column holds the times; choose one of %s with --time", t.labels(columns))
}

// onlyNumbersRows reports whether nothing but its rising says that the column of times
// is one. It may number the rows, and begin again.
func (t *table) onlyNumbersRows() bool {
	times := t.times()
	return t.options.Time == "" && t.options.Bin == 0 && !times.written && !isEpoch(times.first) &&
		!namesTime(t.name(t.clock.column))
}

// statedTimeUnit returns the unit of the times that the flag or the file gives, or nil.
func (t *table) statedTimeUnit() (*timeUnit, error) {
	times := t.times()
	switch {
	case times.written:
		return second, nil
	case t.options.TimeUnit != "":
		return parseTimeUnit(t.options.TimeUnit)
	case t.format != nil:
		return second, nil
	}
	unit, err := t.namedTimeUnit(t.clock.column)
	if unit != nil || err != nil || !times.exact() {
		return unit, err
	}
	// Dashboards write whole seconds since 1970 in a smaller unit.
	for _, unit := range []*timeUnit{millisecond, microsecond, nanosecond} {
		if isEpoch(unit.inSeconds(times.first)) && math.Mod(times.usual(), unit.parts) == 0 {
			return unit, nil
		}
	}
	return nil, nil
}

// latestSeconds is beyond any date in seconds since 1970, and before any since 1980 in milliseconds.
const latestSeconds = 3e11

// setTimeUnit settles the unit of the times. It stays unknown only for intervals that are not summed.
func (t *table) setTimeUnit() error {
	times := t.times()
	needed := t.kind != Intervals || t.options.Bin > 0
	unit, err := t.statedTimeUnit()
	switch {
	case err != nil && needed:
		return err
	case err != nil:
		t.reading.warn("The length of an interval is not known: %v.", err)
		return nil
	case times.written:
		t.reading.TimeUnit = "dates or times of day"
	case unit != nil:
		t.reading.TimeUnit = unit.name
	case needed:
		if err := t.checkSeconds(); err != nil {
			return err
		}
		t.reading.TimeUnit = takenAsSeconds
	case times.mayBeDays():
	case isEpoch(times.first) || !times.whole && times.first < latestSeconds && !t.onlyNumbersRows():
		t.reading.TimeUnit = takenAsSeconds
	}
	t.clock.unit = unit
	if times.whole && times.telling() {
		t.reading.tick = cmp.Or(unit, second).inSeconds(1)
	}
	return nil
}

const takenAsSeconds = "seconds, as the file names no unit (--time-unit names another)"

// checkSeconds refuses to take times without a unit as seconds, where another unit is as likely.
func (t *table) checkSeconds() error {
	const (
		cure = "name it with --time-unit: s, ms, us or ns"
		// With more intervals than this to a row, few would choose that --bin for seconds.
		sparse = 4
	)
	times, label, bin := t.times(), t.label(t.clock.column), t.options.Bin
	switch {
	case times.first > latestSeconds:
		return input.Errorf("line %d: the time %.40s is too large to be in seconds, and the file names no unit; %s",
			t.head[0].number, cellAt(t.headCells[0], t.clock.column), cure)
	case times.mayBeDays():
		return input.Errorf("the times in column %s look like the dates of a spreadsheet, which are in days; "+
			"give --time-unit days, or --time-unit s if they are seconds", label)
	case !times.whole || bin >= 1 && isEpoch(times.first) || !times.rises() && !times.falls():
		return nil
	case times.telling() && (bin < 1 || math.Abs(times.span) > sparse*bin*float64(len(times.steps))):
		return input.Errorf("the times in column %s are whole numbers (%.15g to %.15g in the first %d rows), "+
			"and the file does not say of what unit; %s", label, times.first, times.first+times.span, len(t.head), cure)
	}
	t.reading.warn("The times in column %s are whole numbers, and were taken as seconds. "+
		"If they are in another unit, give --time-unit.", label)
	return nil
}
