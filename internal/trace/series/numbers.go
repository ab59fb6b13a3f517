package series

import (
	"bytes"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"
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
		if m := shownBy(cell); m != 0 {
			return m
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
	current := *m
	if current == 0 {
		current = '.'
	}
	if v, ok := current.read(cell); ok {
		return v, nil
	}
	if shownBy(cell) != 0 {
		return 0, fmt.Errorf("%.40q does not have the decimal mark %q of the rest; use one mark throughout", cell, rune(current))
	}
	return 0, fmt.Errorf("%.40q is not a number; mend the line, remove it, or put # before it", cell)
}

// digits reads the commonest cell quickly: a whole number that a float64 holds exactly.
func digits(cell []byte) (float64, bool) {
	n := 0.0
	for _, c := range cell {
		if c-'0' > 9 {
			return 0, false
		}
		n = 10*n + float64(c-'0')
	}
	return n, len(cell) > 0 && len(cell) <= 15
}

// clockLayouts are the forms of date and time that have one reading. Seconds may
// have a fraction.
var clockLayouts = []string{
	"15:04:05", time.RFC3339, "2006-01-02T15:04:05", time.DateTime, "2006-01-02 15:04:05Z07:00",
	"2006-01-02 15:04", "2006-01-02T15:04", time.DateOnly,
}

func readClock(cell []byte) (float64, bool) {
	if bytes.IndexByte(cell, ':') < 0 && (len(cell) != len(time.DateOnly) || cell[4] != '-') {
		return 0, false
	}
	for i, layout := range clockLayouts {
		if t, err := time.Parse(layout, string(cell)); err == nil {
			if i == 0 {
				t = t.AddDate(1970, 0, 0)
			}
			return float64(t.Unix()) + float64(t.Nanosecond())/1e9, true
		}
	}
	return 0, false
}

// parseTime reads a number of units, a time of day, or an ISO 8601 date and time.
func (m *mark) parseTime(cell []byte, u *unit) (float64, error) {
	if seconds, ok := readClock(cell); ok {
		return seconds, nil
	}
	if bytes.ContainsAny(cell, ":/") {
		return 0, fmt.Errorf("cannot read the time %.40q; write seconds, 14:03:07.25 or 2024-03-01T14:03:07.25", cell)
	}
	v, err := m.parse(cell)
	return u.inSeconds(v), err
}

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
