package report

import (
	"bytes"
	_ "embed"
	"html/template"

	"mgsim/internal/present/chart"
	"mgsim/internal/run/result"
)

// page is the content of report.html.
type page struct {
	Title, Subtitle string
	Warnings        []string
	Sections        []section
}

// section shows its parts in the order of its fields.
type section struct {
	Heading string
	Text    []string
	List    []string
	Figures []figure
	Tables  []grid
	Code    []listing
}

// grid is a table.
type grid struct {
	Fold   string // if not "", the table opens on a click on these words
	Words  bool   // its cells are prose, not numbers
	Header []string
	Rows   []row
}

type row struct {
	Class string
	Cells []cell
}

type cell struct{ Text, Class, Link, Detail string }

type listing struct{ Caption, Text string }

func cells(texts ...string) []cell {
	all := make([]cell, len(texts))
	for i, text := range texts {
		all[i].Text = text
	}
	return all
}

func (p page) figures() []figure {
	var all []figure
	for _, s := range p.Sections {
		all = append(all, s.Figures...)
	}
	return all
}

//go:embed page.html
var pageSource string

func (p page) html() ([]byte, error) {
	layout, err := template.New(result.PageFile).Funcs(template.FuncMap{
		"plain":    chart.Plain,
		"sentence": sentence,
		"svg":      func(p chart.Plot) template.HTML { return template.HTML(p.SVG()) }, // which escapes its labels
	}).Parse(pageSource)
	if err != nil {
		return nil, err
	}
	var data bytes.Buffer
	err = layout.Execute(&data, p)
	return data.Bytes(), err
}
