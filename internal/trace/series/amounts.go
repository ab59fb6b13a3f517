package series

import (
	"bytes"
	"fmt"
	"math"
	"regexp"
	"slices"
)

// cutUnit splits a cell such as "1.03 kB/s". Without a unit it returns the whole cell.
func cutUnit(cell []byte) (number []byte, unit workUnit) {
	last := bytes.LastIndexAny(cell, "0123456789")
	if last < 0 || last == len(cell)-1 {
		return cell, bareNumber
	}
	if unit, ok := parseWorkUnit(string(trim(cell[last+1:], true))); ok {
		return cell[:last+1], unit
	}
	return cell, bareNumber
}

func withoutUnits(cells [][]byte) [][]byte {
	numbers := make([][]byte, len(cells))
	for i, cell := range cells {
		numbers[i], _ = cutUnit(cell)
	}
	return numbers
}

// isAmount reports whether a cell is a number, with or without a unit of work.
func isAmount(cell []byte) bool {
	number, _ := cutUnit(cell)
	return isNumber(number)
}

// missingCell matches what programs write where nothing was measured.
var missingCell = regexp.MustCompile(`(?i)^(|null|nil|none|undefined|-?nan|na|#?n/a|u|-)$`)

// amounts reads the column of counts or sizes.
type amounts struct {
	column     int
	label      string
	unitColumn int // the column that has each row's unit, or none
	mark       mark
	unit       workUnit // in which the amounts are returned
	ownUnits   bool     // the rows give their units, and are converted to that one
}

func (t *table) newAmounts(column int) *amounts {
	a := &amounts{column: column, label: t.label(column), unitColumn: none, mark: t.mark(column)}
	isUnit := func(cell []byte) bool {
		unit, _ := parseWorkUnit(string(cell))
		return unit.name != "" && (len(cell) > 1 || cell[0] == 'B') // b and p may be labels
	}
	if next := column + 1; next < t.width && !slices.ContainsFunc(t.columns[next], isNumber) {
		// A column of B alone may be one of labels, such as a video frame's type.
		if most(t.columns[next], isUnit) && !slices.ContainsFunc(t.columns[next], isFrameType) {
			a.unitColumn = next
		}
	}
	var units []workUnit
	for _, cells := range t.headCells {
		if _, unit := a.split(cells); unit != bareNumber && !slices.Contains(units, unit) {
			units = append(units, unit)
		}
	}
	a.ownUnits = len(units) > 0 && units[0].name != ""
	switch {
	case len(units) == 1 && a.unitColumn != none:
		a.unit = units[0]
	case a.ownUnits:
		a.unit = workUnit{name: units[0].name, size: 1, perSecond: units[0].perSecond}
	default:
		a.unit = t.statedWorkUnit(column)
	}
	return a
}

// isFrameType reports whether a cell is a single letter other than B.
func isFrameType(cell []byte) bool { return len(cell) == 1 && cell[0] != 'B' }

// split returns a row's number and its unit.
func (a *amounts) split(cells [][]byte) (number []byte, unit workUnit) {
	cell := cellAt(cells, a.column)
	if a.unitColumn != none {
		if unit, ok := parseWorkUnit(string(cellAt(cells, a.unitColumn))); ok {
			return cell, unit
		}
	}
	return cutUnit(cell)
}

// missing reports whether nothing was measured in this row.
func (a *amounts) missing(cells [][]byte) bool {
	cell := cellAt(cells, a.column)
	return len(cell) == 0 || !isDigit(cell[0]) && missingCell.Match(cell)
}

// read returns a row's amount. It is not negative, and may be too large for one interval.
func (a *amounts) read(cells [][]byte) (float64, error) {
	if a.column >= len(cells) {
		return 0, fmt.Errorf("column %s is empty or missing; fill it in, or remove the line", a.label)
	}
	if v, ok := digits(cells[a.column]); ok && !a.ownUnits {
		return v, nil
	}
	number, unit := a.split(cells)
	v, err := a.mark.parse(number)
	if err != nil {
		return 0, err
	}
	if v < 0 {
		return 0, errOutOfRange(v)
	}
	if v == 0 || unit == bareNumber && !a.ownUnits {
		return v, nil
	}
	factor, ok := unit.in(a.unit)
	if unit.name == "" && !a.ownUnits { // a bare prefix, as in 1.2 K
		factor, ok = unit.size, true
	}
	if !ok {
		return 0, fmt.Errorf("the unit of %.40q does not go with that of the rows above; "+
			"write the whole column as amounts, or as rates, each with its unit", cells[a.column])
	}
	// Rounding keeps 1.03 kB a whole number of bytes.
	if whole := math.Round(v * factor); math.Abs(v*factor-whole) < 1e-12*whole {
		return whole, nil
	}
	return v * factor, nil
}

// readWork is read for a row that is the work of one interval or packet.
func (a *amounts) readWork(cells [][]byte) (float64, error) {
	v, err := a.read(cells)
	if v > maxValue {
		return 0, errOutOfRange(v)
	}
	return v, err
}

func errOutOfRange(v float64) error {
	return fmt.Errorf("%g is negative or too large to be an amount of traffic; use numbers from 0 to %g", v, maxValue)
}
