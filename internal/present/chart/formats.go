package chart

import (
	"bytes"
	"image/color"
	"io"
	"strings"
	"time"

	"codeberg.org/go-pdf/fpdf"
	"golang.org/x/text/encoding/charmap"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgpdf"
	"gonum.org/v1/plot/vg/vgsvg"

	"mgsim/internal/base/atomicfile"
	"mgsim/internal/base/input"
)

// Formats lists what Render and Save can make.
var Formats = []string{"svg", "pdf", "png"}

func init() {
	// Without these, a PDF would hold the clock's time and the order of a map.
	epoch := time.Unix(0, 0).UTC()
	fpdf.SetDefaultCreationDate(epoch)
	fpdf.SetDefaultModificationDate(epoch)
	fpdf.SetDefaultCatalogSort(true)
}

// Render returns the figure in one of Formats. Equal plots give equal bytes.
func (p Plot) Render(format string) ([]byte, error) {
	g := p.figure()
	var file io.WriterTo
	switch format {
	case "svg":
		return []byte(p.SVG()), nil
	case "pdf":
		canvas := vgpdf.New(figureWidth, g.height())
		g.draw(pdfCanvas{canvas})
		file = canvas
	case "png":
		canvas := vgimg.NewWith(vgimg.UseWH(figureWidth, g.height()), vgimg.UseDPI(300))
		g.draw(canvas)
		file = vgimg.PngCanvas{Canvas: canvas}
	default:
		return nil, input.Errorf("%q is not a format of figures%s", format, input.Hint(format, Formats))
	}
	var data bytes.Buffer
	_, err := file.WriteTo(&data)
	return data.Bytes(), err
}

// Save writes the figure to a file, in the format that its name ends with.
func (p Plot) Save(path string) error {
	data, err := p.Render(strings.ToLower(path[strings.LastIndex(path, ".")+1:]))
	if err != nil {
		return err
	}
	return atomicfile.Write(path, data)
}

// SVG returns the figure as one svg element, fit for a file or for a web page.
func (p Plot) SVG() string {
	g := p.figure()
	canvas := vgsvg.New(figureWidth, g.height())
	g.draw(canvas)
	var file strings.Builder
	_, _ = canvas.WriteTo(&file) // a Builder never fails
	_, element, _ := strings.Cut(file.String(), "<svg ")
	// The font is named once, with stand-ins of the same widths. Labels cannot
	// match here, because their quotes are escaped.
	return `<svg font-family="Liberation Sans,Arial,Helvetica,sans-serif" ` + strings.ReplaceAll(element,
		"\n\t"+`style="font-family:Liberation Sans;font-variant:normal;font-weight:normal;font-style:normal;`, ` style="`)
}

// pdfCanvas mends two faults of vgpdf.
type pdfCanvas struct{ vg.Canvas }

// FillString encodes the text for a font in code page 1252.
func (c pdfCanvas) FillString(face font.Face, at vg.Point, text string) {
	var encoded []byte
	for _, r := range strings.ReplaceAll(text, "−", "–") {
		b, ok := charmap.Windows1252.EncodeRune(r)
		if !ok {
			b = '?'
		}
		encoded = append(encoded, b)
	}
	c.Canvas.FillString(face, at, string(encoded))
}

// SetColor passes on the components of a translucent colour as they are. vgpdf
// would take them multiplied by its opacity, and so darken it.
func (c pdfCanvas) SetColor(colour color.Color) {
	if plain, ok := colour.(color.NRGBA); ok {
		colour = color.RGBA(plain)
	}
	c.Canvas.SetColor(colour)
}
