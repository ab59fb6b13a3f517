package chart

import (
	"fmt"
	"hash/crc32"
	"html"
	"image/color"
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/plot/vg"
)

// SVG returns the figure as one svg element, fit for a file or for a web page. Each
// line of text is a group of outlines, with the words as its aria-label.
func (p Plot) SVG() string {
	d := p.layOut()
	var s svgSurface
	d.draw(&s)

	var glyphs strings.Builder
	for i, c := range s.characters {
		fmt.Fprintf(&glyphs, `<path id="%s%d" d="%s"/>`+"\n", idPrefix, i, pathData(glyphOf(c).outline, 1))
	}
	// The drawing has y upwards, and SVG downwards.
	element := fmt.Sprintf(`<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" `+
		`width="%[1]gpt" height="%[2]gpt" viewBox="0 0 %[1]g %[2]g">`+"\n<defs>\n%s</defs>\n"+
		`<g transform="matrix(1 0 0 -1 0 %[2]g)">`+"\n%[4]s</g>\n</svg>\n",
		figureWidth, d.height, glyphs.String(), s.body.String())
	// The figures of one page must not share ids.
	return strings.ReplaceAll(element, idPrefix, fmt.Sprintf("g%x-", crc32.ChecksumIEEE([]byte(element))))
}

// idPrefix stands for the start of an id until the figure is complete. No label holds it.
const idPrefix = "\x00"

// hundredths is the precision of coordinates, in steps per point.
const hundredths = 100

// svgSurface writes elements. It defines each character once, which keeps a page small.
type svgSurface struct {
	body       strings.Builder
	characters []character // in the order of their ids
}

func (s *svgSurface) fill(path vg.Path, colour color.NRGBA) {
	fmt.Fprintf(&s.body, `<path d="%s" fill="%s"`, pathData(path, hundredths), hex(colour))
	if colour.A < math.MaxUint8 {
		fmt.Fprintf(&s.body, ` fill-opacity="%.2f"`, float64(colour.A)/math.MaxUint8)
	}
	s.body.WriteString("/>\n")
}

func (s *svgSurface) stroke(path vg.Path, p pen) {
	fmt.Fprintf(&s.body, `<path d="%s" fill="none" stroke="%s" stroke-width="%g"`,
		pathData(path, hundredths), hex(p.colour), p.width)
	if p.dashes != nil {
		fmt.Fprintf(&s.body, ` stroke-dasharray="%s"`, strings.Trim(fmt.Sprintf("%g", p.dashes), "[]"))
	}
	s.body.WriteString("/>\n")
}

func (s *svgSurface) write(line lettering, start vg.Point, upwards bool) {
	if line.text == "" {
		return
	}
	turn := ""
	if upwards {
		turn = " rotate(90)"
	}
	fmt.Fprintf(&s.body, `<g role="img" aria-label="%s" transform="translate(%.2f %.2f)%s">`,
		html.EscapeString(Unmarked(line.text)), start.X, start.Y, turn)
	for _, l := range line.letters {
		if len(glyphOf(l.character).outline) == 0 {
			continue
		}
		id := slices.Index(s.characters, l.character)
		if id < 0 {
			id = len(s.characters)
			s.characters = append(s.characters, l.character)
		}
		fmt.Fprintf(&s.body, `<use xlink:href="#%s%d" transform="matrix(%.4[3]g 0 0 %.4[3]g %.2[4]f %.3[5]g)"/>`,
			idPrefix, id, l.scale, l.at.X, l.at.Y)
	}
	s.body.WriteString("</g>\n")
}

func hex(c color.NRGBA) string { return fmt.Sprintf("#%02x%02x%02x", c.R, c.G, c.B) }

// pathData writes a path of lines and cubic curves, rounded to so many steps a unit.
func pathData(path vg.Path, steps float64) []byte {
	var data []byte
	add := func(command byte, points ...vg.Point) {
		data = append(data, command)
		for i, p := range points {
			if i > 0 {
				data = append(data, ' ')
			}
			data = strconv.AppendFloat(data, math.Round(p.X.Points()*steps)/steps, 'f', -1, 64)
			data = append(data, ' ')
			data = strconv.AppendFloat(data, math.Round(p.Y.Points()*steps)/steps, 'f', -1, 64)
		}
	}
	for _, part := range path {
		switch part.Type {
		case vg.MoveComp:
			add('M', part.Pos)
		case vg.LineComp:
			add('L', part.Pos)
		case vg.CurveComp:
			add('C', part.Control[0], part.Control[1], part.Pos)
		case vg.CloseComp:
			add('Z')
		}
	}
	return data
}
