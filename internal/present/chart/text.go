package chart

import (
	"io"
	"math"
	"slices"
	"strings"
	"unicode/utf8"

	"mgsim/internal/base/terminal"
)

// Colour is terminal.Colour, but false for a guarded writer.
func Colour(w io.Writer) bool { return terminal.Raw(w) == w && terminal.Colour(w) }

// Paint returns text in the terminal's colour for a style.
func Paint(text string, style int) string {
	return "\x1b[" + lookOf(style).escape + "m" + text + "\x1b[0m"
}

// Text draws the plot in lines of at most width characters: the title if there is
// one, height lines for the axes and their labels, and the legend. It is ASCII
// but for the labels. The least size is 20 by 6.
func (p Plot) Text(width, height int, colour bool) []string {
	width, rows := max(width, 20), max(height, 6)-3
	f := p.frame()
	margins := make([]string, rows)
	margin := 0
	for _, t := range f.y.ticks(max(rows/2, 3)) {
		if t.label != "" && len(t.label) <= width-12 {
			margins[rows-1-cell(t.share, rows)] = t.label
			margin = max(margin, len(t.label))
		}
	}
	columns := width - margin - 2

	var lines []string
	if p.Title != "" {
		lines = append(lines, Shorten(p.Title, width))
	}
	lines = append(lines, Shorten(p.Y.Label, width))
	for i, row := range p.raster(f, columns, rows, colour) {
		edge := " |"
		if margins[i] != "" {
			edge = " +"
		}
		line := strings.Repeat(" ", margin-len(margins[i])) + margins[i] + edge + strings.Join(row, "")
		lines = append(lines, strings.TrimRight(line, " "))
	}
	lines = append(lines, f.x.ruler(margin+2, columns)...)
	return append(lines, p.textLegend(f, width, colour)...)
}

func cell(share float64, cells int) int {
	return min(max(int(math.Round(share*float64(cells-1))), 0), cells-1)
}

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
			put := func(x, y float64) { grid[rows-1-cell(y, rows)][cell(x, columns)] = s.Character(colour) }
			for _, piece := range f.pieces(s) {
				for i, b := range piece {
					put(b.x, b.y)
					if shape != Line || i == 0 {
						continue
					}
					a := piece[i-1]
					steps := math.Ceil(max(math.Abs(b.x-a.x)*float64(columns), math.Abs(b.y-a.y)*float64(rows)))
					for t := range int(steps) {
						put(a.x+(b.x-a.x)*float64(t)/steps, a.y+(b.y-a.y)*float64(t)/steps)
					}
				}
			}
		}
	}
	return grid
}

// Character returns what stands for the series in Text.
func (s Series) Character(colour bool) string {
	look := lookOf(s.Style)
	c := map[Shape]string{Line: look.stroke, Dots: look.dot, Rings: "?"}[s.Shape]
	if colour {
		return Paint(c, s.Style)
	}
	return c
}

// ruler returns the line of a horizontal axis and the line of its labels.
func (s scale) ruler(indent, columns int) []string {
	name := Shorten(s.Label, columns/2)
	room := indent + columns
	if name != "" {
		name = " " + name
	}
	rule := []byte(strings.Repeat(" ", indent-1) + "+" + strings.Repeat("-", columns))
	labels := ""
	for _, t := range s.ticks(max(columns/5, 3)) {
		at := indent + cell(t.share, columns)
		if start := min(at-len(t.label)/2, room-len(t.label)); t.label != "" && start > len(labels) {
			rule[at] = '+'
			labels += strings.Repeat(" ", start-len(labels)) + t.label
		}
	}
	// The axis's name takes the end of the line, which leaves the labels their room.
	return []string{string(rule[:room-utf8.RuneCountInString(name)]) + name, labels}
}

func (p Plot) textLegend(f frame, width int, colour bool) []string {
	var lines []string
	used := width
	for _, e := range p.legend(f, func(s Series) bool { return !s.spans() }) {
		label := Shorten(e.label, width-2)
		item, size := e.series[len(e.series)-1].Character(colour)+" "+label, 2+utf8.RuneCountInString(label)
		if used += 2 + size; used > width {
			lines, used = append(lines, item), size
		} else {
			lines[len(lines)-1] += "  " + item
		}
	}
	return lines
}
