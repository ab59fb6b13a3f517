package gallery

import (
	_ "embed"
	"encoding/base64"
	"html/template"
	"io"
	"regexp"
	"strings"

	"codeberg.org/go-fonts/liberation/liberationsansregular"
	"golang.org/x/image/font/gofont/gomono"

	"mgsim/internal/base/version"
)

//go:embed page.html
var pageSource string

// The page carries its fonts, so that it looks the same for every reader. The first is that of the figures.
var (
	textFont = liberationsansregular.TTF
	codeFont = gomono.TTF
)

// page is what page.html shows.
type page struct {
	Version            string
	TextFont, CodeFont template.URL
	Papers             []section
	Formats            []string
	CloseFactor        float64
}

// section is the figures of one paper.
type section struct {
	Authors, Title string
	Figures        []Figure
}

func writePage(w io.Writer, figures []Figure) error {
	p := page{
		Version: version.String(), TextFont: fontAddress(textFont), CodeFont: fontAddress(codeFont),
		Formats: formats, CloseFactor: closeFactor,
	}
	for i, f := range figures {
		if i == 0 || f.Paper != figures[i-1].Paper {
			p.Papers = append(p.Papers, section{Authors: f.recipe.paper.authors, Title: f.recipe.paper.title})
		}
		last := &p.Papers[len(p.Papers)-1]
		last.Figures = append(last.Figures, f)
	}
	layout, err := template.New("page").Funcs(template.FuncMap{
		"typeset": typeset,
		"svg":     func(f Figure) template.HTML { return template.HTML(f.svg) }, // which escapes its labels
		"class":   func(o Outcome) string { return strings.ReplaceAll(string(o), " ", "-") },
	}).Parse(pageSource)
	if err != nil {
		return err
	}
	return layout.Execute(w, p)
}

func fontAddress(font []byte) template.URL {
	return template.URL("data:font/ttf;base64," + base64.StdEncoding.EncodeToString(font))
}

var (
	superscript = regexp.MustCompile(`\^\{([^{}]*)\}`)
	subscript   = regexp.MustCompile(`_\{([^{}]*)\}`)
	minusSign   = regexp.MustCompile(`([ {])-(\d)`)
)

// typeset sets the powers, indices and negative numbers of a caption.
func typeset(text string) template.HTML {
	text = minusSign.ReplaceAllString(template.HTMLEscapeString(text), "$1−$2")
	return template.HTML(subscript.ReplaceAllString(superscript.ReplaceAllString(text, "<sup>$1</sup>"), "<sub>$1</sub>"))
}
