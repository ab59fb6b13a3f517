package chart

import (
	"math"
	"slices"
	"strings"
	"unicode/utf8"

	"mgsim/internal/base/terminal"
)

// Sizes of a plot in text, in characters.
const (
	leastWidth, leastHeight = 20, 6
	labelLines              = 3  // the y axis's name, the x axis and its labels
	leastColumns            = 10 // inside the axes; a label that would leave fewer is dropped
	columnsPerLabel         = 5  // as in "1e12 "
	edge                    = " |"
	labelledEdge            = " +"
)

// Paint returns text in the terminal's colour for a style.
func Paint(text string, style int) string {
	return "\x1b[" + lookOf(style).escape + "m" + text + "\x1b[0m"
}

// Text draws the plot in lines of at most width characters: the title if there is
// one, height lines for the axes and their labels, and the legend. It is ASCII
// but for the labels. The least size is 20 by 6.
func (p Plot) Text(width, height int, colour bool) []string {
	width = max(width, leastWidth)
	rows := max(height, leastHeight) - labelLines
	f := p.frame()

	labels := make([]string, rows) // of the y axis, top row first
	margin := 0
	for _, t := range f.y.ticks(max(rows/2, 3)) {
		if t.label != "" && len(t.label)+len(edge)+leastColumns <= width {
			labels[rows-1-cell(t.share, rows)] = t.label
			margin = max(margin, len(t.label))
		}
	}
	columns := width - margin - len(edge)

	var lines []string
	if p.Title != "" {
		lines = append(lines, textLabel(p.Title, width))
	}
	lines = append(lines, textLabel(p.Y.Label, width))
	for i, row := range p.raster(f, columns, rows, colour) {
		left := strings.Repeat(" ", margin) + edge
		if labels[i] != "" {
			left = strings.Repeat(" ", margin-len(labels[i])) + labels[i] + labelledEdge
		}
		lines = append(lines, strings.TrimRight(left+strings.Join(row, ""), " "))
	}
	lines = append(lines, f.x.ruler(margin+len(edge), columns)...)
	return append(lines, p.textLegend(f, width, colour)...)
}

func textLabel(label string, width int) string { return terminal.Shorten(Unmarked(label), width) }

// cell returns which of some cells along an axis holds a share of it.
func cell(share float64, cells int) int { return int(math.Round(clamp(share) * float64(cells-1))) }

// raster returns the characters inside the axes, top row first.
func (p Plot) raster(f frame, columns, rows int, colour bool) [][]string {
	grid := make([][]string, rows)
	for i := range grid {
		grid[i] = slices.Repeat([]string{" "}, columns)
	}
	// A cell holds one character, so marks go over lines, and filled ones over hollow.
	for _, shape := range []Shape{Line, Rings, Dots} {
		for _, s := range p.Series {
			if s.Shape != shape {
				continue
			}
			for _, piece := range f.pieces(s) {
				if shape == Line {
					piece = trace(piece, columns, rows)
				}
				for _, at := range piece {
					grid[rows-1-cell(at.y, rows)][cell(at.x, columns)] = s.Character(colour)
				}
			}
		}
	}
	return grid
}

// trace returns spots along a line, no more than a cell apart.
func trace(line []spot, columns, rows int) []spot {
	spots := slices.Clone(line)
	for i := 1; i < len(line); i++ {
		a, b := line[i-1], line[i]
		steps := math.Ceil(max(math.Abs(b.x-a.x)*float64(columns), math.Abs(b.y-a.y)*float64(rows)))
		for step := range int(steps) {
			t := float64(step) / steps
			spots = append(spots, spot{x: a.x + t*(b.x-a.x), y: a.y + t*(b.y-a.y)})
		}
	}
	return spots
}

// Character returns what stands for the series in Text.
func (s Series) Character(colour bool) string {
	var c string
	switch s.Shape {
	case Line:
		c = s.look().stroke
	case Dots:
		c = s.look().dot
	case Rings:
		c = "?"
	}
	if colour {
		return Paint(c, s.Style)
	}
	return c
}

// ruler returns the line of a horizontal axis and the line of its labels.
func (s scale) ruler(indent, columns int) []string {
	width := indent + columns
	rule := []byte(strings.Repeat(" ", indent-1) + "+" + strings.Repeat("-", columns))
	labels := ""
	for _, t := range s.ticks(max(columns/columnsPerLabel, 3)) {
		at := indent + cell(t.share, columns)
		start := min(at-len(t.label)/2, width-len(t.label))
		if t.label != "" && start > len(labels) {
			rule[at] = '+'
			labels += strings.Repeat(" ", start-len(labels)) + t.label
		}
	}
	// The axis's name takes the end of the line, which leaves the labels their room.
	name := textLabel(s.Label, columns/2)
	if name != "" {
		name = " " + name
	}
	return []string{string(rule[:width-utf8.RuneCountInString(name)]) + name, labels}
}

// textLegend lists the entries that text can show, as many on a line as fit.
func (p Plot) textLegend(f frame, width int, colour bool) []string {
	const between = "  "
	var lines []string
	used := width // of the last line
	for _, e := range p.legend(f) {
		shown := slices.DeleteFunc(e.series, Series.isInterval)
		if len(shown) == 0 {
			continue
		}
		label := " " + textLabel(e.label, width-2)
		item := shown[len(shown)-1].Character(colour) + label
		size := 1 + utf8.RuneCountInString(label)
		if used+len(between)+size > width {
			lines = append(lines, item)
			used = size
		} else {
			lines[len(lines)-1] += between + item
			used += len(between) + size
		}
	}
	return lines
}
