package series

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"mgsim/internal/base/input"
)

// The words by which flow exporters name the start, the end and the duration of a flow.
var (
	startWords    = []string{"ts", "stime", "start", "starttime", "begin", "first", "firstseen"}
	endWords      = []string{"te", "etime", "ltime", "end", "endtime", "stop", "last", "lastseen"}
	durationWords = []string{"td", "dur", "duration"}
	// otherWords may go with those, as units may. Any other shows a different meaning, as in last_hop.
	otherWords = []string{"t", "time", "timestamp", "date", "epoch", "at", "flow", "seen", "switched", "utc"}
)

// ends is the column that tells when each flow ends.
type ends struct {
	column     int
	isDuration bool
}

// namedBy returns the first column of times or numbers that is named by one of the words, or none.
func (t *table) namedBy(words []string) int {
	for c := range t.width {
		rest := slices.DeleteFunc(wordsOf(t.name(c)), func(word string) bool {
			return slices.Contains(otherWords, word) || unitOf(word) != nil
		})
		if len(rest) == 1 && slices.Contains(words, rest[0]) && most(t.columns[c], isReading) {
			return c
		}
	}
	return none
}

// flowStart returns the column of starts, if the names show that the rows have a start and an end; or none.
func (t *table) flowStart() int {
	if t.namedBy(endWords) == none && t.namedBy(durationWords) == none {
		return none
	}
	return t.namedBy(startWords)
}

// findEnds sets t.ends if the rows are flows. The column of amounts is none unless the user has named it.
func (t *table) findEnds(value int) error {
	o, start := t.options, t.clock.column
	asked := o.Rows == Flows || t.format == flowListing && o.Rows == "" && !o.Count && !o.Counter
	// Rows that follow each other at equal steps are intervals, whatever else they say.
	if !asked && (o.Rows != "" || o.Count || o.Counter || t.format != nil || t.times().even() && !t.overlap()) {
		return nil
	}
	found := ends{column: t.namedBy(endWords)}
	if found.column == none || found.column == start {
		found = ends{column: t.namedBy(durationWords), isDuration: true}
	}
	if t.names == nil && start+1 < t.width && (asked || t.trails(start+1)) {
		found = ends{column: start + 1}
	}
	switch {
	case found.column == none || found.column == value:
		if asked {
			return input.Errorf("--rows flows: no column holds the ends of the flows; name one like end or duration")
		}
	case asked || start == t.flowStart():
		t.ends = &found
	default:
		return input.Errorf("column %s may tell how long each row lasts; give --rows flows to spread its size "+
			"over that time, or --rows packets to put it at the time in column %s",
			t.label(found.column), t.label(start))
	}
	return nil
}

// overlap reports whether rows at equal steps last beyond the start of the next.
func (t *table) overlap() bool {
	if end := t.namedBy(endWords); end != none {
		return !t.trendOf(end).even()
	}
	duration := t.namedBy(durationWords)
	if duration == none || t.options.Bin == 0 { // it may be a mean over the interval, of some response
		return false
	}
	usual := math.Abs(t.times().usual())
	changes := func(step float64) bool { return math.Abs(step) > jitter*usual }
	return t.trendOf(duration).share(changes) > 1-nearlyAll
}

// trails reports whether a column holds times that lie behind those of the rows, and move on with them.
func (t *table) trails(column int) bool {
	starts, other := t.times(), t.trendOf(column)
	if !other.telling() || other.whole != starts.whole || starts.whole && !isEpoch(other.first) && !other.written {
		return false
	}
	c := *t.clock
	for _, cells := range t.headCells {
		from, to, err := readStartAndEnd(&c, column, cells)
		if err != nil || to < from {
			return false
		}
	}
	return other.span > starts.span/2
}

// readStartAndEnd reads a row's time, and the time in another column by the same clock.
func readStartAndEnd(c *clock, endColumn int, cells [][]byte) (start, end float64, err error) {
	if start, err = c.read(cells); err != nil {
		return 0, 0, err
	}
	later := *c
	later.column = endColumn
	if c.date != none {
		later.date = endColumn - 1
	}
	end, err = later.read(cells)
	return start, end, err
}

// flow is work that arrives evenly from start to end, in seconds.
type flow struct{ start, end, size float64 }

// readFlows reads flows, in any order, and spreads them over intervals.
func (t *table) readFlows() (*Series, error) {
	durationMark, durationUnit := t.mark(t.ends.column), cmp.Or(t.clock.unit, second)
	for _, word := range wordsOf(t.name(t.ends.column)) {
		durationUnit = cmp.Or(unitOf(word), durationUnit)
	}
	var flows []flow
	err := t.eachRow(func(_ int, cells [][]byte) (err error) {
		f := flow{size: 1}
		if t.amounts != nil {
			if f.size, err = t.amounts.readWork(cells); err != nil {
				return err
			}
		}
		if !t.ends.isDuration {
			f.start, f.end, err = readStartAndEnd(t.clock, t.ends.column, cells)
		} else if f.start, err = t.clock.read(cells); err == nil {
			var length instant
			length, err = durationMark.readInstant(cellAt(cells, t.ends.column))
			f.end = f.start + durationUnit.inSeconds(length.value())
		}
		if err == nil && f.end < f.start {
			return fmt.Errorf("the flow ends %.6g s before it starts; mend the line, or remove it", f.start-f.end)
		}
		flows = append(flows, f)
		return err
	})
	if err != nil {
		return nil, err
	}
	values, err := spread(flows, &t.reading, t.options)
	work, until := "each counted and", "to"
	if t.amounts != nil {
		work = "column " + t.amounts.label
	}
	if t.ends.isDuration {
		until = "for the " + durationUnit.name + " in"
	}
	t.reading.Work = t.workOfRow()
	t.reading.Origin = fmt.Sprintf("%s on %s, %s spread from column %s %s column %s",
		plural(len(flows), "flow"), t.span(), work, t.label(t.clock.column), until, t.label(t.ends.column))
	return &Series{Values: values, Reading: t.reading}, err
}

// spread returns the work of the flows in each interval from the first start to the
// last end, and sets the reading's duration and interval.
func spread(flows []flow, r *Reading, options Options) ([]float64, error) {
	first, last := math.Inf(1), math.Inf(-1)
	for _, f := range flows {
		first, last = min(first, f.start), max(last, f.end)
	}
	r.Duration = last - first
	r.Interval = cmp.Or(options.Bin, chooseBin(len(flows), r.Duration, r.tick, options.WidestBin))
	width := r.Interval
	values, err := newIntervals(len(flows), r.Duration, width)
	if err != nil {
		return nil, err
	}
	// A flow adds the same to each interval that it fills, so only the changes are noted.
	// The flows are counted as well, so that an idle interval has exactly 0.
	changes := make([]struct {
		work  float64
		flows int
	}, len(values))
	used := 0 // intervals; a flow that ends on a boundary does not reach the next
	for _, f := range flows {
		start, end := f.start-first, f.end-first
		from, to := int(intervalOf(start, width)), int(intervalOf(end, width))
		if from == to {
			values[from] += f.size
			used = max(used, from+1)
			continue
		}
		rate := f.size / (end - start)
		rest := end - float64(to)*width // in the last interval
		if rest < rounding*width {
			rest = 0
			used = max(used, to)
		} else {
			used = max(used, to+1)
		}
		filled := float64(to-from-1) * width
		values[from] += max(f.size-rate*(filled+rest), 0)
		values[to] += min(rate*rest, f.size)
		if to > from+1 {
			changes[from+1].work += rate * width
			changes[from+1].flows++
			changes[to].work -= rate * width
			changes[to].flows--
		}
	}
	work, active := 0.0, 0
	for i, change := range changes {
		work = max(work+change.work, 0)
		active += change.flows
		if active == 0 {
			work = 0
		}
		values[i] += work
	}
	return values[:used], nil
}
