package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"mgsim/internal/analysis/theory"
	"mgsim/internal/analysis/verdict"
	"mgsim/internal/present/chart"
	"mgsim/internal/run/result"
)

// The size of a summary. Warnings and verdicts may take it from rows to mostRows.
const (
	rows, mostRows = 23, 29
	levelRows      = 10
)

func (r *run) screen(t terminal) []string {
	lines := append([]string{t.heading(r.name, r.extent())}, r.comparison(t)...)
	for _, q := range averages {
		if e := average(r.result, q.key); e != nil {
			text := estimateWords(e)
			if formulas := r.formulasOf(q.key); len(formulas) > 0 && formulas[0].Kind != theory.Bound {
				text += fmt.Sprintf("; %s gives %s", formulas[0].label, number(formulas[0].Value, 4))
			}
			lines = append(lines, t.wrap(q.key+": ", text, 1)...)
		}
	}
	var warnings []string
	if r.result != nil {
		warnings = t.warnings(r.result.Warnings, mostRows-len(lines)-7)
	}
	used := len(lines) + len(warnings) + 1
	return slices.Concat(lines, []string{""}, r.verdictLines(t, rows-used, mostRows-used), warnings)
}

// warnings returns as many whole warnings as fit.
func (t terminal) warnings(warnings []string, room int) []string {
	var lines []string
	for i, warning := range warnings {
		more := t.wrap("warning: ", warning, 4)
		if len(lines)+len(more)+min(len(warnings)-1-i, 1) > room {
			return append(lines, fmt.Sprintf("warning: %d more in %s", len(warnings)-i, result.PageFile))
		}
		lines = append(lines, more...)
	}
	return lines
}

// yardstick returns the formula that the summary sets beside the tail, or none: an
// asymptote if there is one.
func (r *run) yardstick() []formula {
	formulas := r.formulasOf(theory.Tail)
	i := max(slices.IndexFunc(formulas, func(f formula) bool { return f.Kind == theory.Asymptote }), 0)
	return formulas[i:min(i+1, len(formulas))]
}

// comparison returns the table of the tail, with the plot at its left.
func (r *run) comparison(t terminal) []string {
	levels, beside := r.levels(theory.Tail), r.yardstick()
	if len(levels) == 0 {
		return []string{nothingSeen(tails[0], levels)}
	}
	table := [][]string{{"x", "P(Q > x)", "95% interval"}}
	for _, f := range beside {
		table[0] = append(table[0], strings.Replace(string(f.Kind), string(theory.Approximation), "approx.", 1), "ratio")
	}
	marks := map[string]string{}
	for _, l := range headline(levels, r.scenario.Levels) {
		p, lo, hi := interval(l.P, l.Lo, l.Hi, 4)
		if !l.Resolved {
			p, marks["?"] = p+"?", "? unresolved"
		}
		if l.deep {
			p, marks["$"] = p+"$", "$ deep tail"
		}
		row := []string{chart.Shorten(exactly(l.X), 10), p, lo + ".." + hi}
		if !bounded(l.Level) {
			row[2] = "none"
		}
		for _, f := range beside {
			row = append(row, number(f.at(l.X), 3), ratio(l.P, f.at(l.X)))
		}
		table = append(table, row)
	}
	right := columns(table, true)

	plot := r.tailPlot(tails[0], beside, logarithmic(levels))
	unlabel(&plot)
	for i, s := range plot.Series {
		if s.Shape == chart.Line {
			plot.Series[i].Style = exactStyle
		}
	}
	lines := right
	if room := t.width - width(right[0]) - 2; room >= 20 && !plot.Empty() {
		marks["o"] = "o resolved"
		lines = plot.Text(room, levelRows+2, t.colour)
		for i, bare := range plot.Text(room, levelRows+2, false)[:len(right)] {
			lines[i] += pad("", room+2-width(bare)) + right[i]
		}
	}
	for i, line := range lines {
		lines[i] = strings.TrimRight(line, " ")
	}
	legend := []string{marks["o"], marks["?"], marks["$"]}
	for _, f := range beside {
		legend = append(legend, ". "+f.title())
	}
	legend = slices.DeleteFunc(legend, func(item string) bool { return item == "" })
	return slices.Concat([]string{""}, lines, []string{chart.Shorten(strings.Join(legend, "   "), t.width)})
}

// unlabel takes the title and the legend from a plot, for which a screen has no room.
func unlabel(plot *chart.Plot) {
	plot.Title, plot.X.Label = "", "x"
	for i := range plot.Series {
		plot.Series[i].Label = ""
	}
}

// headline chooses the levels for the screen: those that the user asked for, the
// last resolved one, and then the roundest.
func headline(levels []level, asked []float64) []level {
	top := -1.0
	for _, l := range levels {
		if l.Resolved && !l.deep && l.P > 0 {
			top = l.X
		}
	}
	ranks := make([][]level, 5)
	for _, l := range levels {
		lead, _, _ := strings.Cut(fmt.Sprintf("%e", l.X), "e")
		rank := 4
		switch {
		case l.deep || slices.Contains(asked, l.X):
			rank = 0
		case l.X == top || l.X == 0:
			rank = 1
		case l.P == 0 && len(levels) > levelRows:
			continue
		case lead == "1.000000":
			rank = 2
		case lead == "2.000000" || lead == "5.000000":
			rank = 3
		}
		ranks[rank] = append(ranks[rank], l)
	}
	var chosen []level
	for rank, candidates := range ranks {
		room := levelRows - len(chosen)
		if rank == 0 && len(candidates) < len(levels) {
			room -= 3 // the run itself keeps some rows
		}
		if rank > 2 && len(candidates) > room {
			candidates = candidates[len(candidates)-min(len(candidates), int(math.Ceil(1.5*float64(room)))):]
		}
		chosen = append(chosen, spread(candidates, room)...)
	}
	slices.SortStableFunc(chosen, func(a, b level) int { return cmp.Compare(a.X, b.X) })
	return chosen
}

// verdictLines lists every verdict, the weightiest with their reasons: as many as
// fit in the rows wanted, and up to two of the first rank if the most rows allow.
func (r *run) verdictLines(t terminal, wanted, most int) []string {
	if len(r.formulas) == 0 {
		return []string{"No formula applies; `mgsim theory` says why."}
	}
	formulas := slices.Clone(r.formulas)
	slices.SortStableFunc(formulas, func(a, b formula) int { return r.rank(a) - r.rank(b) })
	for explained := len(formulas); ; explained-- {
		var lines []string
		for _, f := range formulas[:explained] {
			name := f.shortName()
			if f.Kind == theory.Bound {
				name += ", " + f.claim()
			}
			lines = append(lines, t.verdict(f.verdict.Verdict, name+": "+f.verdict.Reason)...)
		}
		for _, outcome := range []verdict.Outcome{verdict.Agrees, verdict.Differs, verdict.Inconclusive} {
			var names []string
			for _, f := range formulas[explained:] {
				if f.verdict.Verdict == outcome {
					names = append(names, f.shortName())
				}
			}
			if len(names) > 0 {
				lines = append(lines, t.verdict(outcome, strings.Join(names, ", "))...)
			}
		}
		if explained == 0 || len(lines) <= wanted || len(lines) <= most && explained <= 2 && r.rank(formulas[explained-1]) <= 1 {
			return lines
		}
	}
}

// rank orders formulas by how much their verdict matters, from 0.
func (r *run) rank(f formula) int {
	switch {
	case f.Kind == theory.Exact && f.verdict.Verdict == verdict.Differs:
		return 0
	case f.Of == theory.Tail && f.label == r.yardstick()[0].label:
		return 1
	case f.Kind == theory.Approximation:
		return 3
	case f.symbol() != "":
		return 2
	}
	return 1
}

// symbol returns that of the variable which a formula describes, unless it is the queue's content.
func (f formula) symbol() string {
	if i := slices.IndexFunc(tails, func(q quantity) bool { return q.key == f.Of }); i > 0 {
		return tails[i].symbol
	}
	return ""
}

func (f formula) shortName() string {
	if f.Of == theory.Tail || strings.Contains(f.label, f.Of) {
		return f.label
	}
	return f.label + "(" + cmp.Or(f.symbol(), f.Of) + ")"
}

func (t terminal) verdict(outcome verdict.Outcome, text string) []string {
	lines := t.wrap(pad(string(outcome), len(verdict.Inconclusive)+1), text, 4)
	if style, ok := map[verdict.Outcome]int{verdict.Agrees: 3, verdict.Differs: 2}[outcome]; ok && t.colour {
		lines[0] = chart.Paint(string(outcome), style) + lines[0][len(outcome):]
	}
	return lines
}
