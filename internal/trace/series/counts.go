package series

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"mgsim/internal/base/input"
)

// sample is a row of counts that has a time, or a reading of a running total.
type sample struct {
	line   int
	time   float64 // since the first row: in seconds, if the unit is known
	value  float64 // NaN if it is not known
	change float64 // of a running total, since the row before
}

// readCounts reads rows that are equal intervals.
func (t *table) readCounts() (*Series, error) {
	if t.amounts == nil {
		return nil, input.Errorf("the rows have times and no amounts; give --count to count them as packets")
	}
	read := t.readTimedCounts
	if t.clock == nil && !t.options.Counter {
		read = t.readBareCounts
	}
	values, step, err := read()
	if err != nil {
		return nil, err
	}
	r := &t.reading
	if t.clock == nil {
		step = 0
		if unit, _ := parseTimeUnit(t.options.TimeUnit); unit != nil { // Options.Check has refused a wrong one
			step, r.TimeUnit = unit.inSeconds(1), "rows of "+t.options.TimeUnit
		}
	}
	if r.TimeUnit == "" {
		step = 0
	}
	r.Interval = cmp.Or(r.Interval, step)
	r.Duration = r.Interval * float64(len(values))
	r.Work = t.amounts.unit.over(step)
	r.Origin = t.countsOrigin()
	return &Series{Values: values, Reading: *r}, nil
}

func (t *table) countsOrigin() string {
	origin := t.span()
	switch {
	case t.options.Counter:
		origin += ", the differences of column " + t.amounts.label
	case t.width > 1 || t.names != nil:
		origin += ", column " + t.amounts.label
	}
	if t.amounts.unit.perSecond {
		origin += " (a rate, in " + Work{Name: t.amounts.unit.name, Size: t.amounts.unit.size}.String() + " a second)"
	}
	if t.clock != nil {
		return origin + ", in the order of column " + t.label(t.clock.column)
	}
	if named := t.where(func(c int) bool { return c != t.amounts.column && namesTime(t.name(c)) }); len(named) > 0 {
		origin += ", taken as equal intervals without regard to column " + t.label(named[0])
	}
	return origin
}

// checkRoom refuses one row more than the limit.
func (t *table) checkRoom() error {
	if t.rows < maxIntervals {
		return nil
	}
	return fmt.Errorf("the limit is %d rows; use a part of the trace, or sum it into longer intervals", maxIntervals)
}

// pieceSize is the number of counts that are allocated at a time, so that growing copies nothing.
const pieceSize = 1 << 14

// readBareCounts reads counts that have no times, and so no step.
func (t *table) readBareCounts() (values []float64, step float64, err error) {
	var pieces [][]float64
	err = t.eachRow(func(_ int, cells [][]byte) error {
		work, err := t.amounts.readWork(cells)
		if t.rows%pieceSize == 0 {
			pieces = append(pieces, make([]float64, 0, pieceSize))
		}
		pieces[len(pieces)-1] = append(pieces[len(pieces)-1], work)
		return cmp.Or(err, t.checkRoom())
	})
	if err != nil {
		return nil, 0, err
	}
	values = slices.Concat(pieces...)
	return values, 0, t.checkNoCounter(values)
}

// readTimedCounts reads counts by their times, and returns the usual step between two rows.
func (t *table) readTimedCounts() (values []float64, step float64, err error) {
	rows, unmeasured, err := t.readSamples()
	if err != nil {
		return nil, 0, err
	}
	if len(rows) == 0 {
		return nil, 0, t.errEmpty(t.amounts.column)
	}
	if t.clock != nil && t.times().falls() {
		oldestFirst(rows)
		t.reading.warn("The newest row comes first, so the rows were read from the last up.")
	}
	if t.format == mrtgLog {
		rows = t.finestMRTG(rows)
		ends := []int{rows[0].line, rows[len(rows)-1].line}
		t.firstLine, t.lastLine = slices.Min(ends), slices.Max(ends)
	}
	if t.options.Counter {
		err = t.differences(rows)
	} else {
		err = t.checkNoCounter(knownValues(rows))
	}
	if err != nil {
		return nil, 0, err
	}
	return t.onGrid(rows, unmeasured)
}

// readSamples returns the rows in the order of the file, and apart from them the lines
// in which nothing was measured.
func (t *table) readSamples() (rows []sample, unmeasured []int, err error) {
	var (
		timed       = t.clock != nil && !t.onlyNumbersRows()
		newestFirst = t.clock != nil && t.times().falls()
		usual       = 1.0 // the step of rows that have no times, or whose numbers begin again
		shift       float64
		last        float64
		total       differencer
	)
	if t.clock != nil {
		usual = cmp.Or(t.clock.unit, second).inSeconds(t.times().usual())
	}
	err = t.eachRow(func(number int, cells [][]byte) (err error) {
		row := sample{line: number, time: last + usual}
		if t.clock != nil {
			now, err := t.clock.read(cells)
			step := now + shift - last
			switch {
			case !timed && t.rows > 0 && (err != nil || step <= 0):
				shift = row.time - now
			case err != nil && timed:
				return fmt.Errorf("column %s: %w", t.label(t.clock.column), err)
			case t.rows > 0 && step == 0 && t.options.Bin == 0:
				return cmp.Or(t.errSeveralSeries(cells), t.errUnequal(step, usual))
			case step != 0 && (step < 0) != newestFirst:
				return t.errBackwards(cells, math.Abs(step))
			default:
				row.time = now + shift
			}
		}
		last = row.time
		if timed && t.amounts.missing(cells) {
			unmeasured = append(unmeasured, number)
			return nil
		}
		if t.options.Counter {
			row.value, err = t.amounts.read(cells)
			row.change = total.next(cellAt(cells, t.amounts.column), row.value)
		} else {
			row.value, err = t.amounts.readWork(cells)
		}
		rows = append(rows, row)
		return cmp.Or(err, t.checkRoom())
	})
	return rows, unmeasured, err
}

// oldestFirst turns round rows that have the newest first.
func oldestFirst(rows []sample) {
	slices.Reverse(rows)
	for i := len(rows) - 1; i > 0; i-- {
		rows[i].change = -rows[i-1].change
	}
}

// knownValues returns the values that are not NaN.
func knownValues(rows []sample) []float64 {
	values := make([]float64, 0, len(rows))
	for _, row := range rows {
		if !math.IsNaN(row.value) {
			values = append(values, row.value)
		}
	}
	return values
}
