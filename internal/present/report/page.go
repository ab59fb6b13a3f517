package report

import (
	"bytes"
	_ "embed"
	"html/template"
	"sync"

	"mgsim/internal/base/terminal"
	"mgsim/internal/present/chart"
)

// page is the content of report.html.
type page struct {
	Title, Subtitle string
	Warnings        []string
	Sections        []section
}

// section shows its parts in the order of its fields.
type section struct {
	Heading  string
	Text     []string
	List     []string
	Pictures []picture
	Tables   []grid
	Code     []listing
}

// picture is a figure of the page.
type picture struct {
	Name    string // of its file, less the format
	Caption string
	Plot    chart.Plot
}

// grid is a table of the page.
type grid struct {
	Fold   string // if not "", the table opens on a click on these words
	Words  bool   // its cells are prose, so on a narrow screen they stand one below the other
	Header []string
	Rows   []row
}

type row struct {
	Class string
	Cells []cell
}

type cell struct {
	Text   string
	Class  string
	Link   string
	Detail string // small print below the text
}

type listing struct{ Caption, Text string }

func cells(texts ...string) []cell {
	all := make([]cell, len(texts))
	for i, text := range texts {
		all[i].Text = text
	}
	return all
}

func (p page) pictures() []picture {
	var all []picture
	for _, s := range p.Sections {
		all = append(all, s.Pictures...)
	}
	return all
}

//go:embed page.html
var pageSource string

var pageTemplate = sync.OnceValue(func() *template.Template {
	return template.Must(template.New("page").Funcs(template.FuncMap{
		"plain":    terminal.Plain,
		"unmarked": chart.Unmarked,
		"sentence": sentence,
		"svg":      func(p chart.Plot) template.HTML { return template.HTML(p.SVG()) }, // which escapes its labels
	}).Parse(pageSource))
})

func (p page) html() ([]byte, error) {
	var data bytes.Buffer
	err := pageTemplate().Execute(&data, p)
	return data.Bytes(), err
}
