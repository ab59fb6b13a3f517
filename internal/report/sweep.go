package report

import (
	"fmt"
	"math"
	"net/url"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"mgsim/internal/chart"
	"mgsim/internal/folder"
	"mgsim/internal/result"
	"mgsim/internal/scenario"
	"mgsim/internal/theory"
)

// Limits on what the page of a sweep shows. Its CSV file has everything.
const (
	mostFigures = 6
	mostMarks   = 100 // on a curve against a swept key
	mostListed  = 500
)

// sweep is the results of a study's points.
type sweep struct {
	name   string
	study  *scenario.Study
	file   []byte
	origin origin
	points []point
}

type point struct {
	scenario.Point
	result *result.Result // nil if it has none yet
}

func openSweep(name, dir string, study *scenario.Study) (s *sweep, err error) {
	s = &sweep{name: name, study: study}
	if s.file, err = study.TOML(); err != nil {
		return nil, err
	}
	for _, p := range study.Points {
		var r *result.Result
		if own := filepath.Join(dir, p.Folder); folder.Has(own, result.File) {
			if r, err = result.Read(own); err != nil {
				return nil, err
			}
		}
		s.points = append(s.points, point{p, r})
	}
	if s.origin, err = readOrigin(dir); err != nil {
		return nil, err
	}
	first, err := readOrigin(filepath.Join(dir, study.Points[0].Folder))
	s.origin.Merged = first.Merged // only the points know them
	return s, err
}

// started returns the points that have a result.
func (s *sweep) started() []point {
	return slices.DeleteFunc(slices.Clone(s.points), func(p point) bool { return p.result == nil })
}

func (s *sweep) extent() string {
	finished := 0
	for _, p := range s.started() {
		if p.result.Complete {
			finished++
		}
	}
	text := "a sweep of " + counted(len(s.points), "point")
	if finished < len(s.points) {
		text += fmt.Sprintf(", %d finished", finished)
	}
	return text
}

// shortKey returns the shortest end of a swept key that no other one has.
func (s *sweep) shortKey(i int) string {
	parts := strings.Split(s.study.Keys[i], ".")
	for n := len(parts) - 1; n > 0; n-- {
		end := "." + strings.Join(parts[n:], ".")
		if !slices.ContainsFunc(s.study.Keys, func(key string) bool { return key != s.study.Keys[i] && strings.HasSuffix(key, end) }) {
			return end[1:]
		}
	}
	return s.study.Keys[i]
}

// settings names a point by its values of the keys from first up to but without end.
func (s *sweep) settings(p point, first, end int) string {
	var words []string
	for i := first; i < end; i++ {
		words = append(words, s.shortKey(i)+" = "+p.Values[i])
	}
	return strings.Join(words, ", ")
}

// families splits the started points into lists along which only the last key varies.
func (s *sweep) families() [][]point {
	var families [][]point
	last := len(s.study.Keys) - 1
	for _, p := range s.started() {
		if n := len(families); n == 0 || !slices.Equal(families[n-1][0].Values[:last], p.Values[:last]) {
			families = append(families, nil)
		}
		families[len(families)-1] = append(families[len(families)-1], p)
	}
	return families
}

// curves draws the tails of at most chart.Styles points, named by their keys from first on.
func (s *sweep) curves(points []point, first int) chart.Plot {
	plot := chart.Plot{Title: s.name, X: chart.Axis{Label: "level x"}, Y: chart.Axis{Label: tails[0].probability(), Log: true}}
	for style, p := range points {
		levels := (&run{result: p.result}).levels(theory.Tail)
		plot.X.Log = plot.X.Log || logarithmic(levels)
		label := s.settings(p, first, len(s.study.Keys))
		n := names{resolved: label}
		if _, ok := deepestResolved(p.result.Tail); !ok {
			n.unresolved = label
		}
		series := estimateSeries(levels, n, style, style, one)
		plot.Series = append(plot.Series, slices.DeleteFunc(series, func(s chart.Series) bool { return s.Shape == chart.Bars })...)
	}
	return plot
}

// asymptotes returns a line for each point whose tail has an asymptote.
func (s *sweep) asymptotes(points []point, first int) []chart.Series {
	var lines []chart.Series
	for style, p := range points {
		formulas, _ := theory.For(p.Model)
		i := slices.IndexFunc(formulas, func(f theory.Formula) bool { return f.Of == theory.Tail && f.Kind == theory.Asymptote })
		if i < 0 {
			continue
		}
		line := chart.Series{Label: s.settings(p, first, len(s.study.Keys)), Style: style, Clipped: true}
		for _, l := range p.result.Tail {
			line.Points = append(line.Points, chart.Point{X: l.X, Y: formula{Formula: formulas[i]}.at(l.X)})
		}
		lines = append(lines, line)
	}
	return lines
}

// tailFigures returns one figure if it can hold all curves, or else one a family.
func (s *sweep) tailFigures() (figures []figure, shown int) {
	groups, first := [][]point{s.started()}, 0
	if families := s.families(); len(groups[0]) > chart.Styles && len(families) < len(groups[0]) {
		groups, first = spread(families, mostFigures), len(s.study.Keys)-1
	}
	for i, group := range groups {
		points := spread(group, chart.Styles)
		f := figure{theory.Tail, "Filled marks are resolved, and lie in their 95% interval; hollow ones are not.", s.curves(points, first)}
		if f.Plot.Empty() {
			continue
		}
		if lines := s.asymptotes(points, first); len(lines) > 0 {
			f.Plot.Series, f.Caption = append(f.Plot.Series, lines...), f.Caption+" Lines are asymptotes."
		}
		if first > 0 {
			f.Plot.Title = s.settings(points[0], 0, first)
		}
		if i > 0 {
			f.Name += fmt.Sprint("-", i+1)
		}
		figures, shown = append(figures, f), shown+len(points)
	}
	return figures, shown
}

// averageFigure draws the mean or the loss against the last key, if its values are numbers.
func (s *sweep) averageFigure(q quantity) figure {
	last := len(s.study.Keys) - 1
	f := figure{q.key, q.heading + " with its 95% interval. Hollow marks are unresolved.",
		chart.Plot{Title: s.name, X: chart.Axis{Label: s.study.Keys[last]}, Y: chart.Axis{Label: strings.ToLower(q.heading), Log: true}}}
	families := s.families()
	least, most, thinned := math.Inf(1), math.Inf(-1), len(families) > chart.Styles
	for style, family := range spread(families, chart.Styles) {
		var levels []level
		thinned = thinned || len(family) > mostMarks
		for _, p := range spread(family, mostMarks) {
			x, err := strconv.ParseFloat(p.Values[last], 64)
			if e := average(p.result, q.key); err == nil && e != nil && !math.IsInf(x, 0) {
				// Like deep levels, these lie far apart and want bars.
				levels = append(levels, level{result.Level{X: x, P: e.Value, Lo: e.Lo, Hi: e.Hi, Resolved: e.Resolved}, true})
				least, most = min(least, x), max(most, x)
			}
		}
		label := s.settings(family[0], 0, last)
		f.Plot.Series = append(f.Plot.Series, estimateSeries(levels, names{deep: label, deepUnresolved: label}, style, style, one)...)
	}
	if f.Plot.X.Log = least > 0 && most >= 30*least; least >= most {
		f.Plot.Series = nil
	}
	if thinned {
		f.Caption += " It shows an even sample of the points."
	}
	return f
}

// overview returns a table with a row for each of the points.
func (s *sweep) overview(points []point) [][]string {
	table := [][]string{nil}
	for i := range s.study.Keys {
		table[0] = append(table[0], s.shortKey(i))
	}
	table[0] = append(table[0], "load", "resolved to x", "P(Q > x) there")
	shown := slices.DeleteFunc(slices.Clone(averages), func(q quantity) bool {
		return !slices.ContainsFunc(points, func(p point) bool { return average(p.result, q.key) != nil })
	})
	for _, q := range shown {
		table[0] = append(table[0], q.key)
	}
	for _, p := range points {
		row := append(slices.Clone(p.Values), fmt.Sprintf("%.4g", p.Model.Load()), "", "")
		if p.result != nil {
			row[len(row)-2] = "none"
			if l, ok := deepestResolved(p.result.Tail); ok {
				row[len(row)-2], row[len(row)-1] = exactly(l.X), number(l.P, 3)
			}
		}
		for _, q := range shown {
			text := ""
			if e := average(p.result, q.key); e != nil {
				text = estimateWords(e)
			}
			row = append(row, text)
		}
		table = append(table, row)
	}
	return table
}

// warnings returns those of the points, once each, the first few only.
func (s *sweep) warnings() []string {
	const listed = 8
	var texts []string
	points := map[string][]point{}
	for _, p := range s.started() {
		for _, text := range p.result.Warnings {
			if points[text] == nil {
				texts = append(texts, text)
			}
			points[text] = append(points[text], p)
		}
	}
	var warnings []string
	for _, text := range texts[:min(len(texts), listed)] {
		where := counted(len(points[text]), "point")
		if len(points[text]) == 1 {
			where = s.settings(points[text][0], 0, len(s.study.Keys))
		}
		warnings = append(warnings, "At "+where+": "+text)
	}
	if len(texts) > listed {
		warnings = append(warnings, fmt.Sprintf("The reports of the points have %d more.", len(texts)-listed))
	}
	return warnings
}

func (s *sweep) page() page {
	first, keys := s.points[0], len(s.study.Keys)
	about := section{Heading: "Scenario", List: append(scenarioWords(first.Scenario), startWords(first.Scenario)), Text: []string{
		fmt.Sprintf("The sweep varies %s. Its first point has %s:", strings.Join(s.study.Keys, ", "), s.settings(first, 0, keys))}}

	figures, shown := s.tailFigures()
	tail := section{Heading: tails[0].heading, Figures: figures, Text: []string{"No point has a curve to draw yet."}}
	if shown > 0 {
		tail.Text = []string{tails[0].probability() + " is " + tails[0].meaning + ". " + resolvedWords}
	}
	if started := len(s.started()); shown > 0 && shown < started {
		tail.Text = append(tail.Text, fmt.Sprintf("The figures show %d of the %d curves, chosen evenly; %s has them all.", shown, started, sweepTableFile))
	}
	for _, q := range averages {
		if f := s.averageFigure(q); !f.Plot.Empty() {
			tail.Figures = append(tail.Figures, f)
		}
	}

	listed := spread(s.points, mostListed)
	table := s.overview(listed)
	points := section{Heading: "Points", Tables: []grid{{Header: append(table[0], "report")}},
		Text: []string{"Each point's own report has its formulas and verdicts."}}
	if len(listed) < len(s.points) {
		points.Text = append(points.Text, fmt.Sprintf("The table lists %d of the %d points, chosen evenly.", len(listed), len(s.points)))
	}
	for i, p := range listed {
		state := cell{Text: "not started"}
		if p.result != nil {
			state = cell{Text: "unfinished", Link: "./" + url.PathEscape(p.Folder) + "/" + PageFile}
			if p.result.Complete {
				state.Text = "finished"
			}
		}
		points.Tables[0].Rows = append(points.Tables[0].Rows, row{Cells: append(cells(table[i+1]...), state)})
	}
	return page{Title: s.name, Subtitle: s.extent(), Warnings: s.warnings(), Sections: []section{about, tail, points, s.reproduceSection()}}
}

func (s *sweep) screen(t terminal) []string {
	lines := []string{t.heading(s.name, s.extent()), ""}
	points := spread(s.started(), chart.Styles)
	if len(points) == 0 {
		return append(lines, "No point has a result yet.")
	}
	plot := s.curves(points, 0)
	unlabel(&plot)
	if !plot.Empty() {
		lines = append(lines, plot.Text(t.width, 11, t.colour)...)
	}
	table := s.overview(points)
	for _, row := range table {
		for i := range s.study.Keys {
			row[i] = chart.Shorten(row[i], 24)
		}
	}
	for i, line := range columns(table, false) {
		mark := " "
		if i > 0 {
			mark = chart.Series{Shape: chart.Dots, Style: i - 1}.Character(t.colour)
		}
		lines = append(lines, mark+" "+chart.Shorten(strings.TrimRight(line, " "), t.width-2))
	}
	if len(points) < len(s.points) {
		lines = append(lines, fmt.Sprintf("These are %d of the %d points; see %s and %s.", len(points), len(s.points), sweepTableFile, PageFile))
	}
	return append(lines, t.warnings(s.warnings(), max(rows-len(lines), 3))...)
}
