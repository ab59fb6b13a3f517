package chart

import (
	"cmp"
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot/vg"
)

// Sizes in points. A figure spans the text of a page, and its 10-point labels can
// still be read when it shrinks to one column.
const (
	figureWidth vg.Length = 400
	axesHeight  vg.Length = 230
	panelGap    vg.Length = 14 // room for the labels of two axes that end there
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
	panels []panel // the plot's own, and those below it
	height vg.Length

	entries       []entry
	legendLabels  []lettering
	legendColumns int
	columnWidth   vg.Length
}

// panel is one pair of axes.
type panel struct {
	Plot
	frame frame
	axes  vg.Rectangle
}

func (p panel) share() float64 { return cmp.Or(p.Height, 1) }

// ticksX returns as many labels as fit side by side.
func (p panel) ticksX() []tick {
	const (
		leastWidth = 310 // of the axes, in points, beside wide labels of y
		fewest     = 3
	)
	for most := mostLabelsX; ; most-- {
		ticks := p.frame.x.ticks(most)
		labelled := slices.DeleteFunc(slices.Clone(ticks), func(t tick) bool { return t.label == "" })
		fits := true
		for i := 1; i < len(labelled); i++ {
			a, b := labelled[i-1], labelled[i]
			fits = fits && a.lettering().width/2+b.lettering().width/2 < leastWidth*vg.Length(b.share-a.share)
		}
		if fits || most == fewest {
			return ticks
		}
	}
}

func (p panel) ticksY() []tick {
	const least = 5 // labels, even on a low panel
	return p.frame.y.ticks(max(int(mostLabelsY*p.share()), least))
}

// layOut stacks, from the bottom, the legend, the x axis's name and labels, the panels and the title.
func (p Plot) layOut() drawing {
	d := drawing{plot: p, panels: []panel{{Plot: p, frame: p.frame()}}}
	for _, below := range p.Below {
		d.panels = append(d.panels, panel{Plot: below, frame: frame{x: d.panels[0].frame.x, y: below.frame().y}})
	}
	d.layOutLegend()

	var widestY, widestX vg.Length
	for _, panel := range d.panels {
		for _, t := range panel.ticksY() {
			widestY = max(widestY, t.lettering().width)
		}
	}
	for _, t := range d.panels[0].ticksX() {
		widestX = max(widestX, t.lettering().width)
	}
	left, right := border+max(labelSize+2*gap+widestY+gap, widestX/2), figureWidth-max(2*border, widestX/2+gap)
	bottom := border + d.legendHeight() + 2*labelSize + 4*gap
	for i, panel := range slices.Backward(d.panels) {
		top := bottom + axesHeight*vg.Length(panel.share())
		d.panels[i].axes = vg.Rectangle{Min: vg.Point{X: left, Y: bottom}, Max: vg.Point{X: right, Y: top}}
		bottom = top + panelGap
	}
	d.height = d.panels[0].axes.Max.Y + border + gap
	if p.Title != "" {
		d.height += titleSize + gap
	}
	return d
}

func (t tick) lettering() lettering { return typeset(Power(t.label), labelSize) }

func (d *drawing) layOutLegend() {
	const room = figureWidth - 2*border
	for _, panel := range d.panels {
		d.entries = panel.addEntries(d.entries, panel.frame)
	}
	d.entries = withLabels(d.entries)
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
	for i, panel := range d.panels {
		panel.draw(s, i == len(d.panels)-1)
	}
	d.drawNames(s)
	d.drawLegend(s)
}

// draw draws a panel. Only the lowest has the labels of the x axis.
func (p panel) draw(s surface, lowest bool) {
	p.drawAxes(s, lowest)
	for _, series := range p.Series {
		for _, piece := range p.frame.pieces(series) {
			series.draw(s, p.axes, piece)
		}
	}
	s.stroke(p.axes.Path(), pen{colour: black, width: thinWidth})
	for _, note := range p.Notes {
		text := typeset(note.Text, labelSize)
		offset := map[Side]vg.Point{
			Above: {X: -text.width / 2, Y: gap},
			Left:  {X: -text.width - gap, Y: -capHeight * labelSize / 2},
			Right: {X: gap, Y: -capHeight * labelSize / 2},
		}[note.Side]
		s.write(text, at(p.axes, p.frame.x.share(note.At.X), p.frame.y.share(note.At.Y)).Add(offset), false)
	}
	name := typesetWithin(p.Y.Label, labelSize, p.axes.Size().Y+2*border)
	s.write(name, vg.Point{X: border + labelSize, Y: at(p.axes, 0, 0.5).Y - name.width/2}, true)
}

// at returns the point at shares of a box's width and height.
func at(box vg.Rectangle, x, y float64) vg.Point {
	size := box.Size()
	return box.Min.Add(vg.Point{X: size.X * vg.Length(x), Y: size.Y * vg.Length(y)})
}

// drawAxes draws the grid, the ticks, which point inwards, and their labels.
func (p panel) drawAxes(s surface, lowest bool) {
	var grid, ticks vg.Path
	mark := func(t tick, foot, opposite, inwards vg.Point) {
		length := minorTick
		if t.label != "" {
			length = majorTick
			addLine(&grid, foot, opposite)
		}
		addLine(&ticks, foot, foot.Add(inwards.Scale(length)))
	}
	for _, t := range p.ticksX() {
		foot, label := at(p.axes, t.share, 0), t.lettering()
		mark(t, foot, at(p.axes, t.share, 1), vg.Point{Y: 1})
		if lowest {
			s.write(label, foot.Sub(vg.Point{X: label.width / 2, Y: gap + labelSize}), false)
		}
	}
	for _, t := range p.ticksY() {
		foot, label := at(p.axes, 0, t.share), t.lettering()
		mark(t, foot, at(p.axes, 1, t.share), vg.Point{X: 1})
		s.write(label, foot.Sub(vg.Point{X: gap + label.width, Y: capHeight * labelSize / 2}), false)
	}
	s.stroke(grid, pen{colour: gridGrey, width: gridWidth})
	s.stroke(ticks, pen{colour: black, width: thinWidth})
}

// drawNames writes the title and the name of the x axis.
func (d drawing) drawNames(s surface) {
	top, bottom := at(d.panels[0].axes, 0.5, 1), d.panels[len(d.panels)-1].axes

	title := typesetWithin(d.plot.Title, titleSize, figureWidth-2*border)
	left := min(top.X-title.width/2, figureWidth-border-title.width)
	s.write(title, vg.Point{X: left, Y: top.Y + 2*gap}, false)

	x := typesetWithin(d.plot.X.Label, labelSize, bottom.Size().X)
	s.write(x, vg.Point{X: top.X - x.width/2, Y: bottom.Min.Y - 2*(gap+labelSize)}, false)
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
