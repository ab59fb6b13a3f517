package main

import (
	"context"
	"fmt"
	"io"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"mgsim/internal/base/input"
	"mgsim/internal/present/chart"
	"mgsim/internal/present/gallery"
	"mgsim/internal/present/progress"
)

func init() { commands = append(commands, reproduceCommand) }

// reproduceDocument is the output of reproduce --json.
type reproduceDocument struct {
	Figures []gallery.Figure `json:"figures"`
	Page    string           `json:"page,omitempty"`
}

func reproduceCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "reproduce [NAME...|all] [--out DIR]",
		Short: "List the papers' figures, or redraw them and test their claims",
		Long: "Without arguments, list the figures. With --out, draw those that are named, or all, as DIR/NAME.pdf, .svg\n" +
			"and .csv. DIR/index.html shows them, each with the paper's claims, whether they hold, and the commands\n" +
			"that give its data.",
		Example: "  mgsim reproduce\n" +
			"  mgsim reproduce addie-neame-zukerman-figure-8 --out figures\n" +
			"  mgsim reproduce all --out figures",
		ValidArgsFunction: cobra.FixedCompletions(gallery.Names(), cobra.ShellCompDirectiveNoFileComp),
	}
	asJSON := jsonFlag(cmd)
	out := cmd.Flags().String("out", "", "draw in the folder `DIR`")
	workersText := cmd.Flags().String("workers", "",
		"`N` workers (default: one for each CPU); the figures do not depend on it")
	cmd.RunE = func(cmd *cobra.Command, names []string) error {
		workers, err := parseWorkers(*workersText)
		if err != nil {
			return err
		}
		onlyLists := len(names) == 0 && !cmd.Flags().Changed("out")
		if len(names) == 0 {
			names = []string{gallery.All}
		}
		figures, err := gallery.Find(names)
		switch {
		case err != nil:
			return err
		case onlyLists && *asJSON:
			return printJSON(cmd, reproduceDocument{Figures: figures})
		case onlyLists:
			return listFigures(cmd.OutOrStdout(), figures)
		case *out == "":
			return input.Errorf("--out is missing; name the folder for the figures, as in --out figures")
		}
		drawn, err := drawFigures(cmd, figures, *out, workers)
		if err != nil {
			return err
		}
		page := filepath.Join(*out, gallery.PageFile)
		if *asJSON {
			return printJSON(cmd, reproduceDocument{Figures: drawn, Page: page})
		}
		return printClaims(cmd.OutOrStdout(), drawn, page)
	}
	return cmd
}

func drawFigures(cmd *cobra.Command, figures []gallery.Figure, dir string, workers int) ([]gallery.Figure, error) {
	ctx, release := interruptible(cmd.Context(), 0)
	defer release()
	meter := progress.New(cmd.ErrOrStderr())
	defer meter.Close()
	drawn, err := gallery.Draw(ctx, figures, dir,
		gallery.Options{Workers: workers, Log: cmd.ErrOrStderr(), Progress: meter.Show})
	if err != nil && ctx.Err() != nil {
		return nil, fmt.Errorf("stopped (%w) with %d of %d figures written to %s, and no page",
			context.Cause(ctx), len(drawn), len(figures), dir)
	}
	return drawn, err
}

func listFigures(w io.Writer, figures []gallery.Figure) error {
	table := newTable(w)
	for _, f := range figures {
		fmt.Fprintf(table, "%s\t%s\n", f.Name, f.Title)
	}
	return table.Flush()
}

func printClaims(w io.Writer, figures []gallery.Figure, page string) error {
	var text strings.Builder
	for _, f := range figures {
		fmt.Fprintln(&text, f.Name)
		for _, c := range f.Claims {
			fmt.Fprintf(&text, "  %-*s  %s\n", len(gallery.Fails), c.Outcome, chart.Unmarked(c.Claim))
		}
	}
	_, err := fmt.Fprintf(w, "%s\nThe figures and the evidence are in %s\n", text.String(), page)
	return err
}
