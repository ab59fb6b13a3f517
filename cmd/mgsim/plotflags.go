package main

import (
	"context"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"mgsim/internal/base/input"
	"mgsim/internal/base/outfile"
	"mgsim/internal/present/chart"
	"mgsim/internal/present/figure"
	"mgsim/internal/run/scenario"
)

// plotFlags are --plot and the flags that shape its figure, for theory and tail.
type plotFlags struct {
	cmd    *cobra.Command
	file   outfile.File
	title  string
	choice figure.Choice
	shape  []string // the flags that only --plot heeds
}

// takesPlot adds the flags. The values of --y are those that the command can draw.
func takesPlot(cmd *cobra.Command, measures []string) *plotFlags {
	f := &plotFlags{cmd: cmd, shape: []string{"title", "curves", "y", "against", "log-log"}}
	flags := cmd.Flags()
	flags.StringVar(&f.file.Path, "plot", "",
		"draw in `FILE`.svg, .pdf or .png: against the level, or for a sweep against the swept key")
	flags.StringVar(&f.title, "title", "", "the `TEXT` above the figure, in place of the scenario's name; '' for none")
	flags.StringSliceVar(&f.choice.Curves, "curves", nil,
		"the `NAMES` of the formulas to draw, with commas, or "+figure.NoCurves)
	flags.StringVar(&f.choice.Y, "y", "", "`WHAT` to draw: "+strings.Join(measures, ", ")+" (default value)")
	flags.StringVar(&f.choice.Against, "against", "", "the swept `KEY` to draw against (default: that with most values)")
	flags.BoolVar(&f.choice.LogLog, "log-log", false, "draw log(−log P), in which a Weibull tail is a straight line")
	completeWords(cmd, "y", measures...)
	return f
}

func (f *plotFlags) wanted() bool { return f.cmd.Flags().Changed("plot") }

// check refuses, before long work, a figure that cannot be drawn or written. The command reads the file source.
func (f *plotFlags) check(source string, subject figure.Subject) error {
	changed := f.cmd.Flags().Changed
	if !f.wanted() {
		if i := slices.IndexFunc(f.shape, changed); i >= 0 {
			return input.Errorf("--%s shapes the figure of --plot; add --plot FILE", f.shape[i])
		}
		return nil
	}
	if changed("title") {
		f.choice.Title = &f.title
	}
	f.file.Flag, f.file.Inputs, f.file.Log = "--plot", []string{source}, f.cmd.ErrOrStderr()
	if err := chart.CheckFile(f.file); err != nil {
		return err
	}
	return f.choice.Check(subject)
}

// draw writes the figure, if one is wanted. Call check first.
func (f *plotFlags) draw(ctx context.Context, subject figure.Subject) error {
	if !f.wanted() {
		return nil
	}
	drawn, err := f.choice.Draw(ctx, subject)
	if err != nil {
		return err
	}
	return drawn.Plot().SaveAs(f.file)
}

// parseLevelsOfPoints is parseLevelsOf for each point of a study.
func parseLevelsOfPoints(study *scenario.Study, flag string, words []string) ([][]float64, error) {
	levels := make([][]float64, len(study.Points))
	for i, point := range study.Points {
		var err error
		levels[i], err = parseLevelsOf(point.Scenario, flag, words)
		if err != nil {
			return nil, err
		}
	}
	return levels, nil
}
