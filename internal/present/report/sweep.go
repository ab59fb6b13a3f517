package report

import (
	"fmt"
	"net/url"
	"path/filepath"
	"slices"
	"strings"

	"mgsim/internal/present/chart"
	"mgsim/internal/run/campaign"
	"mgsim/internal/run/folder"
	"mgsim/internal/run/result"
	"mgsim/internal/run/scenario"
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
	plan   campaign.Plan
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
	if s.plan, err = campaign.ReadPlan(dir); err != nil {
		return nil, err
	}
	first, err := campaign.ReadPlan(filepath.Join(dir, study.Points[0].Folder))
	s.plan.Merged = first.Merged // only the points know them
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

// settings names a point by its values of the keys with the given numbers.
func (s *sweep) settings(p point, keys []int) string {
	var words []string
	for _, i := range keys {
		words = append(words, s.shortKey(i)+" = "+p.Values[i])
	}
	return strings.Join(words, ", ")
}

// keysBut returns the numbers of the swept keys, but for one.
func (s *sweep) keysBut(key int) []int {
	var keys []int
	for i := range s.study.Keys {
		if i != key {
			keys = append(keys, i)
		}
	}
	return keys
}

func (s *sweep) allKeys() []int { return s.keysBut(-1) }

// mainKey returns the number of the key with the most values, the last of equals.
func (s *sweep) mainKey() (key int) {
	most := 0
	for i := range s.study.Keys {
		values := map[string]bool{}
		for _, p := range s.points {
			values[p.Values[i]] = true
		}
		if len(values) >= most {
			key, most = i, len(values)
		}
	}
	return key
}

// families splits the started points into lists along which only one key varies.
func (s *sweep) families(key int) [][]point {
	var families [][]point
	place := map[string]int{}
	for _, p := range s.started() {
		others := fmt.Sprintf("%q%q", p.Values[:key], p.Values[key+1:])
		if _, ok := place[others]; !ok {
			place[others], families = len(families), append(families, nil)
		}
		families[place[others]] = append(families[place[others]], p)
	}
	return families
}

// overview returns a table with a row for each of the points.
func (s *sweep) overview(points []point, words func(*result.Estimate) string) [][]string {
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
				text = words(e)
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
			where = s.settings(points[text][0], s.allKeys())
		}
		warnings = append(warnings, "at "+where+": "+text)
	}
	if len(texts) > listed {
		warnings = append(warnings, fmt.Sprintf("the reports of the points have %d more", len(texts)-listed))
	}
	return warnings
}

func (s *sweep) page() page {
	first := s.points[0]
	about := section{Heading: "Scenario", List: append(scenarioWords(first.Scenario), startWords(first.Scenario)), Text: []string{
		fmt.Sprintf("The sweep varies %s. Its first point has %s:", strings.Join(s.study.Keys, ", "), s.settings(first, s.allKeys()))}}

	figures, shown := s.tailFigures()
	tail := section{Heading: tails[0].heading, Figures: figures, Text: []string{"No point has a curve to draw yet."}}
	if shown > 0 {
		tail.Text = []string{tails[0].probability() + " is " + tails[0].meaning + ". " + resolvedWords}
	}
	if started := len(s.started()); shown > 0 && shown < started {
		tail.Text = append(tail.Text, fmt.Sprintf("The figures show %d of the %d curves, chosen evenly; %s has them all.", shown, started, sweepTableFile))
	}
	listed := spread(s.points, mostListed)
	table := s.overview(listed, estimateWords)
	points := section{Heading: "Points", Tables: []grid{{Header: append(table[0], "report")}},
		Text: []string{"Each point's own report has its formulas and verdicts."}}
	if len(listed) < len(s.points) {
		points.Text = append(points.Text, fmt.Sprintf("The table lists %d of the %d points, chosen evenly.", len(listed), len(s.points)))
	}
	for _, q := range averages {
		if f := s.averageFigure(q); !f.Plot.Empty() {
			points.Figures = append(points.Figures, f)
		}
	}
	for i, p := range listed {
		state := cell{Text: "not started"}
		if p.result != nil {
			state = cell{Text: "unfinished", Link: "./" + url.PathEscape(p.Folder) + "/" + result.PageFile}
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
	plot := s.curves(points, s.allKeys())
	unlabel(&plot)
	if !plot.Empty() {
		lines = append(lines, plot.Text(t.width, 11, t.colour)...)
	}
	table := s.overview(points, func(e *result.Estimate) string {
		if e.Resolved {
			return number(e.Value, 3)
		}
		return number(e.Value, 3) + "?"
	})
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
		lines = append(lines, fmt.Sprintf("These are %d of the %d points; see %s and %s.", len(points), len(s.points), sweepTableFile, result.PageFile))
	}
	return append(lines, t.warnings(s.warnings(), mostRows-len(lines))...)
}
