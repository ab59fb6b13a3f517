package report

import (
	"fmt"
	"strings"
	"unicode"

	"mgsim/internal/base/units"
	"mgsim/internal/run/result"
)

// unit returns the name of a unit in the scenario's [units], as "bytes" or "units of 10ms".
// It is "" if the scenario does not tell.
func (r *run) unit(u result.Unit) string {
	switch u {
	case result.Work:
		return plural(r.Units.Work)
	case result.Time:
		return plural(r.Units.Time)
	case result.WorkSquared:
		work := plural(r.Units.Work)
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

// levelUnit returns the unit of a quantity's x, which for the loss is the buffer.
func (r *run) levelUnit(q result.Quantity) string {
	switch {
	case q.OnlyFinite:
		return r.unit(result.Work)
	case q.IsNumber():
		return ""
	}
	return r.unit(q.Unit)
}

// keyUnit returns the unit in which a figure shows a swept key, or "".
func (r *run) keyUnit(key string) string {
	isRate := key == "queue.capacity" || strings.HasSuffix(key, ".rate")
	switch {
	case key == "queue.buffer":
		return r.unit(result.Work)
	case isRate && r.Units.Work != "" && r.Units.Time != "":
		return r.unit(result.Work) + " per " + r.Units.Time
	}
	return ""
}

// rateWords writes a rate of the model, in the scenario's units if they tell: "10 Mbit/s".
func rateWords(u units.System, rate float64) string {
	if u.Time == "" || u.Work == "" {
		return fmt.Sprintf("%.6g", rate)
	}
	return u.FormatRate(rate)
}

// workWords is rateWords for an amount of work: "64 kB".
func workWords(u units.System, work float64) string {
	if u.Work == "" {
		return exactly(work)
	}
	return u.FormatWork(work)
}
