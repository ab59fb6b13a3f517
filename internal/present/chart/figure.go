package chart

import (
	"image/color"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Sizes in points. A figure spans the text of a page, and its 10-point labels can
// still be read when it shrinks to one column.
const (
	figureWidth  vg.Length = 400
	axesHeight   vg.Length = 270
	border       vg.Length = 8
	legendRow    vg.Length = 14
	legendSample vg.Length = 26
	legendGap    vg.Length = 12
)

func textStyle(size vg.Length) text.Style {
	return text.Style{
		Color:   color.Black,
		Font:    font.Font{Typeface: "Liberation", Variant: "Sans", Size: size},
		Handler: plot.DefaultTextHandler,
	}
}

// fitted shortens text to a width.
func fitted(label string, style text.Style, width vg.Length) string {
	for n := 200; ; n-- {
		if short := Shorten(label, n); style.Width(short) <= width {
			return short
		}
	}
}

// figure is a plot laid out for gonum/plot, which sees the unit square only.
type figure struct {
	source Plot
	frame
	entries []entry
	columns int
	column  vg.Length
}

func (p Plot) figure() figure {
	g := figure{source: p, frame: p.frame()}
	g.entries = p.legend(g.frame, func(Series) bool { return true })
	room, style := figureWidth-2*border, textStyle(9)
	for i, e := range g.entries {
		g.entries[i].label = fitted(e.label, style, room-legendSample-4)
		g.column = max(g.column, legendSample+4+style.Width(g.entries[i].label)+legendGap)
	}
	g.columns = min(max(int((room+legendGap)/max(g.column, 1)), 1), max(len(g.entries), 1))
	return g
}

func (g figure) legendRows() int { return (len(g.entries) + g.columns - 1) / g.columns }

func (g figure) height() vg.Length {
	return axesHeight + legendRow*vg.Length(g.legendRows()) + 2*border
}

func (g figure) draw(canvas vg.Canvas) {
	c := draw.NewCanvas(canvas, figureWidth, g.height())
	c.SetColor(color.White)
	c.Fill(c.Path())

	p := plot.New()
	p.BackgroundColor = nil
	p.Title.TextStyle.Font, p.Title.Padding = textStyle(11).Font, 6
	p.Title.Text = fitted(g.source.Title, p.Title.TextStyle, figureWidth-2*border)
	setAxis(&p.X, g.x, 9, figureWidth-60)
	setAxis(&p.Y, g.y, 10, axesHeight-50)
	p.Add(g)
	p.Draw(draw.Crop(c, border, -border-4, g.height()-axesHeight-border+4, -border))

	left := (figureWidth - g.column*vg.Length(g.columns) + legendGap) / 2
	for i, e := range g.entries {
		rows := g.legendRows()
		corner := vg.Point{X: left + g.column*vg.Length(i/rows), Y: border + legendRow*vg.Length(rows-1-i%rows) - 2}
		box := draw.Canvas{Canvas: canvas, Rectangle: vg.Rectangle{Min: corner, Max: corner.Add(vg.Point{X: legendSample, Y: 10})}}
		for _, s := range e.series {
			sample := []spot{{0, 0.5, 0, 1}, {1, 0.5, 0, 1}}
			if s.Shape != Line && s.Shape != Band {
				sample = []spot{{0.5, 0.5, 0, 1}}
			}
			s.draw(box, sample)
		}
		style := textStyle(9)
		style.Handler.Draw(canvas, e.label, style, corner.Add(vg.Point{X: legendSample + 4, Y: 1.5}))
	}
}

func setAxis(a *plot.Axis, s scale, labels int, room vg.Length) {
	a.Min, a.Max, a.Padding = 0, 1, 0
	a.Label.TextStyle.Font, a.Label.Padding = textStyle(10).Font, 4
	a.Label.Text = fitted(s.Label, a.Label.TextStyle, room)
	a.Tick.Length = 5
	a.Tick.Label.Font, a.Tick.Label.Handler = textStyle(10).Font, powers{plot.DefaultTextHandler}
	var ticks plot.ConstantTicks
	for _, t := range s.ticks(labels) {
		ticks = append(ticks, plot.Tick{Value: min(max(t.share, 0), 1), Label: t.label})
	}
	a.Tick.Marker = ticks
}

// Plot implements plot.Plotter.
func (g figure) Plot(c draw.Canvas, p *plot.Plot) {
	var grid vg.Path
	for i, axis := range []plot.Axis{p.X, p.Y} {
		for _, t := range axis.Tick.Marker.Ticks(0, 1) {
			if t.IsMinor() {
				continue
			}
			ends := [2][2]vg.Point{{at(c, t.Value, 0), at(c, t.Value, 1)}, {at(c, 0, t.Value), at(c, 1, t.Value)}}[i]
			grid.Move(ends[0])
			grid.Line(ends[1])
		}
	}
	if len(grid) > 0 {
		c.SetLineStyle(draw.LineStyle{Color: color.Gray{Y: 0xe0}, Width: 0.4})
		c.Stroke(grid)
	}
	for _, s := range g.source.Series {
		for _, piece := range g.pieces(s) {
			s.draw(c, piece)
		}
	}
	c.SetLineStyle(p.X.LineStyle)
	c.Stroke(c.Path())
}

func at(c draw.Canvas, x, y float64) vg.Point { return vg.Point{X: c.X(x), Y: c.Y(y)} }

func (s Series) draw(c draw.Canvas, piece []spot) {
	look := lookOf(s.Style)
	line := draw.LineStyle{Color: look.colour, Width: 1.2, Dashes: look.dashes}
	var path vg.Path
	switch s.Shape {
	case Line:
		if s.Style == Neutral {
			line.Width = 0.7
		}
		path.Move(at(c, piece[0].x, piece[0].y))
		for _, p := range piece[1:] {
			path.Line(at(c, p.x, p.y))
		}
		c.SetLineStyle(line)
		c.Stroke(path)
	case Band:
		outline := make([]vg.Point, 2*len(piece))
		for i, p := range piece {
			outline[i], outline[len(outline)-1-i] = at(c, p.x, p.lo), at(c, p.x, p.hi)
		}
		look.colour.A = 46
		c.FillPolygon(look.colour, outline)
	case Bars:
		for _, p := range piece {
			path.Move(at(c, p.x, p.lo))
			path.Line(at(c, p.x, p.hi))
		}
		c.SetLineStyle(draw.LineStyle{Color: look.colour, Width: 0.4})
		c.Stroke(path)
	case Dots, Rings:
		glyph := draw.GlyphStyle{Color: look.colour, Radius: 2, Shape: look.filled}
		if s.Shape == Rings {
			glyph.Shape = look.hollow
		}
		for _, p := range piece {
			c.DrawGlyphNoClip(glyph, at(c, p.x, p.y))
		}
	}
}

// powers sets a tick's label such as 2e-3 as 2×10 with a raised −3.
type powers struct{ text.Handler }

const raisedSize = 0.75

func splitPower(label string) (base, power string) {
	base, power, found := strings.Cut(strings.ReplaceAll(label, "-", "−"), "e")
	if found {
		if base += "×10"; base == "1×10" {
			base = "10"
		}
	}
	return base, power
}

// Box implements text.Handler.
func (h powers) Box(label string, f font.Font) (width, height, depth vg.Length) {
	base, power := splitPower(label)
	width, height, depth = h.Handler.Box(base, f)
	raised, _, _ := h.Handler.Box(power, f)
	return width + raisedSize*raised, height + 2, depth
}

// Draw implements text.Handler.
func (h powers) Draw(c vg.Canvas, label string, style text.Style, at vg.Point) {
	base, power := splitPower(label)
	size := style.Font.Size
	face := h.Cache().Lookup(style.Font, size)
	at.X += vg.Length(style.XAlign) * style.Width(label)
	if style.YAlign == draw.YTop {
		at.Y -= 1.1 * size
	} else {
		at.Y -= 0.52 * size // gonum/plot has raised it by the descent
	}
	c.SetColor(style.Color)
	c.FillString(face, at, base)
	if power != "" {
		c.FillString(h.Cache().Lookup(style.Font, raisedSize*size), at.Add(vg.Point{X: face.Width(base), Y: 0.4 * size}), power)
	}
}
