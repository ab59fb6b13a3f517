package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"mgsim/internal/analysis/theory"
	"mgsim/internal/analysis/verdict"
	"mgsim/internal/present/chart"
	"mgsim/internal/present/figure"
	"mgsim/internal/run/folder"
	"mgsim/internal/run/result"
)

// How much a verdict matters to the reader of a summary, from the most.
const (
	exactDiffers = iota // the simulator or the formula is wrong
	mainExact           // of the curve that the summary shows, or of the loss
	mainClaim           // a paper's asymptote of that curve, or its approximation where nothing is exact
	ofContent           // any other of the content or the loss
	ofPeriods           // of the lists of continuous time
	approximate
)

func (r *run) weightOf(f formula, shown result.Quantity, beside []formula) int {
	q, _ := result.QuantityOf(f.Of)
	switch {
	case f.Kind == theory.Exact && f.verdict().Verdict == verdict.Differs:
		return exactDiffers
	case f.Kind == theory.Exact && (f.Of == shown.Key || q.OnlyFinite):
		return mainExact
	case f.Of == shown.Key && len(beside) > 0 && f.label == beside[0].label:
		return mainClaim
	case f.Of == shown.Key && r.isBestApproximation(f, shown):
		return mainClaim
	case f.Kind == theory.Approximation:
		return approximate
	case q.OnlyContinuous:
		return ofPeriods
	}
	return ofContent
}

// isBestApproximation reports whether a formula is the first approximation within its regime,
// for a quantity that has no exact formula.
func (r *run) isBestApproximation(f formula, q result.Quantity) bool {
	candidates := only(r.formulasOf(q), func(g formula) bool {
		return g.Kind == theory.Exact || g.Kind == theory.Approximation && r.outsideRegime(g) == ""
	})
	return len(candidates) > 0 && candidates[0].label == f.label
}

// verdictLines lists the verdicts, the weightiest first and with their reasons: as many as
// fit in the rows wanted, and the leading ones if the most rows allow. Approximations
// outside their regime are only counted.
func (r *run) verdictLines(c console, wanted, most int) []string {
	if len(r.formulas()) == 0 {
		return []string{"No formula applies; `mgsim theory` says why."}
	}
	shown := r.shownQuantity()
	beside := r.yardstick(shown)
	weight := func(f formula) int { return r.weightOf(f, shown, beside) }
	formulas := only(r.formulas(), func(f formula) bool { return c.all || r.outsideRegime(f) == "" })
	slices.SortStableFunc(formulas, func(a, b formula) int { return cmp.Compare(weight(a), weight(b)) })

	var leftOut []string
	if n := len(r.formulas()) - len(formulas); n > 0 {
		leftOut = c.wrap(outcomeColumn(""),
			fmt.Sprintf("%s out of regime: see %s or --all", counted(n, "approximation"), folder.PageFile), 1)
	}
	for explained := len(formulas); ; explained-- {
		var lines []string
		for _, f := range formulas[:explained] {
			lines = append(lines, c.verdict(f.verdict().Verdict, r.explain(f, c.all))...)
		}
		lines = slices.Concat(lines, c.namesByOutcome(formulas[explained:]), leftOut)
		if c.all || explained == 0 || len(lines) <= wanted {
			return lines
		}
		if len(lines) <= most && weight(formulas[explained-1]) <= mainClaim {
			return lines
		}
	}
}

// explain says what became of a formula: from where it holds, or else the verdict's reason.
func (r *run) explain(f formula, inFull bool) string {
	v := f.verdict()
	name, reason := f.shortName(), v.Reason
	if why := r.outsideRegime(f); why != "" {
		reason += "; outside its regime: " + why
	}
	if v.Verdict == verdict.Agrees && v.Onset != nil && !inFull {
		reason = "holds from x = " + exactly(*v.Onset)
		if f.Kind == theory.Exact {
			reason = "holds" // it agrees only if no level contradicts it
		}
		if f.Kind != theory.Bound {
			reason += fmt.Sprintf(" within %g%%", 100*verdict.DefaultTolerance)
		}
		if judged := only(v.Points, func(p verdict.Point) bool { return p.Judged }); len(judged) > 0 {
			reason += ", tested to x = " + exactly(judged[len(judged)-1].X)
		}
	}
	return name + ": " + reason
}

// namesByOutcome lists formulas without their reasons.
func (c console) namesByOutcome(formulas []formula) []string {
	var lines []string
	for _, outcome := range []verdict.Outcome{verdict.Agrees, verdict.Inconclusive, verdict.Differs} {
		var names []string
		for _, f := range formulas {
			if f.verdict().Verdict == outcome {
				names = append(names, f.shortName())
			}
		}
		if len(names) > 0 {
			lines = append(lines, c.verdict(outcome, strings.Join(names, ", "))...)
		}
	}
	return lines
}

// shortName names a formula, with its quantity unless that is the tail, and with its kind if
// it claims less than to be right: boxma-exact(W), gaussian (approximation).
func (f formula) shortName() string {
	q, _ := result.QuantityOf(f.Of)
	name := f.label
	switch {
	case f.Of == result.Tail || strings.Contains(f.label, f.Of):
	case q.IsNumber():
		name += "(" + q.Key + ")"
	default:
		name += "(" + q.Symbol + ")"
	}
	labelTellsKind := f.label != f.Name || strings.Contains(f.label, "bound") // as NAME-upper does
	if f.Kind == theory.Approximation || f.Kind == theory.Bound && !labelTellsKind {
		name += " (" + figure.Claim(f.Formula) + ")"
	}
	return name
}

func outcomeColumn(outcome verdict.Outcome) string {
	return pad(string(outcome), len(verdict.Inconclusive)+1)
}

// outcomeStyles are the styles of package chart that are green and red.
var outcomeStyles = map[verdict.Outcome]int{verdict.Agrees: 3, verdict.Differs: 2}

func (c console) verdict(outcome verdict.Outcome, text string) []string {
	lines := c.wrap(outcomeColumn(outcome), text, mostItemRows)
	if style, ok := outcomeStyles[outcome]; ok && c.colour {
		lines[0] = chart.Paint(string(outcome), style) + strings.TrimPrefix(lines[0], string(outcome))
	}
	return lines
}
