package series

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"mgsim/internal/base/input"
)

// table is a layout with the columns that are to be read.
type table struct {
	*layout
	value, time         int // −1 if there is none
	valueMark, timeMark mark
	unit                *unit    // of the times; nil if the file names none
	steps               *stepper // nil if the rows are packets, or have no times
}

var sizeName = regexp.MustCompile(`(?i)size|bytes|octets|length|(^|[._])len$`)

func newTable(head []line, options Options) (*table, error) {
	shape, err := newLayout(head, options)
	if err != nil {
		return nil, err
	}
	t := &table{layout: shape, time: -1}
	if options.Bin > 0 {
		if t.time, err = t.timeColumn(options.Time); err != nil {
			return nil, err
		}
	}
	if t.value, err = t.valueColumn(options.Column, head[t.first]); err != nil {
		return nil, err
	}
	if t.value == t.time {
		return nil, input.Errorf("--column: column %s holds the times; name the sizes with --column, and the times with --time", t.label(t.time))
	}
	t.valueMark, t.timeMark = t.mark(t.value, options), t.mark(t.time, options)
	if t.time < 0 {
		t.steps = t.newStepper(head[:t.first], options)
		return t, nil
	}
	t.unit, err = t.timeUnit(head[:t.first], t.time)
	return t, err
}

func (t *table) namedTime(column int) bool { return t.names != nil && namesTime(t.names[column]) }

func (t *table) timeColumn(name string) (int, error) {
	if name != "" {
		return t.find("--time", name)
	}
	readable := t.where(func(c int) bool { return most(t.columns[c], isReading) })
	named := t.where(t.namedTime)
	switch {
	case len(named) == 1:
		return named[0], nil
	case len(named) == 0 && len(readable) > 0 && (len(readable) <= 2 || t.names == nil):
		return readable[0], nil
	}
	return 0, input.Errorf("cannot tell which column holds the times; choose one of %s with --time", t.labels(t.where(nil)))
}

func (t *table) valueColumn(name string, first line) (int, error) {
	if name != "" {
		return t.find("--column", name)
	}
	numeric := t.where(func(c int) bool { return c != t.time && most(t.columns[c], isNumber) })
	if t.time >= 0 && t.names != nil {
		if sizes := t.where(func(c int) bool { return c != t.time && sizeName.MatchString(t.names[c]) }); len(sizes) == 1 {
			return sizes[0], nil
		}
	}
	switch {
	case t.width == 1 && t.time < 0:
		return 0, nil
	case t.width == 1:
		return -1, nil
	case len(numeric) == 1:
		return numeric[0], nil
	case len(numeric) == 0:
		numeric = t.where(nil)
	}
	cure := ""
	if t.time < 0 {
		cure = ", or give --bin SECONDS if the rows are packet times and sizes"
	}
	if t.separator == ',' && t.width == 2 && shownBy(first.text) == ',' {
		cure += ", or --decimal comma if each row is one number"
	}
	return 0, input.Errorf("line %d has several columns (%s); choose the traffic with --column%s", first.number, t.labels(numeric), cure)
}

// find returns the column that a flag gives by name or by number.
func (t *table) find(flag, name string) (int, error) {
	matches := t.where(func(c int) bool { return t.names != nil && t.names[c] == name })
	if len(matches) == 0 {
		matches = t.where(func(c int) bool { return t.names != nil && fold(t.names[c]) == fold(name) })
	}
	number, err := strconv.Atoi(name)
	switch {
	case len(matches) == 1:
		return matches[0], nil
	case len(matches) > 1:
		return 0, input.Errorf("%s: columns %d and %d are both named %q; give the number", flag, matches[0]+1, matches[1]+1, name)
	case err == nil && number >= 1 && number <= t.width:
		return number - 1, nil
	case err == nil || t.names == nil:
		return 0, input.Errorf("%s: no column is named %q; give a number from 1 to %d", flag, name, t.width)
	}
	return 0, input.Errorf("%s: no column is named %q%s", flag, name, input.Hint(name, t.names))
}

// mark returns what the flag, the column itself or the rest of the file says.
func (t *table) mark(column int, options Options) mark {
	switch {
	case options.Decimal == "comma":
		return ','
	case options.Decimal == "point" || column < 0:
		return '.'
	}
	if m := markOf(t.columns[column]); m != 0 {
		return m
	}
	for _, c := range t.where(func(c int) bool { return most(t.columns[c], isNumber) }) {
		if i := slices.IndexFunc(t.columns[c], func(cell []byte) bool { return shownBy(cell) != 0 }); i >= 0 {
			return shownBy(t.columns[c][i])
		}
	}
	return 0
}

// where lists the columns that pass a test; nil passes all.
func (t *table) where(test func(column int) bool) []int {
	var columns []int
	for c := range t.width {
		if test == nil || test(c) {
			columns = append(columns, c)
		}
	}
	return columns
}

func (t *table) label(column int) string {
	if t.names == nil || t.names[column] == "" {
		return strconv.Itoa(column + 1)
	}
	return fmt.Sprintf("%.40q", t.names[column])
}

func (t *table) labels(columns []int) string {
	const shown = 12
	var words []string
	for _, c := range columns[:min(len(columns), shown)] {
		words = append(words, t.label(c))
	}
	if len(columns) > shown {
		words = append(words, "…")
	}
	return strings.Join(words, ", ")
}
