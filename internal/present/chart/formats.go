package chart

import (
	"bytes"
	"image/color"
	"io"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"codeberg.org/go-pdf/fpdf"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgpdf"

	"mgsim/internal/base/input"
	"mgsim/internal/base/outfile"
)

// Formats lists what Render and SaveAs can make.
var Formats = []string{"svg", "pdf", "png"}

// printDPI is the resolution of a PNG, and the least that journals ask for.
const printDPI = 300

func init() {
	// Without these, a PDF would hold the clock's time and the order of a map.
	epoch := time.Unix(0, 0).UTC()
	fpdf.SetDefaultCreationDate(epoch)
	fpdf.SetDefaultModificationDate(epoch)
	fpdf.SetDefaultCatalogSort(true)
}

// Render returns the figure in one of Formats. Equal plots give equal bytes.
func (p Plot) Render(format string) ([]byte, error) {
	if format == "svg" {
		return []byte(p.SVG()), nil
	}
	d := p.layOut()
	var file io.WriterTo
	switch format {
	case "pdf":
		canvas := vgpdf.New(figureWidth, d.height)
		d.draw(canvasSurface{pdfCanvas{canvas}})
		file = canvas
	case "png":
		canvas := vgimg.NewWith(vgimg.UseWH(figureWidth, d.height), vgimg.UseDPI(printDPI))
		d.draw(canvasSurface{canvas})
		file = vgimg.PngCanvas{Canvas: canvas}
	default:
		return nil, input.Errorf("%q is not a format of figures%s", format, input.Hint(format, Formats))
	}
	var data bytes.Buffer
	_, err := file.WriteTo(&data)
	return data.Bytes(), err
}

func formatOf(path string) string {
	return strings.ToLower(strings.TrimPrefix(filepath.Ext(path), "."))
}

// CheckFile refuses a file that SaveAs would refuse. Call it before long work.
func CheckFile(f outfile.File) error {
	if !slices.Contains(Formats, formatOf(f.Path)) {
		return input.Errorf("%s %s: the name must end in .%s", f.Flag, f.Path, strings.Join(Formats, " or ."))
	}
	return f.Check()
}

// SaveAs writes the figure to a file that the user named, in the format that the name ends with.
func (p Plot) SaveAs(f outfile.File) error {
	if err := CheckFile(f); err != nil {
		return err
	}
	data, err := p.Render(formatOf(f.Path))
	if err != nil {
		return err
	}
	return f.Write(data)
}

// canvasSurface draws on one of gonum's canvases.
type canvasSurface struct{ canvas vg.Canvas }

func (s canvasSurface) fill(path vg.Path, colour color.NRGBA) {
	if len(path) > 0 {
		s.canvas.SetColor(colour)
		s.canvas.Fill(path)
	}
}

func (s canvasSurface) stroke(path vg.Path, p pen) {
	if len(path) > 0 {
		s.canvas.SetColor(p.colour)
		s.canvas.SetLineWidth(p.width)
		s.canvas.SetLineDash(p.dashes, 0)
		s.canvas.Stroke(path)
	}
}

func (s canvasSurface) write(line lettering, start vg.Point, upwards bool) {
	var path vg.Path
	for _, l := range line.letters {
		place := func(p vg.Point) vg.Point {
			p = l.at.Add(p.Scale(l.scale))
			if upwards {
				p = vg.Point{X: -p.Y, Y: p.X}
			}
			return start.Add(p)
		}
		for _, part := range glyphOf(l.character).outline {
			placed := vg.PathComp{Type: part.Type, Pos: place(part.Pos)}
			for _, control := range part.Control {
				placed.Control = append(placed.Control, place(control))
			}
			path = append(path, placed)
		}
	}
	s.fill(path, black)
}

// pdfCanvas mends a fault of vgpdf.
type pdfCanvas struct{ vg.Canvas }

// SetColor passes on the components of a translucent colour as they are. vgpdf
// would take them multiplied by its opacity, and so darken it.
func (c pdfCanvas) SetColor(colour color.Color) {
	if plain, ok := colour.(color.NRGBA); ok {
		colour = color.RGBA(plain)
	}
	c.Canvas.SetColor(colour)
}
