package report

import (
	"mgsim/internal/analysis/theory"
	"mgsim/model"
)

func outside(f theory.Formula, x float64) string { return f.Outside(x) }
func alongBuffer(m model.Model) []theory.Formula { return theory.AlongBuffer(m) }
