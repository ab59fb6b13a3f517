package figure

import (
	"strings"
	"unicode"

	"mgsim/internal/base/units"
	"mgsim/internal/run/result"
)

// Unit returns the name of a unit in a scenario's [units], as "bytes" or "units of 10ms".
// It is "" if the scenario does not tell.
func Unit(system units.System, u result.Unit) string {
	switch u {
	case result.Work:
		return plural(system.Work)
	case result.Time:
		return plural(system.Time)
	case result.WorkSquared:
		work := plural(system.Work)
		if strings.Contains(work, " ") {
			return work + ", squared"
		} else if work != "" {
			return work + "²"
		}
	}
	return ""
}

// plural turns a unit as it is written in [units] into the words that follow a number.
func plural(unit string) string {
	switch unit {
	case "":
		return ""
	case "byte", "bit", "packet":
		return unit + "s"
	}
	if unicode.IsLetter([]rune(unit)[0]) {
		return unit
	}
	return "units of " + unit
}

// LevelUnit returns the unit of a quantity's x, which for the loss is the buffer.
func LevelUnit(system units.System, q result.Quantity) string {
	switch {
	case q.OnlyFinite:
		return Unit(system, result.Work)
	case q.IsNumber():
		return ""
	}
	return Unit(system, q.Unit)
}

// KeyUnit returns the unit in which a figure shows a swept key, or "".
func KeyUnit(system units.System, key string) string {
	isRate := key == "queue.capacity" || strings.HasSuffix(key, ".rate")
	switch {
	case key == "queue.buffer":
		return Unit(system, result.Work)
	case isRate && system.Work != "" && system.Time != "":
		return Unit(system, result.Work) + " per " + system.Time
	}
	return ""
}
