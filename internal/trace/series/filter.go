package series

import (
	"bytes"
	"fmt"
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
	found, err := t.find("", t.name(column))
	if err == nil && found == column && plainWord.MatchString(t.name(column)) && !strings.Contains(t.name(column), "=") {
		return t.name(column)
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

// seriesColumn returns a column that tells the given row from the first as one of
// another series, or none. Such a column holds labels: the rows that have the first
// row's label come at equal intervals, or are all the first rows.
func (t *table) seriesColumn(cells [][]byte) int {
	first := t.headCells[0]
	for c := range t.width {
		label := cellAt(first, c)
		if c == t.clock.column || c == t.clock.date || t.amounts != nil && c == t.amounts.column ||
			len(label) == 0 || bytes.Equal(label, cellAt(cells, c)) {
			continue
		}
		one := &table{layout: t.layout, options: t.options, trends: map[int]trend{}}
		for _, row := range t.headCells {
			if bytes.Equal(cellAt(row, c), label) {
				one.headCells = append(one.headCells, row)
			}
		}
		times := one.trendOf(t.clock.column)
		leading := len(one.headCells) >= fewestRows && bytes.Equal(cellAt(t.headCells[len(one.headCells)-1], c), label)
		if times.telling() && (times.even() || leading && times.rises()) {
			return c
		}
	}
	return none
}

// errSeveralSeries says that the row belongs to another series than the first, or returns nil.
func (t *table) errSeveralSeries(cells [][]byte) error {
	c := t.seriesColumn(cells)
	if c == none {
		return nil
	}
	label := t.headCells[0][c]
	return fmt.Errorf("the file holds several series, such as %.40q and %.40q in column %s; choose one, as with %s",
		label, cellAt(cells, c), t.label(c), t.whereFlag(c, label))
}
