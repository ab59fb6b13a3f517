package report

import (
	"fmt"

	"mgsim/internal/base/units"
	"mgsim/internal/present/figure"
	"mgsim/internal/run/result"
)

func (r *run) unit(u result.Unit) string { return figure.Unit(r.Units, u) }

func (r *run) levelUnit(q result.Quantity) string { return figure.LevelUnit(r.Units, q) }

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
