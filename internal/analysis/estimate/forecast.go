package estimate

import (
	"fmt"
	"math"

	"mgsim/internal/base/det"
	"mgsim/internal/run/result"
	"mgsim/model"
)

// Forecast says what keeps a level of the tail from being resolved with an
// interval within ±precision of its value, or returns "" if nothing does. The
// factor is how many times longer the horizon must be, or +Inf if that is not known.
func Forecast(m model.Model, l result.Level, precision float64) (factor float64, why string) {
	switch {
	case l.X >= m.Buffer:
		return math.Inf(1), fmt.Sprintf("the content cannot pass %g, since the buffer holds %g", l.X, m.Buffer)
	case l.Groups < leastReplicas:
		return math.Inf(1), fmt.Sprintf("an interval needs at least %d replicas", leastReplicas)
	case l.P == 0:
		return math.Inf(1), fmt.Sprintf("no excursion has passed %g yet", l.X)
	case hiddenLevel(l):
		return math.Inf(1), "too much of the load lies in bursts too rare for the run to see"
	}
	// The error shrinks like T^(1/index − 1). The bias of the empty start shrinks faster.
	width := max(l.Hi-l.P, l.P-l.Lo) / l.P
	index := l.Index
	if l.IndexBelow > 0 {
		index = min(index, l.IndexBelow)
	}
	factor = max(det.Pow(width/precision, index/(index-1)), 1)
	switch {
	case l.Excursions < LeastExcursions:
		return max(factor, LeastExcursions/max(l.Excursions, 1)),
			fmt.Sprintf("%g of the %d separate excursions that resolve it have passed %g",
				l.Excursions, LeastExcursions, l.X)
	case !l.Resolved:
		return max(factor, 2), "the replicas are too short to forget that they start with an empty queue"
	case width > precision:
		return factor, fmt.Sprintf("the interval is −%.3g%% to +%.3g%%, wider than ±%.3g%%",
			100*(1-l.Lo/l.P), 100*(l.Hi/l.P-1), 100*precision)
	}
	return 1, ""
}
