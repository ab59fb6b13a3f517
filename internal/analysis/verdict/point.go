package verdict

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"

	"mgsim/internal/analysis/estimate"
	"mgsim/internal/base/input"
	"mgsim/internal/run/result"
)

// Point compares a formula with the simulation at one level. Its numbers are finite.
type Point struct {
	X         float64 `json:"x"`
	Simulated float64 `json:"simulated"`
	Formula   float64 `json:"formula"`
	// Ratio is Simulated/Formula, and Lo and Hi are its 95% interval. All three
	// are 0 where the formula is.
	Ratio    float64 `json:"ratio"`
	Lo       float64 `json:"lo"`
	Hi       float64 `json:"hi"`
	Resolved bool    `json:"resolved"`
	Deep     bool    `json:"deep"`   // from the deep estimator, not from a plain run
	Judged   bool    `json:"judged"` // it counts for or against the formula
	// Pinned says that the formula is shown to be within the tolerance here, and
	// Outside that it is shown not to be, with all judged levels allowed for.
	Pinned  bool `json:"pinned"`
	Outside bool `json:"outside"`
	// ByConstruction says that the estimate follows from the load alone, as P(Q > 0) may. It
	// does not test the simulator, so it pins nothing.
	ByConstruction bool `json:"by_construction,omitempty"`
	// Exact is an exact formula's value, where the simulation bears it out.
	Exact float64 `json:"exact,omitempty"`

	Level result.Level `json:"-"` // the estimate
}

// newPoint sets a formula's value beside an estimate.
func newPoint(l result.Joined, formula float64) Point {
	p := Point{
		X: l.X, Simulated: l.P, Resolved: isResolved(l.Level), Deep: l.Deep,
		ByConstruction: isByConstruction(l.Level), Level: l.Level,
	}
	const largestRatio = 1e300 // beyond it the formula counts as 0, since JSON has no infinity
	if l.Hi/formula < largestRatio {
		p.Formula = rounded(formula)
		p.Ratio, p.Lo, p.Hi = rounded(l.P/formula), rounded(l.Lo/formula), rounded(l.Hi/formula)
	}
	return p
}

// rounded keeps as many digits as the estimates have.
func rounded(x float64) float64 {
	const digits = 6
	return input.Significant(x, digits)
}

func isResolved(l result.Level) bool { return l.Resolved && l.P > 0 }

// isByConstruction finds the levels that the queue is below only while it has capacity to spare.
// There the estimator from unused capacity gives the same value for every sample path.
func isByConstruction(l result.Level) bool {
	const roundingError = 1e-9
	return l.Method == result.UnusedCapacity && (l.X == 0 || l.Error <= roundingError*l.P)
}

// precision returns the half-width of an estimate's 95% interval as a share of it, which is also
// about that of its logarithm. It is +Inf for an unresolved one.
func precision(l result.Level) float64 {
	if !isResolved(l) {
		return math.Inf(1)
	}
	return (l.Hi - l.Lo) / (2 * l.P)
}

// logRatio returns ln R(x), which is +Inf where the formula is 0.
func (p Point) logRatio() float64 { return math.Log(p.Simulated) - math.Log(p.Formula) }

// interval returns the interval of the simulated value that misses with the given
// probability. One that comes without its basis is scaled as a normal one.
func (p Point) interval(of string, miss float64) (lo, hi float64) {
	l := p.Level
	if l.Groups > 1 && l.Index > 1 && l.Error > 0 {
		ceiling := math.Inf(1)
		if q, _ := result.QuantityOf(of); q.IsShare() {
			ceiling = 1
		}
		return estimate.Interval(l.P, ceiling, l.Basis, miss)
	}
	scale := distuv.UnitNormal.Quantile(miss/2) / distuv.UnitNormal.Quantile(estimate.Miss/2)
	return l.P - scale*(l.P-l.Lo), l.P + scale*(l.Hi-l.P)
}

// margin returns the half-width of the 95% interval of Σ weights[i]·ln P(points[i].X). Deep levels
// are independent. Those of one plain run are correlated to an unknown degree, so their errors add.
func margin(points []Point, weights ...float64) float64 {
	var deepSquares, plain float64
	for i, p := range points {
		term := math.Abs(weights[i]) * precision(p.Level)
		if p.Deep {
			deepSquares += term * term
		} else {
			plain += term
		}
	}
	return math.Sqrt(deepSquares + plain*plain)
}
