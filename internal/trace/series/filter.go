package series

import (
	"bytes"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"mgsim/internal/base/input"
)

// filter picks the rows of one link or series.
type filter struct{ conditions []condition }

// condition holds for the rows that have a value in a column.
type condition struct {
	column      int
	name, value string
	others      []string // some values of the rows that it refused
}

// setFilter reads --where, and adds what the format itself asks for.
func (t *table) setFilter() error {
	for _, text := range t.options.Where {
		name, value, _ := strings.Cut(text, "=")
		column, err := t.find("--where", strings.TrimSpace(name))
		if err != nil {
			return err
		}
		t.filter.add(column, t.flagName(column), strings.TrimSpace(value))
	}
	if t.format == ns2Wired && !t.filter.has(ns2Event) {
		// A packet has a row when it joins a link's queue (+), leaves it (-) and is received (r).
		if slices.ContainsFunc(t.pending, func(l line) bool { return l.text[0] == '+' }) {
			t.filter.add(ns2Event, t.flagName(ns2Event), "+")
		}
	}
	return nil
}

func (f *filter) add(column int, name, value string) {
	f.conditions = append(f.conditions, condition{column: column, name: name, value: value})
}

// has reports whether there is a condition on the column.
func (f *filter) has(column int) bool {
	return slices.ContainsFunc(f.conditions, func(c condition) bool { return c.column == column })
}

// passes reports whether a row meets every condition.
func (f *filter) passes(cells [][]byte) bool {
	const remembered = 13 // one more than a message lists
	for i := range f.conditions {
		c := &f.conditions[i]
		cell := cellAt(cells, c.column)
		if string(cell) == c.value {
			continue
		}
		if len(c.others) < remembered && !slices.Contains(c.others, string(cell)) {
			c.others = append(c.others, string(cell))
		}
		return false
	}
	return true
}

// cellAt returns a cell of a row, which may lack the empty ones at its end.
func cellAt(cells [][]byte, column int) []byte {
	if column < len(cells) {
		return cells[column]
	}
	return nil
}

func (f *filter) String() string {
	var words []string
	for _, c := range f.conditions {
		words = append(words, c.name+"="+c.value)
	}
	return strings.Join(words, " and ")
}

func (f *filter) errNoRows() error {
	// Only rows that met the earlier conditions have come to a later one.
	for _, c := range slices.Backward(f.conditions) {
		if len(c.others) > 0 {
			return input.Errorf("--where: no row has %s; column %s has %s", f, c.name, list(c.others))
		}
	}
	return input.Errorf("the trace has no rows")
}

// flagName returns a column as a flag takes it: its name if that is simple and its own, or else its number.
func (t *table) flagName(column int) string {
	name := t.name(column)
	found, err := t.find("", name)
	if err == nil && found == column && plainWord.MatchString(name) && !strings.Contains(name, "=") {
		return name
	}
	return strconv.Itoa(column + 1)
}

// plainWord matches what a shell takes without quotes.
var plainWord = regexp.MustCompile(`^[\w.:/+=-]+$`)

// whereFlag returns the flag that picks the rows with this value in the column.
func (t *table) whereFlag(column int, value []byte) string {
	text := fmt.Sprintf("%s=%s", t.flagName(column), value)
	if !plainWord.MatchString(text) {
		text = "'" + strings.ReplaceAll(text, "'", `'\''`) + "'"
	}
	return "--where " + text
}

// labelColumns returns the columns that may tell the given row from the first as one of another series.
func (t *table) labelColumns(cells [][]byte) []int {
	return t.where(func(c int) bool {
		used := c == t.clock.column || c == t.clock.date || t.amounts != nil && c == t.amounts.column
		label := cellAt(t.headCells[0], c)
		return !used && len(label) > 0 && !bytes.Equal(label, cellAt(cells, c))
	})
}

// timesOf returns the trend of the times of the first rows that have a label in a column.
func (t *table) timesOf(column int, label []byte) trend {
	one := &table{layout: t.layout, options: t.options, trends: map[int]trend{}, fileMark: new(t.clock.mark)}
	for _, row := range t.headCells {
		if bytes.Equal(cellAt(row, column), label) {
			one.headCells = append(one.headCells, row)
		}
	}
	if len(one.headCells) < fewestRows {
		return trend{}
	}
	return one.trendOf(t.clock.column)
}

// errSeveralSeries explains a row that is out of step as one of another series than the
// first, or returns nil. The rows with the first row's label must come at equal steps, or
// be all the first rows.
func (t *table) errSeveralSeries(cells [][]byte) error {
	for _, c := range t.labelColumns(cells) {
		label := t.headCells[0][c]
		times := t.timesOf(c, label)
		if times.even() || times.rises() && bytes.Equal(cellAt(t.headCells[len(times.steps)], c), label) {
			return t.errChooseSeries(c, cells)
		}
	}
	return nil
}

// checkSeriesInTurns looks for series that are polled together, so that their rows alternate.
func (t *table) checkSeriesInTurns() error {
	if t.format != nil || t.options.Rows == Packets || t.options.Count || !t.times().telling() || t.times().even() {
		return nil
	}
	first, second := t.headCells[0], t.headCells[1]
	for _, c := range t.labelColumns(second) {
		one, other := t.timesOf(c, first[c]), t.timesOf(c, cellAt(second, c))
		step := math.Abs(one.usual())
		if !one.even() || !other.even() || step < pollStep || math.Abs(one.usual()-other.usual()) > jitter*step {
			continue
		}
		if t.options.Bin == 0 || t.kind != Packets {
			return input.Errorf("%w", t.errChooseSeries(c, second))
		}
		t.reading.warn("All rows were summed, but %v.", t.errChooseSeries(c, second))
		break
	}
	return nil
}

func (t *table) errChooseSeries(column int, cells [][]byte) error {
	label := t.headCells[0][column]
	return fmt.Errorf("the file holds several series, such as %.40q and %.40q in column %s; choose one, as with %s",
		label, cellAt(cells, column), t.label(column), t.whereFlag(column, label))
}
