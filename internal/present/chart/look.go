package chart

import (
	"image/color"
	"math"

	"gonum.org/v1/plot/vg"
)

// look is what a style stands for.
type look struct {
	colour color.NRGBA
	dashes []vg.Length
	mark   mark

	// In a terminal:
	escape string // the code of its colour
	stroke string // the character of a line
	dot    string // the character of a filled mark
}

// looks has the colours of Okabe and Ito, which colour-blind readers tell apart,
// with an indigo for their yellow, which is too pale for a thin line.
var looks = [Styles]look{
	{colour: rgb(0x0072b2), mark: circle, escape: "34", stroke: "-", dot: "o"},
	{colour: rgb(0x000000), mark: square, escape: "39", stroke: ".", dot: "#"},
	{colour: rgb(0xd55e00), dashes: []vg.Length{6, 2.5}, mark: triangleUp, escape: "31", stroke: "-", dot: "*"},
	{colour: rgb(0x009e73), dashes: []vg.Length{1.2, 1.8}, mark: triangleDown, escape: "32", stroke: "~", dot: "x"},
	{colour: rgb(0xcc79a7), dashes: []vg.Length{7, 2, 1.2, 2}, mark: circle, escape: "35", stroke: "=", dot: "@"},
	{colour: rgb(0xe69f00), dashes: []vg.Length{3, 2}, mark: square, escape: "33", stroke: ":", dot: "%"},
	{colour: rgb(0x56b4e9), dashes: []vg.Length{12, 3}, mark: triangleUp, escape: "36", stroke: "'", dot: "&"},
	{colour: rgb(0x332288), dashes: []vg.Length{7, 2, 1.2, 2, 1.2, 2}, mark: triangleDown,
		escape: "95", stroke: "^", dot: "+"},
}

var neutral = look{colour: rgb(0x777777), mark: circle, escape: "2", stroke: "_", dot: "o"}

func lookOf(style int) look {
	if style < 0 {
		return neutral
	}
	return looks[style%Styles]
}

func (s Series) look() look {
	l := lookOf(s.Style)
	if s.Dashes != 0 {
		l.dashes = lookOf(s.Dashes).dashes
	}
	if s.Diamonds {
		l.mark, l.dot = diamond, "$"
	}
	return l
}

func rgb(hex uint32) color.NRGBA {
	return color.NRGBA{R: uint8(hex >> 16), G: uint8(hex >> 8), B: uint8(hex), A: 255}
}

// mark is a regular polygon. The radii, in points, give all marks about the same weight.
type mark struct {
	corners int
	first   float64 // the direction of a corner, in turns from the right
	radius  vg.Length
}

var (
	circle       = mark{corners: 16, radius: 2}
	square       = mark{corners: 4, first: 1.0 / 8, radius: 2.4}
	diamond      = mark{corners: 4, radius: 2.7}
	triangleUp   = mark{corners: 3, first: 1.0 / 4, radius: 2.7}
	triangleDown = mark{corners: 3, first: 3.0 / 4, radius: 2.7}
)

// outline returns the corners of the mark at a place.
func (m mark) outline(centre vg.Point) []vg.Point {
	corners := make([]vg.Point, m.corners)
	for i := range corners {
		sin, cos := math.Sincos(2 * math.Pi * (m.first + float64(i)/float64(m.corners)))
		corners[i] = centre.Add(vg.Point{X: vg.Length(cos), Y: vg.Length(sin)}.Scale(m.radius))
	}
	return corners
}
