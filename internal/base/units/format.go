package units

import (
	"math"
	"strconv"

	"mgsim/internal/base/input"
)

// BitsPerSecond converts a rate of the model. It reports false if the units do not tell.
func (s System) BitsPerSecond(rate float64) (float64, bool) {
	if s.Bits == 0 || s.Seconds == 0 {
		return 0, false
	}
	return input.Tidy(rate * s.Bits / s.Seconds), true
}

// Bytes converts an amount of the model's work. It reports false if the units do not tell.
func (s System) Bytes(work float64) (float64, bool) {
	return input.Tidy(work * s.Bits / bitsInByte), s.Bits > 0
}

// FormatTime writes a time of the model as "50 ms", or as a plain number if the
// units do not tell. Read accepts what it and the other Format methods write.
func (s System) FormatTime(time float64) string {
	if s.Seconds == 0 {
		return digits(time)
	}
	return format(time*s.Seconds, timeScale)
}

// FormatWork writes an amount of the model's work as "64 kB" or "40 packets".
func (s System) FormatWork(work float64) string {
	switch {
	case s.Bits > 0:
		return format(work*s.Bits/bitsInByte, decimalScale("B"))
	case s.Packets > 0:
		return digits(work*s.Packets) + " packets"
	}
	return digits(work)
}

// FormatRate writes a rate of the model as "9.8 Mbit/s" or "1.2 kpps".
func (s System) FormatRate(rate float64) string {
	switch {
	case s.Seconds > 0 && s.Bits > 0:
		return format(rate*s.Bits/s.Seconds, decimalScale("bit/s"))
	case s.Seconds > 0 && s.Packets > 0:
		return format(rate*s.Packets/s.Seconds, decimalScale("pps"))
	}
	return digits(rate)
}

// multiple is a unit in which a value may be written.
type multiple struct {
	name string
	size float64
}

var timeScale = []multiple{{"ns", 1e-9}, {"µs", 1e-6}, {"ms", 1e-3}, {"s", 1}, {"min", 60}, {"h", 3600}, {"d", 86400}}

func decimalScale(base string) []multiple {
	return []multiple{{base, 1}, {"k" + base, 1e3}, {"M" + base, 1e6}, {"G" + base, 1e9}, {"T" + base, 1e12}}
}

// format writes a value in the largest of the rising units that it reaches, and 0 in the base unit.
func format(value float64, scale []multiple) string {
	size := math.Abs(input.Significant(value, shownDigits))
	unit := scale[0]
	for _, larger := range scale {
		if size >= larger.size || size == 0 && larger.size == 1 {
			unit = larger
		}
	}
	return digits(value/unit.size) + " " + unit.name
}

const shownDigits = 4

func digits(x float64) string {
	return strconv.FormatFloat(input.Significant(x, shownDigits), 'g', -1, 64)
}
