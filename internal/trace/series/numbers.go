package series

import (
	"bytes"
	"cmp"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
)

// mark is a column's decimal mark, '.' or ','. The other of the two may group
// thousands. While it is 0, the column has not shown which it is.
type mark byte

var (
	// twoReadings matches a number whose mark may be either, such as 1,234.
	twoReadings = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}[.,]\d{3}$`)
	grouped     = map[mark]*regexp.Regexp{
		'.': regexp.MustCompile(`^[-+]?[1-9]\d{0,2}([, ']\d{3})+(\.\d*)?$`),
		',': regexp.MustCompile(`^[-+]?[1-9]\d{0,2}([. ']\d{3})+(,\d*)?$`),
	}
	typography = strings.NewReplacer("\u00a0", " ", "\u202f", " ", "\u2009", " ", "’", "'", "−", "-")
	ungroup    = strings.NewReplacer(",", "", ".", "", " ", "", "'", "")
)

// read parses a finite number that has this decimal mark.
func (m mark) read(cell []byte) (float64, bool) {
	if v, ok := m.readPlain(string(cell)); ok {
		return v, true
	}
	text := typography.Replace(string(cell))
	if grouped[m].MatchString(text) {
		whole, fraction, _ := strings.Cut(text, string(rune(m)))
		text = ungroup.Replace(whole) + string(rune(m)) + fraction
	}
	return m.readPlain(text)
}

func (m mark) readPlain(text string) (float64, bool) {
	if m == ',' {
		if strings.Contains(text, ".") {
			return 0, false
		}
		text = strings.Replace(text, ",", ".", 1)
	}
	v, err := strconv.ParseFloat(text, 64)
	return v, err == nil && !math.IsNaN(v) && !math.IsInf(v, 0)
}

// shownBy returns the only mark under which the cell is a number, or 0.
func shownBy(cell []byte) mark {
	_, point := mark('.').read(cell)
	_, comma := mark(',').read(cell)
	switch {
	case point && !comma:
		return '.'
	case comma && !point:
		return ','
	}
	return 0
}

// markOf tells a column's mark from its first cells.
func markOf(cells [][]byte) mark {
	points := len(cells) > 0
	for _, cell := range cells {
		if shown := shownBy(cell); shown != 0 {
			return shown
		}
		points = points && (bytes.ContainsRune(cell, '.') || string(cell) == "0")
	}
	if points { // three decimals throughout; grouping would leave small numbers bare
		return '.'
	}
	return 0
}

// parse reads a cell, and settles the mark at the first cell that shows it.
func (m *mark) parse(cell []byte) (float64, error) {
	if v, ok := digits(cell); ok {
		return v, nil
	}
	if *m == 0 {
		if twoReadings.Match(cell) {
			return 0, fmt.Errorf("the mark in %s may set off decimals or thousands; "+
				"name the decimal mark with --decimal point or --decimal comma", cell)
		}
		*m = shownBy(cell)
	}
	current := cmp.Or(*m, '.')
	if v, ok := current.read(cell); ok {
		return v, nil
	}
	if shownBy(cell) != 0 {
		return 0, fmt.Errorf("%.40q does not have the decimal mark %q of the rest; use one mark throughout",
			cell, rune(current))
	}
	return 0, fmt.Errorf("%.40q is not a number; mend the line, remove it, or put # before it", cell)
}

// digits reads the commonest cell quickly: a whole number that a float64 holds exactly.
func digits(cell []byte) (float64, bool) {
	const exactDigits = 15 // 10^15 < 2^53
	n := 0.0
	for _, c := range cell {
		if !isDigit(c) {
			return 0, false
		}
		n = 10*n + float64(c-'0')
	}
	return n, len(cell) > 0 && len(cell) <= exactDigits
}

func isDigit(c byte) bool { return '0' <= c && c <= '9' }

// isNumber reports whether a cell is a number under either decimal mark.
func isNumber(cell []byte) bool {
	if _, ok := digits(cell); ok {
		return true
	}
	_, ok := mark('.').read(cell)
	if !ok {
		_, ok = mark(',').read(cell)
	}
	return ok
}
