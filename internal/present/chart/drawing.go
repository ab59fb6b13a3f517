package chart

import (
	"image/color"
	"math"

	"gonum.org/v1/plot/vg"
)

// Sizes in points. A figure spans the text of a page, and its 10-point labels can
// still be read when it shrinks to one column.
const (
	figureWidth vg.Length = 400
	axesHeight  vg.Length = 230
	border      vg.Length = 8
	gap         vg.Length = 4 // between a label and what it names

	titleSize  vg.Length = 11
	labelSize  vg.Length = 10
	legendSize vg.Length = 9

	majorTick vg.Length = 4
	minorTick vg.Length = 2

	legendRow    vg.Length = 14
	legendSample vg.Length = 26
	legendGap    vg.Length = 12 // between its columns

	curveWidth vg.Length = 1.2
	thinWidth  vg.Length = 0.6 // of the frame, bars, hollow marks and neutral lines
	gridWidth  vg.Length = 0.4
)

// The most labels that an axis has room for. Twelve decades get one at every second.
const mostLabelsX, mostLabelsY = 9, 10

// bandOpacity, out of 255, lets the grid and other bands show through.
const bandOpacity = 46

var (
	black    = rgb(0x000000)
	white    = rgb(0xffffff)
	gridGrey = rgb(0xe0e0e0)
)

// surface is what a figure is drawn on. Its origin is at the bottom left.
type surface interface {
	fill(path vg.Path, colour color.NRGBA)
	stroke(path vg.Path, pen pen)
	// write draws a line in black from the start of its baseline, to the right or upwards.
	write(line lettering, start vg.Point, upwards bool)
}

type pen struct {
	colour color.NRGBA
	width  vg.Length
	dashes []vg.Length
}

// drawing is a plot laid out on its page.
type drawing struct {
	plot   Plot
	frame  frame
	height vg.Length
	axes   vg.Rectangle

	entries       []entry
	legendLabels  []lettering
	legendColumns int
	columnWidth   vg.Length
}

// layOut stacks, from the bottom, the legend, the x axis's name and labels, the axes and the title.
func (p Plot) layOut() drawing {
	d := drawing{plot: p, frame: p.frame()}
	d.layOutLegend()

	var widestY, widestX vg.Length
	for _, t := range d.frame.y.ticks(mostLabelsY) {
		widestY = max(widestY, t.lettering().width)
	}
	for _, t := range d.frame.x.ticks(mostLabelsX) {
		widestX = max(widestX, t.lettering().width)
	}
	d.axes.Min = vg.Point{
		X: border + max(labelSize+2*gap+widestY+gap, widestX/2),
		Y: border + d.legendHeight() + 2*labelSize + 4*gap,
	}
	d.axes.Max = vg.Point{X: figureWidth - max(2*border, widestX/2+gap), Y: d.axes.Min.Y + axesHeight}
	d.height = d.axes.Max.Y + border + gap
	if p.Title != "" {
		d.height += titleSize + gap
	}
	return d
}

func (t tick) lettering() lettering { return typeset(Power(t.label), labelSize) }

func (d *drawing) layOutLegend() {
	const room = figureWidth - 2*border
	d.entries = d.plot.legend(d.frame)
	d.columnWidth = legendSample + gap + legendGap
	for _, e := range d.entries {
		label := typesetWithin(e.label, legendSize, room-legendSample-gap)
		d.legendLabels = append(d.legendLabels, label)
		d.columnWidth = max(d.columnWidth, legendSample+gap+label.width+legendGap)
	}
	fitting := int((room + legendGap) / d.columnWidth)
	d.legendColumns = max(min(fitting, len(d.entries)), 1)
}

func (d drawing) legendRows() int { return (len(d.entries) + d.legendColumns - 1) / d.legendColumns }

func (d drawing) legendHeight() vg.Length { return legendRow * vg.Length(d.legendRows()) }

func (d drawing) draw(s surface) {
	page := vg.Rectangle{Max: vg.Point{X: figureWidth, Y: d.height}}
	s.fill(page.Path(), white)
	d.drawAxes(s)
	for _, series := range d.plot.Series {
		for _, piece := range d.frame.pieces(series) {
			series.draw(s, d.axes, piece)
		}
	}
	s.stroke(d.axes.Path(), pen{colour: black, width: thinWidth})
	d.drawNames(s)
	d.drawLegend(s)
}

// at returns the point at shares of a box's width and height.
func at(box vg.Rectangle, x, y float64) vg.Point {
	size := box.Size()
	return box.Min.Add(vg.Point{X: size.X * vg.Length(x), Y: size.Y * vg.Length(y)})
}

// drawAxes draws the grid, the ticks, which point inwards, and their labels.
func (d drawing) drawAxes(s surface) {
	var grid, ticks vg.Path
	mark := func(t tick, foot, opposite, inwards vg.Point) {
		length := minorTick
		if t.label != "" {
			length = majorTick
			addLine(&grid, foot, opposite)
		}
		addLine(&ticks, foot, foot.Add(inwards.Scale(length)))
	}
	for _, t := range d.frame.x.ticks(mostLabelsX) {
		foot, label := at(d.axes, t.share, 0), t.lettering()
		mark(t, foot, at(d.axes, t.share, 1), vg.Point{Y: 1})
		s.write(label, foot.Sub(vg.Point{X: label.width / 2, Y: gap + labelSize}), false)
	}
	for _, t := range d.frame.y.ticks(mostLabelsY) {
		foot, label := at(d.axes, 0, t.share), t.lettering()
		mark(t, foot, at(d.axes, 1, t.share), vg.Point{X: 1})
		s.write(label, foot.Sub(vg.Point{X: gap + label.width, Y: capHeight * labelSize / 2}), false)
	}
	s.stroke(grid, pen{colour: gridGrey, width: gridWidth})
	s.stroke(ticks, pen{colour: black, width: thinWidth})
}

// drawNames writes the title and the names of the axes.
func (d drawing) drawNames(s surface) {
	middle := at(d.axes, 0.5, 0.5)

	title := typesetWithin(d.plot.Title, titleSize, figureWidth-2*border)
	left := min(middle.X-title.width/2, figureWidth-border-title.width)
	s.write(title, vg.Point{X: left, Y: d.axes.Max.Y + 2*gap}, false)

	x := typesetWithin(d.plot.X.Label, labelSize, d.axes.Size().X)
	s.write(x, vg.Point{X: middle.X - x.width/2, Y: d.axes.Min.Y - 2*(gap+labelSize)}, false)

	y := typesetWithin(d.plot.Y.Label, labelSize, axesHeight+2*border)
	s.write(y, vg.Point{X: border + labelSize, Y: middle.Y - y.width/2}, true)
}

// drawLegend fills its columns from the top, one after the other.
func (d drawing) drawLegend(s surface) {
	rows := d.legendRows()
	for i, e := range d.entries {
		columns := (len(d.entries) + rows - 1) / rows
		left := (figureWidth - d.columnWidth*vg.Length(columns) + legendGap) / 2
		column, row := i/rows, i%rows
		corner := vg.Point{X: left + d.columnWidth*vg.Length(column), Y: border + legendRow*vg.Length(rows-1-row)}
		box := vg.Rectangle{Min: corner, Max: corner.Add(vg.Point{X: legendSample, Y: legendSize})}
		for _, series := range e.series {
			sample := []spot{{x: 0.5, y: 0.5, hi: 1}}
			if series.Shape == Line || series.Shape == Band {
				sample = []spot{{x: 0, y: 0.5, hi: 1}, {x: 1, y: 0.5, hi: 1}}
			}
			series.draw(s, box, sample)
		}
		baseline := (1 - capHeight) * legendSize / 2
		s.write(d.legendLabels[i], corner.Add(vg.Point{X: legendSample + gap, Y: baseline}), false)
	}
}

// draw draws a piece of the series, with the box as the unit square.
func (series Series) draw(s surface, box vg.Rectangle, piece []spot) {
	look := series.look()
	thin := pen{colour: look.colour, width: thinWidth}
	var path vg.Path
	switch series.Shape {
	case Line:
		points := make([]vg.Point, len(piece))
		for i, p := range piece {
			points[i] = at(box, p.x, p.y)
		}
		addLine(&path, points...)
		if series.Style == Neutral {
			s.stroke(path, thin)
		} else {
			s.stroke(path, pen{colour: look.colour, width: curveWidth, dashes: look.dashes})
		}
	case Band:
		outline := make([]vg.Point, 2*len(piece)) // out along the lower edge, and back along the upper
		for i, p := range piece {
			outline[i] = at(box, p.x, p.lo)
			outline[len(outline)-1-i] = at(box, p.x, p.hi)
		}
		addLine(&path, outline...)
		path.Close()
		look.colour.A = bandOpacity
		s.fill(path, look.colour)
	case Bars:
		for _, p := range piece {
			addLine(&path, at(box, p.x, p.lo), at(box, p.x, p.hi))
		}
		s.stroke(path, thin)
	case Dots:
		s.fill(look.mark.path(box, piece), look.colour)
	case Rings:
		s.stroke(look.mark.path(box, piece), thin)
	}
}

// path returns the outlines of the marks at some spots, but for those that would overprint.
func (m mark) path(box vg.Rectangle, spots []spot) vg.Path {
	var path vg.Path
	var last vg.Point
	for i, p := range spots {
		centre := at(box, p.x, p.y)
		step := centre.Sub(last)
		if i > 0 && math.Hypot(step.X.Points(), step.Y.Points()) < 2*m.radius.Points() {
			continue
		}
		addLine(&path, m.outline(centre)...)
		path.Close()
		last = centre
	}
	return path
}

// addLine adds a line through some points to a path.
func addLine(path *vg.Path, points ...vg.Point) {
	path.Move(points[0])
	for _, p := range points[1:] {
		path.Line(p)
	}
}
