package chart

import (
	"image/color"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// look is what a style stands for.
type look struct {
	colour         color.NRGBA
	dashes         []vg.Length
	filled, hollow draw.GlyphDrawer

	escape, stroke, dot string // in a terminal
}

// looks has the colours of Okabe and Ito, which colour-blind readers tell apart,
// with an indigo for their yellow, which is too pale for a thin line.
var looks = [Styles]look{
	{rgb(0x0072b2), nil, draw.CircleGlyph{}, draw.RingGlyph{}, "34", "-", "o"},
	{rgb(0x000000), nil, draw.BoxGlyph{}, draw.SquareGlyph{}, "39", ".", "#"},
	{rgb(0xd55e00), []vg.Length{6, 2.5}, draw.PyramidGlyph{}, draw.TriangleGlyph{}, "31", "-", "*"},
	{rgb(0x009e73), []vg.Length{1.2, 1.8}, diamond{true}, diamond{}, "32", "~", "x"},
	{rgb(0xcc79a7), []vg.Length{7, 2, 1.2, 2}, draw.CircleGlyph{}, draw.RingGlyph{}, "35", "=", "@"},
	{rgb(0xe69f00), []vg.Length{3, 2}, draw.BoxGlyph{}, draw.SquareGlyph{}, "33", ":", "%"},
	{rgb(0x56b4e9), []vg.Length{12, 3}, draw.PyramidGlyph{}, draw.TriangleGlyph{}, "36", "'", "&"},
	{rgb(0x332288), []vg.Length{7, 2, 1.2, 2, 1.2, 2}, diamond{true}, diamond{}, "95", "^", "$"},
}

var neutral = look{rgb(0x777777), nil, draw.CircleGlyph{}, draw.RingGlyph{}, "2", "_", "o"}

func lookOf(style int) look {
	if style < 0 {
		return neutral
	}
	return looks[style%Styles]
}

func rgb(hex uint32) color.NRGBA {
	return color.NRGBA{R: uint8(hex >> 16), G: uint8(hex >> 8), B: uint8(hex), A: 255}
}

type diamond struct{ filled bool }

// DrawGlyph implements draw.GlyphDrawer.
func (d diamond) DrawGlyph(c *draw.Canvas, style draw.GlyphStyle, at vg.Point) {
	r := 1.25 * style.Radius
	var path vg.Path
	path.Move(at.Add(vg.Point{X: r}))
	for _, corner := range []vg.Point{{Y: r}, {X: -r}, {Y: -r}} {
		path.Line(at.Add(corner))
	}
	path.Close()
	if d.filled {
		c.Fill(path)
		return
	}
	c.SetLineStyle(draw.LineStyle{Color: style.Color, Width: 0.5})
	c.Stroke(path)
}
