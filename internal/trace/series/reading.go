package series

import (
	"cmp"
	"fmt"
	"path/filepath"
	"strings"
)

// Reading says how a trace was read, so that the user can see a misreading.
type Reading struct {
	Name        string   `json:"-"`                // of the file
	Origin      string   `json:"origin"`           // in words, the lines and columns that were read
	TimeUnit    string   `json:"time_unit"`        // in words; "" if the trace has no times
	Duration    float64  `json:"seconds"`          // that the trace covers; 0 if that is not known
	Interval    float64  `json:"interval_seconds"` // 0 if that is not known, or nothing was summed
	Work        Work     `json:"work_unit"`
	PacketCount int      `json:"-"` // 0 unless the rows are packets
	Warnings    []string `json:"-"`

	tick float64 // the step of the trace's clock in seconds, if that is a whole unit; else 0
}

// The names of the units of work.
const (
	Byte      = "byte"
	Bit       = "bit"
	OnePacket = "packet"
)

// Work is the unit of a trace's amounts: Size bytes, bits or packets. For rates in
// kB/s that are read every 60 s, it is 60,000 bytes.
type Work struct {
	Name string  `json:"name"` // Byte, Bit or OnePacket; "" if the trace does not tell
	Size float64 `json:"size"`
}

// String returns the unit as in "bytes" or "units of 300 bytes".
func (w Work) String() string {
	switch {
	case w.Name == "":
		return "the trace's own unit"
	case w.Size == 1:
		return w.Name + "s"
	}
	return fmt.Sprintf("units of %g %ss", w.Size, w.Name)
}

func (r *Reading) warn(format string, args ...any) {
	r.Warnings = append(r.Warnings, fmt.Sprintf(format, args...))
}

// Source names the file, and the lines and columns that were read.
func (r Reading) Source() string {
	if r.Name == "" {
		return cmp.Or(r.Origin, "a list of counts")
	}
	return filepath.Base(r.Name) + ", " + r.Origin
}

// Describe returns the lines that open a summary: the columns, the unit of time, the
// duration and the unit of work.
func (r Reading) Describe() []string {
	var time []string
	if r.TimeUnit != "" {
		time = append(time, "in "+r.TimeUnit)
	}
	if r.Duration > 0 || r.PacketCount > 0 {
		time = append(time, "duration "+duration(r.Duration))
	} else {
		time = append(time, "unit and duration not known, so counted in rows (--time-unit tells them)")
	}
	if r.Interval > 0 {
		time = append(time, "intervals of "+duration(r.Interval))
	}
	return []string{
		"Trace     " + r.Source(),
		"Time      " + strings.Join(time, "; "),
		"Work      in " + r.Work.String(),
	}
}

// duration writes seconds, and a long time also in a unit that is easier to judge.
func duration(seconds float64) string {
	switch {
	case seconds >= 2*day:
		return fmt.Sprintf("%.0f s (%.3g days)", seconds, seconds/day)
	case seconds >= 2*hour:
		return fmt.Sprintf("%.6g s (%.3g hours)", seconds, seconds/hour)
	}
	return fmt.Sprintf("%.6g s", seconds)
}

// plural writes a number of things, as in "1 row" or "3 rows".
func plural(n int, thing string) string {
	if n == 1 {
		return "1 " + thing
	}
	return fmt.Sprintf("%d %ss", n, thing)
}
