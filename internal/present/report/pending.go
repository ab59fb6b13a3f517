package report

import (
	"mgsim/internal/analysis/theory"
	"mgsim/internal/run/result"
	"mgsim/model"
)

func outside(f theory.Formula, x float64) string  { return f.Outside(x) }
func alongBuffer(m model.Model) []theory.Formula  { return theory.AlongBuffer(m) }
func (r *run) levelUnit(q result.Quantity) string { return "" }
func (r *run) unit(u result.Unit) string          { return "" }
