package chart

import (
	"regexp"
	"strings"
	"sync"
	"unicode"

	"codeberg.org/go-fonts/liberation/liberationsansitalic"
	"codeberg.org/go-fonts/liberation/liberationsansregular"
	"golang.org/x/image/font"
	"golang.org/x/image/font/sfnt"
	"golang.org/x/image/math/fixed"
	"gonum.org/v1/plot/vg"

	"mgsim/internal/base/memo"
	"mgsim/internal/base/terminal"
)

// unitsPerEm is the size of the fonts in the units of their outlines.
const unitsPerEm = 2048

// Measures of the type, as shares of its size.
const (
	capHeight  = 0.72
	scriptSize = 0.75 // of a power or an index
	powerRise  = 0.38
	indexDrop  = 0.18
)

// character is a letter of one of the two fonts.
type character struct {
	code   rune
	italic bool
}

// glyph is the outline of a character, in the font's units with y upwards.
type glyph struct {
	outline vg.Path
	advance vg.Length
}

var (
	uprightFont = sync.OnceValue(func() *sfnt.Font { return parseFont(liberationsansregular.TTF) })
	italicFont  = sync.OnceValue(func() *sfnt.Font { return parseFont(liberationsansitalic.TTF) })
	glyphOf     = memo.Of(loadGlyph)
)

func parseFont(data []byte) *sfnt.Font {
	f, err := sfnt.Parse(data)
	if err != nil {
		panic(err) // the font is compiled in
	}
	return f
}

// loadGlyph reads an outline. A character that the font lacks gets its glyph 0, an empty box.
func loadGlyph(c character) glyph {
	f := uprightFont()
	if c.italic {
		f = italicFont()
	}
	// Errors are for damaged fonts, and leave the glyph blank.
	index, _ := f.GlyphIndex(nil, c.code)
	advance, _ := f.GlyphAdvance(nil, index, fixed.I(unitsPerEm), font.HintingNone)
	segments, _ := f.LoadGlyph(nil, index, fixed.I(unitsPerEm), nil)

	point := func(p fixed.Point26_6) vg.Point {
		return vg.Point{X: vg.Length(p.X.Round()), Y: vg.Length(-p.Y.Round())}
	}
	g := glyph{advance: vg.Length(advance.Round())}
	var pen vg.Point
	for _, s := range segments {
		to := point(s.Args[0])
		switch s.Op {
		case sfnt.SegmentOpMoveTo:
			g.outline.Move(to)
		case sfnt.SegmentOpLineTo:
			g.outline.Line(to)
		default:
			// TrueType has quadratic curves and PDF cubic ones. The same curve has its two
			// control points two thirds of the way from each end to the single one.
			control := to
			to = point(s.Args[1])
			toward := func(end vg.Point) vg.Point { return end.Add(control.Sub(end).Scale(2.0 / 3)) }
			g.outline.CubeTo(toward(pen), toward(to), to)
		}
		pen = to
	}
	return g
}

// letter is a character in its place in a line.
type letter struct {
	character
	at    vg.Point  // from the start of the baseline
	scale vg.Length // points per unit of the font
}

// lettering is a line of text, set in type.
type lettering struct {
	text    string
	letters []letter
	width   vg.Length
}

// script matches a power or an index.
var script = regexp.MustCompile(`[\^_]\{[^{}]*\}`)

// typeset sets a label at a size.
func typeset(label string, size vg.Length) lettering {
	line := lettering{text: terminal.Plain(label)}
	done := 0
	for _, match := range script.FindAllStringIndex(line.text, -1) {
		line.add(line.text[done:match[0]], size, 0)
		rise := powerRise * size
		if line.text[match[0]] == '_' {
			rise = -indexDrop * size
		}
		inner := line.text[match[0]+len("^{") : match[1]-len("}")]
		line.add(strings.ReplaceAll(inner, "-", "−"), scriptSize*size, rise)
		done = match[1]
	}
	line.add(line.text[done:], size, 0)
	return line
}

// typesetWithin is typeset for a label that may be wider than its room. It is set smaller,
// and if that is not enough its end is cut off.
func typesetWithin(label string, size, room vg.Length) lettering {
	const most = 200     // more characters than any line holds
	const smallest = 0.8 // of the size; less would be hard to read in one column of a journal
	if natural := typeset(label, size).width; natural > room {
		size *= max(room/natural*(1-rounding), smallest)
	}
	for n := most; ; n-- {
		line := typeset(terminal.Shorten(label, n), size)
		if line.width <= room || n == 0 {
			return line
		}
	}
}

func (l *lettering) add(text string, size, rise vg.Length) {
	runes := []rune(text)
	for i, r := range runes {
		c := character{code: r, italic: isSymbol(runes, i)}
		next := letter{character: c, at: vg.Point{X: l.width, Y: rise}, scale: size / unitsPerEm}
		l.letters = append(l.letters, next)
		l.width += glyphOf(c).advance * next.scale
	}
}

// symbols are the Latin letters that stand for a quantity when they stand alone. The others
// are more often a word, as "a", or a unit, as "s".
const symbols = "BCHINPQVWckmnprtwx"

// isSymbol reports whether the i-th character is a symbol, and not part of a word or a name.
func isSymbol(text []rune, i int) bool {
	joins := func(j int) bool {
		return j >= 0 && j < len(text) && (unicode.IsLetter(text[j]) || unicode.IsDigit(text[j]) || text[j] == '-')
	}
	isGreek := unicode.Is(unicode.Greek, text[i]) && unicode.IsLower(text[i])
	return (isGreek || strings.ContainsRune(symbols, text[i])) && !joins(i-1) && !joins(i+1)
}

// Power writes a number such as 2e-3 for a label, as 2×10^{-3}. Others stay as they are.
func Power(number string) string {
	digits, power, found := strings.Cut(number, "e")
	digits = strings.ReplaceAll(digits, "-", "−")
	switch {
	case !found:
		return digits
	case digits == "1":
		return "10^{" + power + "}"
	}
	return digits + "×10^{" + power + "}"
}

// Unmarked returns a label as plain text: x^{-0.8} becomes x^-0.8, and V_{max} Vmax.
func Unmarked(label string) string {
	return script.ReplaceAllStringFunc(label, func(s string) string {
		return strings.TrimPrefix(s[:1], "_") + s[len("^{"):len(s)-len("}")]
	})
}
