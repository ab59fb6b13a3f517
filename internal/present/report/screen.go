package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"mgsim/internal/analysis/theory"
	"mgsim/internal/base/terminal"
	"mgsim/internal/present/chart"
	"mgsim/internal/present/figure"
	"mgsim/internal/run/result"
)

const (
	levelRows        = 10
	screenDigits     = 4  // the most to which a level's estimate is given
	widestLevel      = 10 // in characters
	leastPlotWidth   = 20
	leastVerdictRows = 6 // two for each outcome, if only names are listed
)

// screen returns the summary: the verdicts, the curve, the single numbers and the warnings.
func (r *run) screen(c console) []string {
	head := []string{c.heading(r.name, r.extent()), ""}
	body := slices.Concat([]string{""}, r.curveLines(c), r.numberLines(c), r.delayLines(c))
	used := len(head) + len(body)
	warnings := c.warnings(r.warnings(), mostRows-used-leastVerdictRows)
	used += len(warnings)
	return slices.Concat(head, r.verdictLines(c, wantedRows-used, mostRows-used), body, warnings)
}

// shownQuantity returns the quantity whose curve the summary shows: the tail, unless the
// folder has only deep estimates of another.
func (r *run) shownQuantity() result.Quantity {
	for _, q := range result.Quantities {
		if len(r.curve(q)) > 0 {
			return q
		}
	}
	return tail
}

// yardstick returns the one formula that the summary sets beside a curve, or none: of those that are
// meant for such a queue and come near it, an asymptote if there is one, or else the first.
func (r *run) yardstick(q result.Quantity) []formula {
	formulas := only(r.curveFormulas(q), func(f formula) bool {
		return r.outsideRegime(f) == "" && !isAbsurd(f, r.curve(q))
	})
	i := max(slices.IndexFunc(formulas, func(f formula) bool { return f.Kind == theory.Asymptote }), 0)
	return formulas[i:min(i+1, len(formulas))]
}

// isAbsurd reports whether a formula is far off at every resolved level at which it has a value, as an
// asymptote is that sets in far beyond them.
func isAbsurd(f formula, levels []result.Joined) bool {
	const farOff = 1000 // a factor
	absurd := false
	for _, l := range levels {
		if !l.Resolved || l.P == 0 || l.X > f.Reach {
			continue
		}
		log10Ratio := f.Log10P(l.X) - math.Log10(l.P) // the value itself may be beyond float64
		if math.Abs(log10Ratio) <= math.Log10(farOff) {
			return false
		}
		absurd = absurd || !math.IsNaN(log10Ratio)
	}
	return absurd
}

// curveLines returns a table of some levels, with a plot at its left and a legend below.
func (r *run) curveLines(c console) []string {
	q := r.shownQuantity()
	levels := r.curve(q)
	if len(levels) == 0 {
		return []string{nothingSeen(q, levels)}
	}
	beside := r.yardstick(q)
	listed := r.headline(levels)
	lines := align(levelTable(q, listed, beside), true)

	plot := forScreen(r.figure(q, beside).Plot(), q)
	for i, s := range plot.Series {
		if s.Shape == chart.Line {
			plot.Series[i].Style = figure.ExactStyle // which is drawn with full stops
		}
	}
	const gap = 2
	room := c.width - width(lines[0]) - gap
	plotted := room >= leastPlotWidth && !plot.Empty()
	if plotted {
		table := lines
		height := levelRows + 2 // with the table's header and one more, for the labels of x
		lines = plot.Text(room, height, c.colour)
		uncoloured := plot.Text(room, height, false)
		for i, tableLine := range table {
			lines[i] += pad("", room+gap-width(uncoloured[i])) + tableLine
		}
		listed = levels
	}
	for i, line := range lines {
		lines[i] = strings.TrimRight(line, " ")
	}
	return append(lines, c.legend(r.legendItems(q, listed, beside, plotted))...)
}

// forScreen takes from a plot what a screen has no room for: its title, legend and long names.
func forScreen(plot chart.Plot, q result.Quantity) chart.Plot {
	plot.Title, plot.X.Label, plot.Y.Label = "", "x", q.Label()
	for i := range plot.Series {
		plot.Series[i].Label, plot.Series[i].Key = "", false
	}
	return plot
}

// The signs after an estimate.
const (
	unresolvedSign = "?"
	deepSign       = "$"
	adjustedSign   = "*" // from the plain run, by a better method than counting
)

func isAdjusted(l result.Joined) bool { return !l.Deep && methodOf(l) != string(result.Counting) }

func signs(l result.Joined) string {
	text := ""
	if !l.Resolved {
		text = unresolvedSign
	}
	switch {
	case l.Deep:
		text += deepSign
	case isAdjusted(l):
		text += adjustedSign
	}
	return text
}

func levelTable(q result.Quantity, levels []result.Joined, beside []formula) [][]string {
	header := []string{"x", q.Label(), "95% interval"}
	for _, f := range beside {
		header = append(header, strings.Replace(string(f.Kind), string(theory.Approximation), "approx.", 1), "ratio")
	}
	table := [][]string{header}
	for _, l := range levels {
		p, lo, hi := interval(l.Level, screenDigits)
		span := lo + ".." + hi
		if !figure.HasInterval(l.Level) {
			span = "none"
		}
		row := []string{terminal.Shorten(exactly(l.X), widestLevel), p + signs(l), span}
		for _, f := range beside {
			row = append(row, number(f.at(l.X), 3), ratio(l.P, f.at(l.X)))
		}
		table = append(table, row)
	}
	return table
}

// legendItems explains the signs that are in use.
func (r *run) legendItems(q result.Quantity, levels []result.Joined, beside []formula, plotted bool) []string {
	var items []string
	if plotted && slices.ContainsFunc(levels, func(l result.Joined) bool { return l.Resolved && !l.Deep }) {
		items = append(items, "o resolved")
	}
	if slices.ContainsFunc(levels, func(l result.Joined) bool { return !l.Resolved }) {
		items = append(items, unresolvedSign+" unresolved")
	}
	if i := slices.IndexFunc(levels, isAdjusted); i >= 0 {
		items = append(items, adjustedSign+" "+methodOf(levels[i]))
	}
	if slices.ContainsFunc(levels, isDeep) {
		items = append(items, deepSign+" deep tail")
	}
	for _, f := range beside {
		items = append(items, ". "+f.title())
	}
	if q.IsNumber() {
		items = append(items, figure.WithUnit("x is the buffer", r.levelUnit(q)))
	} else if unit := r.levelUnit(q); unit != "" {
		items = append(items, "x in "+unit)
	}
	return items
}

// legend puts as many items on a line as fit.
func (c console) legend(items []string) []string {
	const between = "   "
	var lines []string
	for _, item := range items {
		if last := len(lines) - 1; last >= 0 && width(lines[last]+between+item) <= c.width {
			lines[last] += between + terminal.Plain(item)
		} else {
			lines = append(lines, c.line(item))
		}
	}
	return lines
}

// How much a level deserves a row of the summary, from the most.
const (
	askedFor   = iota
	endOfCurve // 0, and the deepest resolved level
	evenDecade
	oddDecade
	twoOrFive // times a power of ten
	otherLevel
	merits
)

// headline chooses the levels for the screen.
func (r *run) headline(levels []result.Joined) []result.Joined {
	const keptForOthers = 3 // rows that the levels asked for leave to the rest
	deepest, _ := deepestResolved(levels)
	var byMerit [merits][]result.Joined
	for _, l := range levels {
		merit := r.meritOf(l, deepest.X)
		if l.P > 0 || merit <= endOfCurve || len(levels) <= levelRows {
			byMerit[merit] = append(byMerit[merit], l)
		}
	}
	var chosen []result.Joined
	for merit, candidates := range byMerit {
		room := levelRows - len(chosen)
		switch {
		case merit == askedFor && len(candidates) < len(levels):
			room -= keptForOthers
		case merit == oddDecade:
			candidates = candidates[:min(len(candidates), room)] // the curve bends at the low end
		case merit >= twoOrFive:
			candidates = candidates[max(len(candidates)-(3*room+1)/2, 0):] // a short curve is of most interest far out
		}
		chosen = append(chosen, spread(candidates, room)...)
	}
	slices.SortStableFunc(chosen, func(a, b result.Joined) int { return cmp.Compare(a.X, b.X) })
	return chosen
}

func (r *run) meritOf(l result.Joined, deepest float64) int {
	digits, _, _ := strings.Cut(fmt.Sprintf("%e", l.X), "e")
	// Without run.deep, the user chose the deep levels with `mgsim tail --at`.
	chosenByUser := l.Deep && r.Scenario.Deep == 0
	switch {
	case chosenByUser || slices.Contains(r.Levels, l.X):
		return askedFor
	case l.X == 0 || l.X == deepest:
		return endOfCurve
	case digits == "1.000000" && int(math.Round(math.Log10(l.X)))%2 == 0:
		return evenDecade
	case digits == "1.000000":
		return oddDecade
	case digits == "2.000000" || digits == "5.000000":
		return twoOrFive
	}
	return otherLevel
}

// numberLines returns a line for each single number, with its first formula that is no bound.
func (r *run) numberLines(c console) []string {
	var lines []string
	for _, q := range result.Quantities {
		estimate, found := r.number(q)
		if !found {
			continue
		}
		text := strings.TrimSpace(estimateWords(estimate.Level) + " " + r.unit(q.Unit))
		formulas := r.formulasOf(q)
		if len(formulas) > 0 && formulas[0].Kind != theory.Bound && r.outsideRegime(formulas[0]) == "" {
			text += fmt.Sprintf("; %s gives %s", formulas[0].label, number(formulas[0].Value, screenDigits))
		}
		lines = append(lines, c.wrap(q.Key+": ", text, 1)...)
	}
	return lines
}
