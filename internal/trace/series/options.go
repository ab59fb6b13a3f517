package series

import (
	"slices"
	"strconv"
	"strings"

	"mgsim/internal/base/input"
)

// What the rows of a table may be.
const (
	Intervals = "intervals" // each row is the work of one of a run of equal intervals
	Packets   = "packets"   // each row arrives whole, at its time
	Flows     = "flows"     // each row arrives evenly between its start and its end
)

// NoTimes is the Options.Time that takes the rows as equal intervals whatever times they have.
const NoTimes = "none"

// Options say what a file cannot. Messages name them by their flags.
type Options struct {
	Column   string   // of the counts or sizes: a name, or a number from 1
	Time     string   // likewise, of the times; or NoTimes
	TimeUnit string   // of the times, such as "ms"; if there are none, the length of a row, such as "10ms"
	WorkUnit string   // of the counts or sizes, such as "byte" or "kbit/s"
	Decimal  string   // "point", "comma", or "" to tell from the file
	Rows     string   // Intervals, Packets, Flows, or "" to tell from the file
	Where    []string // each COLUMN=VALUE; only the rows that meet all are read
	Bin      float64  // seconds an interval, into which the rows are summed; 0 leaves them as they are

	Counter   bool // the column is a running total
	NoCounter bool // it is none, though it looks like one
	Count     bool // each row is one packet, whatever its size
	SkipGaps  bool // rows that are missing were not measured

	// KeepPackets asks for the packets themselves beside their sums. They then need no Bin.
	KeepPackets bool
	// WidestBin, in seconds, limits a width of interval that the reader chooses; 0 sets no limit.
	WidestBin float64
}

// Check refuses options that no trace can satisfy.
func (o Options) Check() error {
	if err := oneOf("--decimal", o.Decimal, "point", "comma"); err != nil {
		return err
	}
	if err := oneOf("--rows", o.Rows, Intervals, Packets, Flows); err != nil {
		return err
	}
	if _, err := parseTimeUnit(o.TimeUnit); err != nil {
		return err
	}
	if _, ok := o.workUnit(); o.WorkUnit != "" && !ok {
		return input.Errorf("--work-unit: %q is not a unit of traffic; write it like byte, packet, kB, 1500B or Mbit/s",
			o.WorkUnit)
	}
	for _, condition := range o.Where {
		if !strings.Contains(condition, "=") {
			return input.Errorf("--where %s: write it as COLUMN=VALUE, such as Series=eth0 or 3=0", condition)
		}
	}
	switch {
	case o.Bin != 0 && !(o.Bin >= input.Tiny && o.Bin <= input.Huge):
		return input.Within("--bin", o.Bin, input.Tiny, input.Huge)
	case o.Count && (o.Column != "" || o.Counter || o.Rows == Intervals):
		return input.Errorf("--count counts the rows and reads no amounts; " +
			"use it without --column, --counter and --rows intervals")
	case o.Counter && o.Rows != "" && o.Rows != Intervals:
		return input.Errorf("--counter: a running total is read at intervals; leave out --rows %s", o.Rows)
	case o.Time == NoTimes && (o.Bin > 0 || o.Count || o.Rows != "" && o.Rows != Intervals):
		return input.Errorf("--time none takes each row as one interval; use it without --bin, --count and --rows")
	}
	return nil
}

// workUnit reads WorkUnit: a unit, or a multiple of one such as 1500B.
func (o Options) workUnit() (workUnit, bool) {
	number, unit := cutUnit([]byte(o.WorkUnit))
	factor, err := strconv.ParseFloat(string(number), 64)
	if err != nil {
		unit, _ = parseWorkUnit(o.WorkUnit)
		factor = 1
	}
	unit.size *= factor
	return unit, unit.name != "" && unit.size >= input.Tiny && unit.size <= input.Huge
}

// countedUnit returns the unit of work of rows that are counted.
func (o Options) countedUnit() Work {
	if unit, ok := o.workUnit(); ok {
		return unit.over(0)
	}
	return Work{Name: OnePacket, Size: 1}
}

// oneOf refuses a flag's value unless it is empty or among the words.
func oneOf(flag, value string, words ...string) error {
	if value == "" || slices.Contains(words, value) {
		return nil
	}
	return input.Errorf("%s: unknown value %q%s", flag, value, input.Hint(value, words))
}
