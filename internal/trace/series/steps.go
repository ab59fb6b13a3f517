package series

import (
	"bytes"
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"
)

// stepper checks that rows which are read as equal intervals are so by their times.
type stepper struct {
	column   int
	label    string
	mark     mark
	unit     *unit   // of times that are numbers
	numbered bool    // the column numbers the rows, and may begin again
	usual    float64 // the median step among the first rows
	last     float64
	begun    bool
}

const (
	day = 86400
	// jitter is the share by which a step may differ from the usual one, as a poller's do.
	jitter = 0.25
)

// newStepper finds the column that tells when each row is: one of clock times,
// else of dates or named like time, else a first column that rises. It
// returns nil if there is none.
func (t *table) newStepper(above []line, options Options) *stepper {
	holds := func(mark string) []int {
		return t.where(func(c int) bool {
			return most(t.columns[c], func(cell []byte) bool { return bytes.Contains(cell, []byte(mark)) && !isNumber(cell) })
		})
	}
	times := slices.Concat(holds(":"), t.where(t.namedTime), holds("-"))
	for i, c := range append(times, 0) {
		if c == t.value {
			continue
		}
		s := &stepper{column: c, label: t.label(c), mark: t.mark(c, options), numbered: i == len(times)}
		u, _ := t.timeUnit(above, c) // even steps are even in any unit
		s.unit = cmp.Or(u, &units[0])
		if s.learn(t.columns[c]) {
			return s
		}
	}
	return nil
}

// learn sets the usual step, and reports whether the cells run one way as times
// do, unlike those of a column such as response_time.
func (s *stepper) learn(cells [][]byte) bool {
	var steps []float64
	trial := *s
	for _, cell := range cells {
		if step, ok, err := trial.advance(cell); ok && err == nil {
			steps = append(steps, step)
		}
	}
	n := len(steps)
	if n == 0 || 2*n < len(cells)-1 {
		return false
	}
	slices.Sort(steps)
	s.usual = steps[(n-1)/2]
	if s.numbered {
		return s.usual > 0 && steps[n/10] >= 0
	}
	return steps[n/10] >= 0 && steps[n-1-n/100] > 0 || steps[n-1-n/10] < 0
}

// advance returns the seconds since the row before, if there is one.
func (s *stepper) advance(cell []byte) (step float64, ok bool, err error) {
	now, daily, isStamp := readStamp(cell)
	if !isStamp {
		if now, err = s.mark.parseTime(cell, s.unit); err != nil {
			return 0, false, err
		}
	}
	step, ok = now-s.last, s.begun
	if daily && step <= -day/2 {
		step += day
	}
	s.last, s.begun = now, true
	return step, ok, nil
}

func (s *stepper) check(cells [][]byte) error {
	var cell []byte
	if s.column < len(cells) {
		cell = cells[s.column]
	}
	step, ok, err := s.advance(cell)
	const otherwise = "or remove that column if the rows are equal intervals all the same"
	switch {
	case s.numbered && step <= 0: // also where the cell is no number
		return nil
	case err != nil:
		return fmt.Errorf("column %s: %w", s.label, err)
	case !ok || step > 0 && math.Abs(step-s.usual) <= jitter*s.usual:
		return nil
	case step < 0:
		return fmt.Errorf("its time in column %s is %.6g s before that of the row above; sort the rows by time, %s", s.label, -step, otherwise)
	case s.numbered:
		return fmt.Errorf("column %s steps by %.6g here and by %.6g as a rule, so the rows seem not to be equal intervals; "+
			"give --time %d --bin %.6[3]g to sum them by it, %[5]s", s.label, step, s.usual, s.column+1, otherwise)
	}
	width := "SECONDS"
	if s.usual > 0 {
		width = fmt.Sprintf("%.6g", s.usual)
	}
	return fmt.Errorf("column %s steps by %.6g s here and by %.6g s as a rule, so the rows are not equal intervals; "+
		"give --bin to sum them by their times, with missing rows idle (--bin %s), %s", s.label, step, s.usual, width, otherwise)
}

// readStamp reads what a cell tells of time for certain. Of a date such as
// 01/02/2024 10:00, that is the time of day; daily says so.
func readStamp(cell []byte) (seconds float64, daily, ok bool) {
	if seconds, ok := readClock(cell); ok {
		return seconds, seconds < day, true
	}
	colon := bytes.IndexByte(cell, ':')
	if colon < 0 {
		return 0, false, false
	}
	clock := strings.ToUpper(string(cell[bytes.LastIndexAny(cell[:colon], " T")+1:]))
	for _, layout := range []string{"15:04:05", "15:04", "3:04:05 PM", "3:04 PM", "15:04:05 MST", "15:04:05 -0700"} {
		if t, err := time.Parse(layout, clock); err == nil {
			return float64(3600*t.Hour()+60*t.Minute()+t.Second()) + float64(t.Nanosecond())/1e9, true, true
		}
	}
	return 0, false, false
}
