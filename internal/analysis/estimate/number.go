package estimate

import (
	"math"

	"mgsim/internal/base/input"
	"mgsim/internal/run/result"
)

// trustedIndex is the least index at which a single number is resolved. Below it
// most of the value may lie in bursts that a run of this length does not see.
const trustedIndex = 1.1

// number is the estimate of a moment or of the loss, before it has an interval.
type number struct {
	value   float64
	ceiling float64 // the value cannot be larger; it may be +Inf
	basis   result.Basis
	roughHi float64 // unless the estimate is resolved, its interval reaches at least this
	hidden  bool    // bursts too rare for the run may move it, so it is not resolved
}

func (n number) withInterval() *result.Estimate {
	b := n.basis
	e := &result.Estimate{Value: min(input.Significant(n.value, valueDigits), n.ceiling), Basis: b}
	if n.value > 0 && b.Groups >= leastReplicas {
		// Equal replicas still leave some doubt: here, a tenth of one excursion.
		oneExcursion := min(n.value, n.ceiling-n.value) / max(b.Excursions, 1)
		e.Error = max(e.Error, input.Significant(oneExcursion/10, errorDigits))
		e.Lo, e.Hi = Interval(e.Value, n.ceiling, e.Basis, Miss)
		e.Resolved = b.Excursions >= LeastExcursions && b.Bias+b.Margin < n.value &&
			b.Index >= trustedIndex && !n.hidden
	}
	if !e.Resolved {
		roughHi := n.roughHi
		if b.Groups < leastReplicas && !math.IsInf(n.ceiling, 1) {
			roughHi = n.ceiling
		}
		_, hi := outward(e.Value, 0, roughHi-e.Value, n.ceiling)
		e.Hi = max(e.Hi, hi)
	}
	return e
}
