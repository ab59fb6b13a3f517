package report

import (
	"fmt"
	"math"
	"net/url"
	"strings"

	"mgsim/internal/base/terminal"
	"mgsim/internal/present/chart"
	"mgsim/internal/run/folder"
)

// Limits on what the page of a sweep shows. Its CSV files have everything.
const (
	mostTailFigures = 6
	mostMarks       = 100 // on a curve against a swept key
	mostListed      = 500
	mostWarnings    = 8
)

func (s *sweep) page() page {
	first := s.points[0]
	about := section{
		Heading: "Scenario",
		Text: []string{fmt.Sprintf("The sweep varies %s. Its first point has %s:",
			strings.Join(s.Study.Keys, ", "), s.settings(first, s.Study.Keys, s.shortKey))},
		List: append(scenarioWords(first.Scenario), startWords(first.Scenario)),
	}
	return page{
		Title:    s.name,
		Subtitle: s.extent(),
		Warnings: s.warnings(mostWarnings),
		Sections: []section{about, s.tailSection(), s.pointSection(), s.reproduceSection()},
	}
}

func (s *sweep) tailSection() section {
	pictures, shown := s.tailPictures()
	if shown == 0 {
		return section{Heading: tail.Title, Text: []string{"No point has a curve to draw yet."}}
	}
	text := []string{tail.Label() + " is " + tail.Meaning + ". " + resolvedWords}
	if started := len(s.started()); shown < started {
		text = append(text, fmt.Sprintf("The figures show %d of the %d curves, chosen evenly; %s has them all.",
			shown, started, folder.EstimatesFile))
	}
	return section{Heading: tail.Title, Text: text, Pictures: pictures}
}

func (s *sweep) pointSection() section {
	listed := spread(s.points, mostListed)
	text := []string{"Each point's own report has its formulas and verdicts, and " +
		folder.VerdictsFile + " has all verdicts."}
	if len(listed) < len(s.points) {
		text = append(text, fmt.Sprintf("The table lists %d of the %d points, chosen evenly.", len(listed), len(s.points)))
	}
	overview := s.overview(listed, false)
	points := grid{Header: append(overview[0], "report")}
	for i, p := range listed {
		state := cell{Text: "not started"}
		if p.Result != nil {
			state = cell{Text: "unfinished", Link: "./" + url.PathEscape(p.Folder) + "/" + folder.PageFile}
			if p.Result.Complete {
				state.Text = "finished"
			}
		}
		points.Rows = append(points.Rows, row{Cells: append(cells(overview[i+1]...), state)})
	}
	return section{Heading: "Points", Text: text, Pictures: s.numberPictures(), Tables: []grid{points}}
}

// screen returns the summary: the tails of a few points in one plot, a row for each, and the warnings.
func (s *sweep) screen(c console) []string {
	const plotRows, widestValue = 11, 24
	lines := []string{c.heading(s.name, s.extent()), ""}
	points := spread(s.started(), chart.Styles)
	if len(points) == 0 {
		return append(lines, "No point has a result yet.")
	}
	plot := forScreen(compare(tail, points, make([]string, len(points))).Plot(), tail)
	for i := range plot.Series {
		plot.Series[i].Diamonds = false // the character is all that tells the points apart
	}
	if !plot.Empty() {
		lines = append(lines, plot.Text(c.width, plotRows, c.colour)...)
	}

	overview := s.overview(points, true)
	for _, row := range overview {
		for i := range s.Study.Keys {
			row[i] = terminal.Shorten(row[i], widestValue)
		}
	}
	for i, line := range align(overview, false) {
		mark := " "
		if i > 0 {
			mark = chart.Series{Shape: chart.Dots, Style: i - 1}.Character(c.colour)
		}
		lines = append(lines, mark+" "+terminal.Shorten(strings.TrimRight(line, " "), c.width-2))
	}
	if len(points) < len(s.points) {
		lines = append(lines, fmt.Sprintf("These are %d of the %d points; see %s and %s.",
			len(points), len(s.points), folder.EstimatesFile, folder.PageFile))
	}
	warnings := s.warnings(mostWarnings)
	if c.all {
		warnings = s.warnings(math.MaxInt)
	}
	return append(lines, c.warnings(warnings, mostRows-len(lines))...)
}
