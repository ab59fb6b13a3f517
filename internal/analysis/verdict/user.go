package verdict

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"mgsim/internal/analysis/theory"
	"mgsim/internal/run/result"
	"mgsim/model"
)

// userName is the name, and the kind, of the verdict on a user's formula.
const userName = "user"

// farLevel is where two formulas are taken to have reached their limits.
const farLevel = 1e30

// JudgeUser returns the verdict on a formula that the user wrote for the quantity
// o.Of, by default the tail.
func JudgeUser(m model.Model, r *result.Result, deep *result.Deep, text string, o Options) (Verdict, error) {
	of := cmp.Or(o.Of, result.Tail)
	e, err := compile(text, m, !result.IsNumber(of))
	if err != nil {
		return Verdict{}, err
	}
	f := e.formula(of)
	points := estimates(of, r, deep)
	if err := e.check(points, firstJudged(f, points, o)); err != nil {
		return Verdict{}, err
	}

	catalogue := Formulas(m)
	c := compare(f, catalogue, r, deep, o)
	c.Variables = e.used
	c.decide()
	// With --from the user has said where the formula holds. Without it, the miss
	// may be that of an asymptote that sets in late.
	if c.Verdict.Verdict == Differs && o.From == nil && !result.IsNumber(of) {
		c.allowForLateOnset(catalogue)
	}
	return c.Verdict, nil
}

// UserFormula returns a formula that the user wrote for a quantity of a model, to be drawn.
func UserFormula(m model.Model, text, of string) (theory.Formula, error) {
	e, err := compile(text, m, !result.IsNumber(of))
	if err != nil {
		return theory.Formula{}, err
	}
	return e.formula(of), nil
}

func (e *expression) formula(of string) theory.Formula {
	f := theory.Formula{Name: userName, Kind: userName, Of: of, Reach: math.Inf(1)}
	if result.IsNumber(of) {
		f.Value = e.at(0)
	} else {
		f.Log10P = func(x float64) float64 { return math.Log10(e.at(x)) }
	}
	return f
}

// allowForLateOnset judges a formula that differs again, as an asymptote, if there
// is reason to take it for a right one. Where the catalogue has an asymptote, the
// reason is that the two have the same limit. Elsewhere it is that the ratio is
// seen to move into the tolerance.
func (c *comparison) allowForLateOnset(catalogue []theory.Formula) {
	known := slices.DeleteFunc(slices.Clone(catalogue), func(f theory.Formula) bool {
		return f.Of != c.Of || f.Kind != theory.Asymptote || f.Slope == 0
	})
	least, most := c.band(c.tolerance)
	same := slices.IndexFunc(known, func(f theory.Formula) bool {
		x := math.Pow(farLevel, min(1, -5/f.Slope)) // so that steep formulas do not underflow
		return !slices.ContainsFunc([]float64{x, math.Sqrt(x)}, func(x float64) bool {
			ratio := math.Pow(10, f.Log10P(x)-c.formula.Log10P(x))
			return !(ratio >= least && ratio <= most)
		})
	})
	switch {
	case same >= 0:
		c.formula.Eventual = true
		c.decide()
		c.Reason += fmt.Sprintf(" (judged as an asymptote, since it has the limit of %s)", known[same].Name)
	case len(known) == 0 && c.closesIn():
		c.Verdict.Verdict = Inconclusive
		c.Reason = "it may be an asymptote that sets in late: " + c.Reason + "; say with --from where it should hold"
	}
}

// closesIn reports whether a level beyond all that are outside has an estimate
// within the tolerance, and an interval clear of that at the last one outside.
func (c *comparison) closesIn() bool {
	i := c.last(func(p Point) bool { return p.Outside })
	outside := c.Points[i]
	return slices.ContainsFunc(c.Points[i+1:], func(p Point) bool {
		return p.Resolved && c.seemsWithin(p) && (p.Hi < outside.Lo || p.Lo > outside.Hi)
	})
}
