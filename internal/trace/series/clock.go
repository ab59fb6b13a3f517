package series

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"
)

// instant is a time in two parts, so that the difference of two keeps the nanoseconds
// that one float64 would lose beside the seconds since 1970.
type instant struct {
	whole    int64
	fraction float64
}

func (i instant) value() float64 { return float64(i.whole) + i.fraction }

func (i instant) since(origin instant) float64 {
	return float64(i.whole-origin.whole) + (i.fraction - origin.fraction)
}

// clock reads a column of times.
type clock struct {
	column int
	date   int // the column that has the date of a time of day, or none
	mark   mark
	unit   *timeUnit // of times that are numbers; nil, for seconds, if nothing names it
	// lenient accepts a date such as 01/02/2024 10:00, and reads only its time of day.
	// That is enough to check the steps between rows.
	lenient bool

	begun     bool
	origin    instant
	written   bool    // the times are written as dates or times of day, and not as numbers
	last      float64 // the latest result of read
	midnights float64 // that times of day have passed
}

// read returns the seconds from the first row that it has read to this one.
func (c *clock) read(cells [][]byte) (float64, error) {
	if max(c.column, c.date) >= len(cells) {
		return 0, errors.New("its time is missing; fill it in, or remove the line")
	}
	cell := cells[c.column]
	if c.date != none {
		cell = bytes.Join([][]byte{cells[c.date], cell}, []byte(" "))
	}
	now, daily, written := readClock(cell)
	if !written && c.lenient {
		now, written = readTimeOfDay(cell)
		daily = written
	}
	unit := second
	if !written {
		var err error
		if now, err = c.mark.readInstant(cell); err != nil {
			return 0, err
		}
		unit = cmp.Or(c.unit, second)
		hourOfDay := unit.seconds == hour && max(now.whole, c.origin.whole) < day/hour
		daily = c.lenient && hourOfDay
	}
	if !c.begun {
		c.begun, c.origin, c.written = true, now, written
	}
	if written != c.written {
		return 0, fmt.Errorf("the time %.40q is not in the form of those above; mend the line, or remove it", cell)
	}
	seconds := unit.inSeconds(now.since(c.origin))
	if daily {
		// A long step back passes midnight, and so does one of nearly a day forwards, with the newest row first.
		step := seconds + day*c.midnights - c.last
		if step <= -day/2 {
			c.midnights++
		} else if step >= day-hour {
			c.midnights--
		}
		seconds += day * c.midnights
	}
	c.last = seconds
	return seconds, nil
}

// latestInstant keeps the difference of two instants within an int64.
const latestInstant = 4e18

// readInstant reads a time that is a number.
func (m *mark) readInstant(cell []byte) (instant, error) {
	if i, ok := readDecimal(cell, byte(*m)); ok {
		return i, nil
	}
	if bytes.ContainsAny(cell, ":/") {
		return instant{}, fmt.Errorf("cannot read the time %.40q; write seconds, 14:03:07.25 or 2024-03-01T14:03:07.25",
			cell)
	}
	v, err := m.parse(cell)
	if err != nil {
		return instant{}, err
	}
	// The shortest decimal that gives this number is the one that was meant.
	i, ok := readDecimal(strconv.AppendFloat(nil, math.Abs(v), 'f', -1, 64), '.')
	if !ok {
		return instant{}, fmt.Errorf("the time %.40s is too large; mend the line, or remove it", cell)
	}
	if v < 0 {
		return instant{whole: -i.whole, fraction: -i.fraction}, nil
	}
	return i, nil
}

// readDecimal reads digits with at most one decimal mark among them.
func readDecimal(cell []byte, decimalMark byte) (instant, bool) {
	var whole int64
	at := 0
	for ; at < len(cell) && isDigit(cell[at]); at++ {
		if whole >= latestInstant/10 {
			return instant{}, false
		}
		whole = 10*whole + int64(cell[at]-'0')
	}
	if at == len(cell) {
		return instant{whole: whole}, at > 0
	}
	if at == 0 || decimalMark == 0 || cell[at] != decimalMark {
		return instant{}, false
	}
	const finest = 1e22 // the largest power of ten that a float64 holds exactly
	numerator, denominator := 0.0, 1.0
	for _, c := range cell[at+1:] {
		if !isDigit(c) {
			return instant{}, false
		}
		if denominator < finest {
			numerator = 10*numerator + float64(c-'0')
			denominator *= 10
		}
	}
	return instant{whole: whole, fraction: numerator / denominator}, true
}

// clockLayouts are the forms of date and time that have one reading. Seconds may
// have a fraction.
var clockLayouts = []string{
	time.TimeOnly, time.RFC3339, "2006-01-02T15:04:05", time.DateTime, "2006-01-02 15:04:05Z07:00",
	"2006-01-02 15:04", "2006-01-02T15:04", time.DateOnly, "02/Jan/2006:15:04:05 -0700", "2006/01/02 15:04:05",
	"2006-01-02T15:04:05-0700", "2006-01-02 15:04:05-0700", "2006-01-02 15:04:05 -0700",
}

// readClock reads a date with its time, or a time of day; daily says which.
func readClock(cell []byte) (now instant, daily, ok bool) {
	if bytes.IndexByte(cell, ':') < 0 && !isDate(cell) {
		return instant{}, false, false
	}
	for _, layout := range clockLayouts {
		if t, err := time.Parse(layout, string(cell)); err == nil {
			return instantOf(t), layout == time.TimeOnly, true
		}
	}
	return instant{}, false, false
}

// isDate reports whether a cell has the shape of 2024-03-01.
func isDate(cell []byte) bool {
	return len(cell) == len(time.DateOnly) && cell[4] == '-' && cell[7] == '-'
}

func instantOf(t time.Time) instant {
	return instant{whole: t.Unix(), fraction: float64(t.Nanosecond()) / 1e9}
}

var dayLayouts = []string{time.TimeOnly, "15:04", "3:04:05 PM", "3:04 PM", "15:04:05 MST", "15:04:05 -0700"}

// readTimeOfDay reads what a date such as 01/02/2024 10:00 tells for certain.
func readTimeOfDay(cell []byte) (instant, bool) {
	colon := bytes.IndexByte(cell, ':')
	if colon < 0 {
		return instant{}, false
	}
	text := strings.ToUpper(string(cell[bytes.LastIndexAny(cell[:colon], " T")+1:]))
	for _, layout := range dayLayouts {
		if t, err := time.Parse(layout, text); err == nil {
			return instantOf(t), true
		}
	}
	return instant{}, false
}
