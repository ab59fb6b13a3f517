package series

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"mgsim/internal/base/input"
)

// grid is how rows lie on equal steps of time.
type grid struct {
	step     float64 // the usual one
	jittered bool    // the steps differ a little, as a poller's do
	missing  int     // rows, in all the gaps
	firstGap int     // the index of the row after the first gap; 0 if there is none
	odd      int     // steps that are no multiple of the usual one
	firstOdd int     // likewise
	repeats  bool    // two rows have one time
}

// medianStep returns the median time between neighbouring rows; of two, the shorter.
func medianStep(rows []sample) float64 {
	if len(rows) < 2 {
		return 0
	}
	steps := make([]float64, len(rows)-1)
	for i := range steps {
		steps[i] = rows[i+1].time - rows[i].time
	}
	slices.Sort(steps)
	return steps[(len(steps)-1)/2]
}

// stepsBefore returns the number of usual steps from the row before to this one, at least 1.
func (g grid) stepsBefore(rows []sample, i int) int {
	return int(min(max(math.Round((rows[i].time-rows[i-1].time)/g.step), 1), maxIntervals))
}

// newGrid measures rows whose usual step is about the given one, which is positive.
func newGrid(rows []sample, usual float64) grid {
	g := grid{step: usual}
	var sum, count, deviation float64 // of the single steps
	for i := 1; i < len(rows); i++ {
		step, multiple := rows[i].time-rows[i-1].time, g.stepsBefore(rows, i)
		off := math.Abs(step - float64(multiple)*usual)
		g.repeats = g.repeats || step == 0
		if multiple > 1 {
			g.missing += multiple - 1
			g.firstGap = cmp.Or(g.firstGap, i)
		}
		if off > jitter*usual {
			g.odd++
			g.firstOdd = cmp.Or(g.firstOdd, i)
		} else if multiple == 1 {
			sum += step
			count++
			deviation = max(deviation, off)
		}
	}
	g.jittered = deviation > rounding*usual
	if count == 0 {
		return g
	}
	// The poller was set to the roundest number that the mean step allows. The errors of
	// the steps cancel but for those at the gaps, or at worst add up as independent ones.
	mean := sum / count
	tolerance := max(2*deviation/math.Sqrt(count), rounding*rounding*mean)
	g.step = mean
	for digits := 15; digits > 0; digits-- {
		if round := input.Significant(mean, digits); math.Abs(round-mean) <= tolerance {
			g.step = round
		}
	}
	return g
}

// onGrid returns the values of rows, oldest first, that should come at equal steps, and that step.
// Nothing was measured in the given lines, which are not among the rows.
func (t *table) onGrid(rows []sample, unmeasured []int) (values []float64, step float64, err error) {
	usual := medianStep(rows)
	if len(unmeasured) > 0 { // they lengthen the steps between the others
		usual = math.Abs(cmp.Or(t.clock.unit, second).inSeconds(t.times().usual()))
		t.reading.warn("Left out %s in which column %s is missing, the first on line %d.",
			plural(len(unmeasured), "row"), t.amounts.label, unmeasured[0])
	}
	if usual == 0 {
		if t.options.Bin > 0 {
			values, err = t.sumByTimes(rows)
			return values, 0, err
		}
		return knownValues(rows), 0, nil // a single row
	}
	g := newGrid(rows, usual)
	const rareOdd = 0.05 // share of the steps; a poller is late now and then
	irregular := float64(g.odd) > rareOdd*float64(len(rows))
	if t.options.Bin > 0 {
		// Rows exactly on their grid are simply summed by their times, so that missing ones are idle.
		offGrid := g.jittered || g.odd > 0 && !g.repeats
		polled := offGrid || len(unmeasured) > 0 || t.options.SkipGaps || t.options.Counter
		if irregular || !polled {
			t.warnOfSums(g, irregular)
			values, err = t.sumByTimes(rows)
			return values, g.step, err
		}
	}
	if irregular {
		return nil, 0, t.errStepAt(rows, g.firstOdd, usual)
	}
	if err := t.checkGaps(rows, g, len(unmeasured)); err != nil {
		return nil, 0, err
	}
	if g.odd > 0 {
		t.reading.warn("Took %s as one interval each, though the step before is not the usual %.6g%s; "+
			"the first is on line %d.", plural(g.odd, "row"), g.step, t.timeSymbol(), rows[g.firstOdd].line)
	}
	if t.options.Counter {
		for i := 1; i < len(rows); i++ {
			if g.stepsBefore(rows, i) > 1 {
				rows[i].value = math.NaN() // the work of several intervals
			}
		}
	}
	if t.options.Bin == 0 {
		return knownValues(rows), g.step, nil
	}
	values, err = t.sumPolls(rows, g)
	return values, g.step, err
}

// timeSymbol returns " s" if the steps are known to be seconds.
func (t *table) timeSymbol() string {
	if t.reading.TimeUnit == "" {
		return ""
	}
	return " s"
}

func (t *table) errStepAt(rows []sample, i int, usual float64) error {
	return input.Errorf("line %d: %w", rows[i].line, t.errUnequal(rows[i].time-rows[i-1].time, usual))
}

// errUnequal says that a step is not the usual one, and how to read such rows.
func (t *table) errUnequal(step, usual float64) error {
	cure := "if they are packets, give --bin SECONDS to sum them by their times" + t.binAdvice()
	switch {
	case t.options.Counter:
		cure = "give --bin SECONDS, several steps long, to spread each difference over its time"
	case step == 0 && t.times().even():
		cure = "if this row repeats the one above, remove it; if it adds to it, give --bin with that step"
	case t.times().even():
		cure = "if the step changes here, read each part alone"
	}
	return fmt.Errorf("column %s steps by %.6g%s here and by %.6g%[3]s as a rule, "+
		"so the rows are not equal intervals; %[5]s",
		t.label(t.clock.column), step, t.timeSymbol(), math.Abs(usual), cure)
}

// checkGaps decides whether missing rows may be left out as not measured. The other
// reading is that they were idle, and that the file leaves out such rows.
func (t *table) checkGaps(rows []sample, g grid, unmeasured int) error {
	missing := g.missing - unmeasured
	if missing <= 0 {
		return nil
	}
	if err := t.checkOneStep(rows, g); err != nil {
		return err
	}
	values := knownValues(rows)
	mean, deviation := stat.MeanStdDev(values, nil)
	const (
		farFromIdle = 5   // standard deviations
		few         = 0.1 // share of the rows
	)
	writesIdleRows := slices.Contains(values, 0)
	neverIdle := len(values) >= fewestRows && deviation > 0 && mean > farFromIdle*deviation
	evident := (g.jittered || writesIdleRows || neverIdle) && float64(missing) <= few*float64(len(rows))
	if !evident && !t.options.SkipGaps && !t.options.Counter {
		idle := fmt.Sprintf("--bin %.6g", g.step)
		if t.onlyNumbersRows() {
			idle = fmt.Sprintf("--time %s %s", t.flagName(t.clock.column), idle)
		}
		if g.jittered { // summing by their times would put two rows in some intervals, and none in others
			idle = "rows of 0"
		}
		return input.Errorf("line %d: by the steps of %.6g%s in column %s, a row is missing here, and %d in all; "+
			"if nothing was measured there, give --skip-gaps; if the link was idle, give %s",
			rows[g.firstGap].line, g.step, t.timeSymbol(), t.label(t.clock.column), missing, idle)
	}
	t.reading.warn("Left out the gaps in the times as not measured: %s missing, the first before line %d.",
		plural(missing, "row"), rows[g.firstGap].line)
	return nil
}

// checkOneStep refuses rows whose step changes for good, as in a file that keeps old data more coarsely.
func (t *table) checkOneStep(rows []sample, g grid) error {
	const forGood = 2 * fewestRows // equal gaps in a row; chance makes that many once in 4^16 at most
	run := 0
	for i := 2; i < len(rows); i++ {
		run++
		if multiple := g.stepsBefore(rows, i); multiple == 1 || multiple != g.stepsBefore(rows, i-1) {
			run = 0
		}
		if run == forGood {
			row := i - forGood
			return input.Errorf("line %d: column %s steps by %.6g%s from here and by %.6g%[4]s elsewhere, "+
				"so the rows are not equal intervals; read each part alone",
				rows[row].line, t.label(t.clock.column), rows[row].time-rows[row-1].time, t.timeSymbol(), g.step)
		}
	}
	return nil
}

// manySteps is the number of rows in an interval at which one more or less no longer shows in the variance.
const manySteps = 100

// warnOfSums says what summing rows by their times does to rows that are intervals themselves.
func (t *table) warnOfSums(g grid, irregular bool) {
	rowsEach := t.options.Bin / g.step
	switch {
	case t.options.Counter:
	case irregular || rowsEach < manySteps && math.Abs(rowsEach-math.Round(rowsEach)) > rounding*rowsEach:
		t.reading.warn("The rows come about every %.6g s, so the intervals of --bin hold unequal numbers of them. "+
			"If the rows are no packets, that adds variance which the traffic does not have.", g.step)
	case g.missing > 0:
		t.reading.warn("Took %s that the times leave out as idle. If nothing was measured there, give --skip-gaps.",
			plural(g.missing, "row"))
	}
}

// sumByTimes sums rows into the intervals of --bin that hold their times. The
// difference of a running total is spread over the time since the row before.
func (t *table) sumByTimes(rows []sample) ([]float64, error) {
	if t.options.Counter {
		var flows []flow
		for i, row := range rows {
			if !math.IsNaN(row.value) {
				flows = append(flows, flow{start: rows[i-1].time, end: row.time, size: row.value})
			}
		}
		if len(flows) == 0 {
			return nil, nil
		}
		return spread(flows, &t.reading, t.options)
	}
	t.reading.Interval = t.options.Bin
	sums := binner{width: t.options.Bin}
	for _, row := range rows {
		sums.add([]Packet{{Time: row.time - rows[0].time, Size: row.value}})
	}
	return sums.intervals()
}

// sumPolls sums a whole number of rows into each interval of --bin. It leaves out the
// intervals that lack a row.
func (t *table) sumPolls(rows []sample, g grid) ([]float64, error) {
	const slip = 0.01 // by which a --bin that was read off jittered times may miss the step
	ratio := t.options.Bin / g.step
	rowsEach := math.Round(ratio)
	if rowsEach < 1 || math.Abs(ratio-rowsEach) > slip*rowsEach {
		return nil, input.Errorf("--bin %g: the rows are polls every %.6g s; leave out --bin, or give a multiple of "+
			"that step; if they are packets, give --rows packets", t.options.Bin, g.step)
	}
	t.reading.Interval = rowsEach * g.step
	var values []float64
	sum, summed := 0.0, 0.0
	for i, row := range rows {
		if math.IsNaN(row.value) || i > 0 && g.stepsBefore(rows, i) > 1 {
			sum, summed = 0, 0
		}
		if math.IsNaN(row.value) {
			continue
		}
		sum += row.value
		summed++
		if summed == rowsEach {
			values = append(values, sum)
			sum, summed = 0, 0
		}
	}
	return values, nil
}

// binAdvice suggests a width of interval for packets that come as the first rows do, if their unit of time is known.
func (t *table) binAdvice() string {
	times := t.times()
	if t.reading.TimeUnit == "" || len(times.steps) == 0 || times.span <= 0 {
		return ""
	}
	gap := cmp.Or(t.clock.unit, second).inSeconds(times.span) / float64(len(times.steps))
	return fmt.Sprintf(", such as --bin %g", roundDown(packetsEach*gap))
}
