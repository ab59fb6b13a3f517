// Package gallery redraws the figures of the papers, for `mgsim reproduce`.
//
// A figure takes its data from built-in scenarios through a studio, whose calls are those of
// the general commands, and which notes each command. Its caption judges the paper's claims
// by the numbers that were drawn.
package gallery

import (
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"mgsim/internal/base/input"
	"mgsim/internal/base/outfile"
	"mgsim/internal/present/chart"
	"mgsim/internal/present/figure"
)

// paper is a publication whose figures are redrawn.
type paper struct{ name, authors, title string }

var (
	danielsBlondia = paper{name: "daniels-blondia", authors: "Daniëls and Blondia",
		title: "Asymptotic behavior of a discrete-time queue with long range dependent input"}
	jelenkovicLazar = paper{name: "jelenkovic-lazar", authors: "Jelenković and Lazar",
		title: "Multiplexing on-off sources with subexponential on periods: part II"}
	boxma = paper{name: "boxma", authors: "Boxma", title: "Fluid queues and regular variation"}
	addie = paper{name: "addie-neame-zukerman", authors: "Addie, Neame and Zukerman",
		title: "Performance analysis of a Poisson-Pareto queue over the full range of system parameters"}
)

// recipe makes one figure.
type recipe struct {
	paper  paper
	number int
	title  string
	calls  int // how many it makes to the studio, by which progress is measured
	draw   func(*studio) (exhibit, error)
}

var recipes = []recipe{
	{paper: danielsBlondia, number: 1, calls: 3, draw: firstTrains, title: "Pareto trains with s = 2.8"},
	{paper: danielsBlondia, number: 2, calls: 3, draw: secondTrains, title: "Pareto trains with s = 2.5"},
	{paper: jelenkovicLazar, number: 1, calls: 6, draw: onOffSources, title: "20 and 25 On-Off sources"},
	{paper: boxma, number: 1, calls: 3, draw: samplePath, title: "A path of the fluid queue"},
	{paper: addie, number: 1, calls: 5, draw: threeLongBursts, title: "Overload by 3 long bursts"},
	{paper: addie, number: 2, calls: 5, draw: thirteenLongBursts, title: "Overload by 13 long bursts"},
	{paper: addie, number: 3, calls: 2, draw: lossBounds, title: "The gap between two bounds on the loss"},
	{paper: addie, number: 4, calls: 3, draw: waysToOverflow, title: "Overflow with k long bursts"},
	{paper: addie, number: 5, calls: 7, draw: onsets, title: "Where the power law sets in"},
	{paper: addie, number: 6, calls: 2, draw: broadWeights, title: "The weight of the power law"},
	{paper: addie, number: 7, calls: 2, draw: closeWeights, title: "The weight of the power law, close up"},
	{paper: addie, number: 8, calls: 8, draw: gaussianLimit, title: "Between the power law and the Gaussian limit"},
	{paper: addie, number: 9, calls: 3, draw: manySources, title: "The many-sources approximation"},
}

func (r recipe) name() string { return fmt.Sprintf("%s-figure-%d", r.paper.name, r.number) }

// exhibit is what a recipe makes.
type exhibit struct {
	plot   chart.Plot
	data   []figure.Figure // what the plot shows, for its table
	shows  string
	chosen string // what the paper leaves open, and what was taken for it
	claims []Claim
}

// Figure is an entry of `mgsim reproduce --json`. The fields from Caption on are empty until it is drawn.
type Figure struct {
	Name   string `json:"name"`
	Paper  string `json:"paper"`
	Figure int    `json:"figure"` // its number in the paper
	Title  string `json:"title"`

	Caption  string   `json:"caption,omitempty"`
	Chosen   string   `json:"chosen,omitempty"` // parameters that the paper omits
	Claims   []Claim  `json:"claims,omitempty"`
	Commands []string `json:"commands,omitempty"` // that give its data
	Files    []string `json:"files,omitempty"`

	recipe recipe
	svg    string
}

// All is the name that stands for every figure.
const All = "all"

// PageFile shows the figures of a folder.
const PageFile = "index.html"

// List returns every figure, not yet drawn.
func List() []Figure {
	figures := make([]Figure, len(recipes))
	for i, r := range recipes {
		figures[i] = Figure{Name: r.name(), Paper: r.paper.name, Figure: r.number, Title: r.title, recipe: r}
	}
	return figures
}

// Names returns what Find takes: All, and the name of each figure.
func Names() []string {
	names := []string{All}
	for _, r := range recipes {
		names = append(names, r.name())
	}
	return names
}

// Find returns the figures with some names, in the order of List.
func Find(names []string) ([]Figure, error) {
	wanted := map[string]bool{}
	for _, typed := range names {
		name := strings.ToLower(typed)
		if !slices.Contains(Names(), name) {
			hint := "; `mgsim reproduce` lists them"
			if near := input.Nearest(name, Names()); near != "" {
				hint = input.Hint(name, []string{near})
			}
			return nil, input.Errorf("%s: no such figure%s", typed, hint)
		}
		wanted[name] = true
	}
	return slices.DeleteFunc(List(), func(f Figure) bool { return !wanted[All] && !wanted[f.Name] }), nil
}

// Options adjust Draw. Only draft changes what is drawn.
type Options struct {
	Workers  int
	Log      io.Writer                         // is told of backups; may be nil
	Progress func(share float64, words string) // may be nil

	draft bool // for tests: short runs, and few samples at one deep level
}

// formats are the endings of a figure's files.
var formats = []string{"pdf", "svg", "csv"}

// Draw makes some figures in a folder, and then their page. Equal calls write equal bytes.
// If ctx ends first, it returns the figures whose files are written, and the cause.
func Draw(ctx context.Context, figures []Figure, dir string, o Options) ([]Figure, error) {
	file := func(name string) outfile.File {
		return outfile.File{Flag: "--out", Path: filepath.Join(dir, name), Log: o.Log}
	}
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return nil, input.Errorf("--out: %w", err)
	}
	s := &studio{ctx: ctx, Options: o}
	names := []string{PageFile}
	for _, f := range figures {
		s.allCalls += f.recipe.calls
		for _, format := range formats {
			names = append(names, f.Name+"."+format)
		}
	}
	for _, name := range names {
		if err := file(name).Check(); err != nil {
			return nil, err
		}
	}

	var drawn []Figure
	for _, f := range figures {
		s.figure, s.commands = f.Name, nil
		e, err := f.recipe.draw(s)
		if err != nil {
			return drawn, fmt.Errorf("%s: %w", f.Name, err)
		}
		e.plot.Title = fmt.Sprintf("After %s, figure %d", f.recipe.paper.authors, f.Figure)
		f.Caption, f.Chosen, f.Claims, f.Commands, f.svg = e.shows, e.chosen, e.claims, s.commands, e.plot.SVG()
		for _, format := range formats {
			out := file(f.Name + "." + format)
			if err := e.write(out, format); err != nil {
				return drawn, err
			}
			f.Files = append(f.Files, out.Path)
		}
		drawn = append(drawn, f)
	}
	return drawn, file(PageFile).Stream(func(w io.Writer) error { return writePage(w, drawn) })
}

func (e exhibit) write(file outfile.File, format string) error {
	if format == "csv" {
		return file.Stream(func(w io.Writer) error { return figure.WriteCSV(w, e.data...) })
	}
	return e.plot.SaveAs(file)
}
