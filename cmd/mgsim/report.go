package main

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"mgsim/internal/base/input"
	"mgsim/internal/base/outfile"
	"mgsim/internal/present/chart"
	"mgsim/internal/present/figure"
	"mgsim/internal/present/report"
	"mgsim/internal/run/folder"
	"mgsim/internal/run/result"
)

func init() { commands = append(commands, reportCommand) }

// reportFormats lists the values of --format. The page is always written.
var reportFormats = append([]string{"html"}, chart.Formats...)

// drawingFlags are those that only --plot heeds.
var drawingFlags = []string{"of", "curves", "formula", "label", "mass", "ratio", "from", "to", "at"}

type reportFlags struct {
	formats      []string
	plot, title  string
	from, to, at string
	drawing      report.Drawing
}

func reportCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "report DIR...",
		Short: "Write a run's page and tables, or draw a figure for a paper",
		Long: "Write report.html and the CSV tables of each run or sweep into its folder, and list the files.\n" +
			"With --format svg, pdf or png, write each figure of the page as a file too.\n\n" +
			"With --plot, draw one figure of all the folders instead, with the title and the curves that you choose.",
		Example: "  mgsim report runs/daniels-blondia-1 --format pdf,png\n" +
			"  mgsim report runs/daniels-blondia-1 --plot tail.pdf --curves train-exact --formula '1.61*x^-0.8'\n" +
			"  mgsim report runs/jelenkovic-lazar-20 runs/jelenkovic-lazar-25 --plot both.pdf --mass",
		Args:              arguments(1, math.MaxInt),
		ValidArgsFunction: completeFolder,
	}
	f := takesReportFlags(cmd)
	cmd.RunE = func(cmd *cobra.Command, dirs []string) error {
		if cmd.Flags().Changed("plot") {
			return f.draw(cmd, dirs)
		}
		return f.export(cmd, dirs)
	}
	return cmd
}

func takesReportFlags(cmd *cobra.Command) *reportFlags {
	f := &reportFlags{}
	flags, d := cmd.Flags(), &f.drawing
	flags.StringSliceVar(&f.formats, "format", reportFormats[:1],
		"`FORMAT` to write: "+strings.Join(reportFormats, ", ")+"; or several, with commas")
	flags.StringVar(&f.plot, "plot", "", "draw one figure of all the folders in `FILE`, an .svg, .pdf or .png")
	flags.StringVar(&f.title, "title", "", "the `TEXT` above the figures, in place of the folder's name; '' for none")
	flags.StringVar(&d.Of, "of", "", "the `QUANTITY` to draw: "+strings.Join(result.Keys(), ", ")+" (default tail)")
	flags.StringSliceVar(&d.Curves, "curves", nil,
		"the `NAMES` of the built-in formulas to draw, with commas, or "+figure.NoCurves)
	flags.StringArrayVar(&d.Formulas, "formula", nil, "draw your own `EXPR` too, written as for validate (repeatable)")
	flags.StringArrayVar(&d.Labels, "label", nil, "the legend's `TEXT` for a run; repeat it for each, in order")
	flags.BoolVar(&d.Mass, "mass", false, "draw P(Q = x), or the density, in place of the tail")
	flags.BoolVar(&d.Ratio, "ratio", false, "draw the simulation divided by each formula")
	flags.StringVar(&f.from, "from", "", "leave out the x below `X`")
	flags.StringVar(&f.to, "to", "", "leave out the x above `X`")
	flags.StringVar(&f.at, "at", "", "for a sweep: draw the tail at the level `X` against the swept key")
	completeWords(cmd, "format", reportFormats...)
	completeWords(cmd, "of", result.Keys()...)
	return f
}

// givenTitle returns the value of --title, which may be "", or nil without the flag.
func (f *reportFlags) givenTitle(cmd *cobra.Command) *string {
	if cmd.Flags().Changed("title") {
		return &f.title
	}
	return nil
}

// export writes each folder's own files.
func (f *reportFlags) export(cmd *cobra.Command, dirs []string) error {
	if i := slices.IndexFunc(drawingFlags, cmd.Flags().Changed); i >= 0 {
		return input.Errorf("--%s shapes the figure of --plot; add --plot FILE", drawingFlags[i])
	}
	var figures []string
	for _, typed := range f.formats {
		format := strings.ToLower(strings.TrimSpace(typed))
		if !slices.Contains(reportFormats, format) {
			return input.Errorf("--format: %q is not a format%s", typed, input.Hint(format, reportFormats))
		}
		if format != "html" && !slices.Contains(figures, format) {
			figures = append(figures, format)
		}
	}
	if f.givenTitle(cmd) != nil && len(figures) == 0 {
		return input.Errorf("--title is for figures as files; add --plot FILE, or --format pdf")
	}
	for _, dir := range dirs {
		r, err := report.Open(dir)
		if err != nil {
			return err
		}
		paths, err := r.Export(dir, f.givenTitle(cmd), figures...)
		for _, path := range paths {
			fmt.Fprintln(cmd.OutOrStdout(), path)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// draw writes the figure of --plot.
func (f *reportFlags) draw(cmd *cobra.Command, dirs []string) error {
	if cmd.Flags().Changed("format") {
		return input.Errorf("--format: with --plot, the end of the file's name gives the format")
	}
	file := outfile.File{Flag: "--plot", Path: f.plot, Log: cmd.ErrOrStderr()}
	if err := chart.CheckFile(file); err != nil {
		return err
	}
	d := f.drawing
	d.Title = f.givenTitle(cmd)
	for _, level := range []struct {
		flag, text string
		value      **float64
	}{{"from", f.from, &d.From}, {"to", f.to, &d.To}, {"at", f.at, &d.At}} {
		if !cmd.Flags().Changed(level.flag) {
			continue
		}
		first, err := folder.OpenResults(dirs[0]) // for its units, which all must share
		if err != nil {
			return err
		}
		levels, err := parseLevelsOf(first.Study.Points[0].Scenario, "--"+level.flag, []string{level.text})
		if err != nil {
			return err
		}
		*level.value = &levels[0]
	}
	plot, err := report.Draw(dirs, d)
	if err != nil {
		return err
	}
	if err := plot.SaveAs(file); err != nil {
		return err
	}
	_, err = fmt.Fprintln(cmd.OutOrStdout(), f.plot)
	return err
}
