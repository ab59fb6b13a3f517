package chart

import (
	"bytes"
	"encoding/xml"
	"errors"
	"flag"
	"image/png"
	"io"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"testing"
	"unicode/utf8"

	"mgsim/internal/base/input"
	"mgsim/internal/base/outfile"
	"mgsim/internal/base/terminal"

	"pgregory.net/rapid"
)

func TestMain(m *testing.M) {
	if err := flag.Set("rapid.seed", "1"); err != nil { // the command line may choose another
		panic(err)
	}
	m.Run()
}

func powerLaw() Plot {
	var points, steep []Point
	for _, x := range []float64{0, 1, 10, 100, 1e3, 1e4} {
		points = append(points, Point{x, 1 / x, 0.5 / x, 2 / x})
		steep = append(steep, Point{X: x, Y: math.Exp(-x / 15)})
	}
	return Plot{
		X: Axis{Label: "x", Log: true},
		Y: Axis{Label: "P", Log: true},
		Series: []Series{
			{Label: "seen", Shape: Dots, Points: points[:4]},
			{Label: "rare", Shape: Rings, Points: points[4:]},
			{Label: "steep", Style: 3, Clipped: true, Points: steep},
			{Label: "out of sight", Style: 4, Clipped: true, Points: []Point{{X: 1, Y: 1e-20}, {X: 10, Y: 1e-30}}},
		},
	}
}

func TestTextPlacesPointsAndClipsLines(t *testing.T) {
	want := `P
 1e0 + o~~~~~~~
     |        o~~~
1e-2 +           ~~~ o
     |              ~~      ?
1e-4 +               ~             ?
     +-+------+------+------+------ x
      1e0    1e1    1e2    1e3    1e4
o seen  ? rare  ~ steep`
	if got := strings.Join(powerLaw().Text(37, 8, false), "\n"); got != want {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
}

func TestTicksStandAtTheirValues(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		a := Axis{Log: rapid.Bool().Draw(t, "log")}
		a.Min = math.Pow(10, rapid.Float64Range(-100, 100).Draw(t, "from"))
		a.Max = a.Min * math.Pow(10, rapid.Float64Range(0.001, 40).Draw(t, "decades"))
		if !a.Log && rapid.Bool().Draw(t, "negative") {
			a.Min = -a.Min
		}
		most, s, labels := rapid.IntRange(3, 10).Draw(t, "most"), a.fit(nil), 0
		for _, mark := range s.ticks(most) {
			if mark.label == "" {
				continue
			}
			labels++
			if value, err := strconv.ParseFloat(mark.label, 64); err != nil || math.Abs(s.share(value)-mark.share) > 1e-6 {
				t.Fatalf("%q stands at %v of %v", mark.label, mark.share, a)
			}
		}
		if labels < 1 || labels > max(most, 6) {
			t.Fatalf("%d labels on %v", labels, a)
		}
	})
}

func TestClip(t *testing.T) {
	got := clip([]spot{{x: 0, y: 0.5}, {x: 0.5, y: 1.5}, {x: 0.5, y: 2}, {x: 1, y: 0}, {x: 2, y: 0}})
	want := [][]spot{{{x: 0, y: 0.5}, {x: 0.25, y: 1}}, {{x: 0.75, y: 1}, {x: 1, y: 0}}}
	if !slices.EqualFunc(got, want, slices.Equal) {
		t.Errorf("got %v, want %v", got, want)
	}
}

// svgText returns the text of an SVG file, after checking that it only draws, and needs no font.
func svgText(t rapid.TB, svg string) []string {
	var text []string
	for decoder := xml.NewDecoder(strings.NewReader(svg)); ; {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return text
		} else if err != nil {
			t.Fatalf("%v in\n%s", err, svg)
		}
		if token, ok := token.(xml.StartElement); ok {
			if !slices.Contains([]string{"svg", "defs", "g", "path", "use"}, token.Name.Local) {
				t.Fatalf("element %s", token.Name.Local)
			}
			for _, a := range token.Attr {
				if a.Name.Local == "aria-label" {
					text = append(text, a.Value)
				} else if strings.Contains(a.Value, "NaN") || strings.Contains(a.Value, "Inf") {
					t.Fatalf("%s=%q", a.Name.Local, a.Value)
				}
			}
		}
	}
}

func TestAnyPlotDraws(t *testing.T) {
	number := rapid.OneOf(rapid.Float64Range(-1e300, 1e300), rapid.Float64Range(0, 2),
		rapid.SampledFrom([]float64{0, 1, 5e-324, math.NaN(), math.Inf(1), math.Inf(-1)}))
	point := rapid.Custom(func(t *rapid.T) Point {
		return Point{number.Draw(t, "x"), number.Draw(t, "y"), number.Draw(t, "lo"), number.Draw(t, "hi")}
	})
	series := rapid.Custom(func(t *rapid.T) Series {
		return Series{
			Label:    rapid.String().Draw(t, "label"),
			Shape:    Shape(rapid.IntRange(0, 4).Draw(t, "shape")),
			Style:    rapid.IntRange(-1, 9).Draw(t, "style"),
			Diamonds: rapid.Bool().Draw(t, "diamonds"),
			Clipped:  rapid.Bool().Draw(t, "clipped"),
			Points:   rapid.SliceOfN(point, 0, 5).Draw(t, "points"),
		}
	})
	axis := rapid.Custom(func(t *rapid.T) Axis {
		scale := rapid.IntRange(0, 3).Draw(t, "scale")
		return Axis{Label: rapid.String().Draw(t, "label"), Log: scale > 0, Exponents: scale > 1, LogLog: scale > 2}
	})
	rapid.Check(t, func(t *rapid.T) {
		p := Plot{
			Title: rapid.String().Draw(t, "title"), X: axis.Draw(t, "x"), Y: axis.Draw(t, "y"),
			Series: rapid.SliceOfN(series, 0, 4).Draw(t, "series"),
		}
		if rapid.Bool().Draw(t, "panel") {
			p.Below = []Plot{{Y: axis.Draw(t, "below"), Series: p.Series, Height: 0.4}}
		}
		svgText(t, p.SVG())
		width := rapid.IntRange(20, 80).Draw(t, "width")
		for _, line := range p.Text(width, rapid.IntRange(0, 20).Draw(t, "height"), false) {
			if utf8.RuneCountInString(line) > width || line != terminal.Plain(line) {
				t.Fatalf("line %q at width %d", line, width)
			}
		}
	})
}

func TestLabelsStayText(t *testing.T) {
	p := powerLaw()
	p.Title = `</text><script>"1e3" & 'b'</script>`
	p.Series[0].Label = "a\x1b[2J\nb\xff"
	text := svgText(t, p.SVG())
	for _, want := range []string{p.Title, "a\ufffd[2J\ufffdb\ufffd"} {
		if !slices.Contains(text, want) {
			t.Errorf("no %q in %q", want, text)
		}
	}
}

func TestFormatsAreWholeAndRepeatable(t *testing.T) {
	p := powerLaw()
	for _, format := range Formats {
		first, err := p.Render(format)
		if err != nil {
			t.Fatal(err)
		}
		if again, _ := p.Render(format); !bytes.Equal(first, again) {
			t.Errorf("%s differs from one time to the next", format)
		}
		switch format {
		case "png":
			if size, err := png.DecodeConfig(bytes.NewReader(first)); err != nil || size.Width != 1667 {
				t.Errorf("png: %+v, %v; want 400 points at 300 dpi", size, err)
			}
		case "pdf":
			if bytes.Count(first, []byte("Date (D:19700101")) != 2 || bytes.Contains(first, []byte("/BaseFont")) {
				t.Error("the pdf holds the time, or needs a font")
			}
		}
	}
}

func TestLetteringHasPowersIndicesAndSymbols(t *testing.T) {
	var italic, raised, lowered string
	for _, l := range typeset("a max-x P(V_{max} > x) ≈ 2 x^{1-α} s", 10).letters {
		if l.italic {
			italic += string(l.code)
		}
		if l.at.Y > 0 {
			raised += string(l.code)
		} else if l.at.Y < 0 {
			lowered += string(l.code)
		}
	}
	if italic != "PVxxα" || raised != "1−α" || lowered != "max" {
		t.Errorf("italic %q, raised %q, lowered %q", italic, raised, lowered)
	}
	missing := glyphOf(character{code: '\uf8ff'})
	for _, r := range "αβδλμρσ∞≈≤≥×−–ëć" {
		if reflect.DeepEqual(glyphOf(character{code: r}), missing) {
			t.Errorf("the font lacks %c", r)
		}
	}
}

func TestSavingKeepsWhatTheFileHeld(t *testing.T) {
	file := outfile.File{Flag: "--plot", Path: filepath.Join(t.TempDir(), "figure.SVG")}
	if err := os.WriteFile(file.Path, []byte("drawn by hand"), 0o666); err != nil {
		t.Fatal(err)
	}
	if err := powerLaw().SaveAs(file); err != nil {
		t.Fatal(err)
	}
	saved, _ := os.ReadFile(file.Path)
	kept, _ := os.ReadFile(file.Path + ".bak")
	if string(saved) != powerLaw().SVG() || string(kept) != "drawn by hand" {
		t.Errorf("saved %.20q, kept %q", saved, kept)
	}
	file.Path += ".txt"
	if err := powerLaw().SaveAs(file); !input.IsBad(err) {
		t.Errorf("an unknown format gives %v", err)
	}
}
