package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"mgsim/internal/analysis/deep"
	"mgsim/internal/base/input"
	"mgsim/internal/present/figure"
	"mgsim/internal/present/progress"
	"mgsim/internal/run/folder"
	"mgsim/internal/run/result"
	"mgsim/internal/run/scenario"
)

func init() { commands = append(commands, tailCommand) }

// tailDocument is the output of tail --json, or one point of it. It has the list that --of names.
type tailDocument struct {
	Values        map[string]string `json:"values,omitempty"` // of the swept keys
	Tail          []result.Level    `json:"tail,omitempty"`
	Loss          []result.Level    `json:"loss,omitempty"`
	ActivityStart []result.Level    `json:"activity_start,omitempty"`
	Reached       bool              `json:"reached"` // every level has the precision asked for
	Warnings      []string          `json:"warnings"`
}

func tailCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "tail SCENARIO --at X,X",
		Short: "Estimate P(Q > x) or the loss where it is too small or too far out for a plain run",
		Example: "  mgsim tail addie-neame-zukerman-1 --at 1e3,1e6,1e12\n" +
			"  mgsim tail jelenkovic-lazar-20 --of loss --at 1e3,1e6 --plot loss.pdf\n" +
			"  mgsim tail daniels-blondia-1 --at 1e9 --until 2% --out runs/daniels-blondia-1",
		Args: arguments(1, 1),
	}
	flags, asJSON, sampling := takesScenario(cmd, "seed"), jsonFlag(cmd), takesSampling(cmd)
	plot := takesPlot(cmd, []string{figure.Value, figure.Weight})
	at := cmd.Flags().StringSlice("at", nil, "the levels `X,X`, such as 1e6, 64kB or 50ms; for the loss, the buffers")
	of := cmd.Flags().String("of", result.Tail, "the `QUANTITY`: tail, loss or activity_start")
	out := cmd.Flags().String("out", "", "save in `DIR`, and resume from it; validate and report use what is there")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		study, err := flags.study(args[0])
		if err != nil {
			return err
		}
		levels, err := tailLevels(study, *at)
		if err != nil {
			return err
		}
		subject := figure.Subject{Study: study, Levels: levels, Simulated: true}
		plot.choice.Of = *of
		if err := plot.check(args[0], subject); err != nil {
			return err
		}
		ctx, release, err := sampling.begin(cmd)
		if err != nil {
			return err
		}
		defer release()
		meter := progress.New(cmd.ErrOrStderr())
		quantity := deep.Quantity(*of)
		answers, err := sampleStudy(ctx, study, levels, deep.Request{
			Of: quantity, Until: sampling.until, Workers: sampling.workers, Dir: *out, Progress: meter.Show,
		})
		meter.Close()
		if err != nil {
			return err
		}
		if *out != "" {
			warnOfOldReports(cmd.ErrOrStderr(), *out)
		}
		done := warnOfDeepLevels(cmd.ErrOrStderr(), study, answers)
		if *asJSON {
			err = printTailJSON(cmd, study, quantity, answers)
		} else {
			err = printDeepLevels(cmd.OutOrStdout(), study, quantity, answers)
		}
		if err != nil {
			return err
		}
		if !done {
			err = sampling.stopped(cmd, context.Cause(ctx), *out)
		}
		// What there is at a stop is drawn too, so this does not take ctx.
		return errors.Join(err, plot.draw(cmd.Context(), subject.With(levelsOf(answers))))
	}
	return cmd
}

// tailLevels reads --at for each point of a study.
func tailLevels(study *scenario.Study, words []string) ([][]float64, error) {
	if len(words) == 0 {
		return nil, input.Errorf("--at is missing; give the levels x, such as --at 1e3,1e6")
	}
	levels, err := parseLevelsOfPoints(study, "--at", words)
	if err != nil {
		return nil, err
	}
	for _, own := range levels {
		if err := deep.CheckLevels("--at", own); err != nil {
			return nil, err
		}
	}
	return levels, nil
}

// sampleStudy is deep.RunStudy with levels for each point. They differ if one is a time and the capacity is swept.
func sampleStudy(
	ctx context.Context, study *scenario.Study, levels [][]float64, r deep.Request,
) ([]deep.Answer, error) {
	r.Levels = levels[0]
	if !slices.ContainsFunc(levels, func(own []float64) bool { return !slices.Equal(own, r.Levels) }) {
		return deep.RunStudy(ctx, study, r)
	}
	var answers []deep.Answer
	for i, point := range study.Points {
		part, one := *study, r
		part.Points, one.Levels = study.Points[i:i+1], levels[i]
		one.Progress = func(share float64, _ string) { r.Progress((float64(i)+share)/float64(len(levels)), point.Folder) }
		answer, err := deep.RunStudy(ctx, &part, one)
		if err != nil {
			return nil, err
		}
		answers = append(answers, answer...)
	}
	return answers, nil
}

func levelsOf(answers []deep.Answer) [][]result.Level {
	levels := make([][]result.Level, len(answers))
	for i, answer := range answers {
		levels[i] = answer.Levels()
	}
	return levels
}

// warnOfDeepLevels prints the warnings, and reports whether more time would change no answer.
func warnOfDeepLevels(w io.Writer, study *scenario.Study, answers []deep.Answer) (done bool) {
	done = true
	for i, answer := range answers {
		done = done && answer.Done
		for _, warning := range answer.Warnings {
			if folder := study.Points[i].Folder; folder != "" {
				warning = folder + ": " + warning
			}
			fmt.Fprintln(w, "warning:", warning)
		}
	}
	return done
}

// warnOfOldReports says if a folder's tables and page lack the deep estimates that were just saved.
func warnOfOldReports(w io.Writer, dir string) {
	if old := folder.Outdated(dir); old != "" {
		fmt.Fprintf(w, "warning: the tables and the page of %s lack these estimates until you run `mgsim report %[1]s`\n", old)
	}
}

func printTailJSON(cmd *cobra.Command, study *scenario.Study, of deep.Quantity, answers []deep.Answer) error {
	points := make([]tailDocument, len(answers))
	for i, answer := range answers {
		point := &points[i]
		point.Reached, point.Warnings, point.Values = answer.Reached, answer.Warnings, map[string]string{}
		for j, key := range study.Keys {
			point.Values[key] = study.Points[i].Values[j]
		}
		switch of {
		case deep.OfLoss:
			point.Loss = answer.Levels()
		case deep.OfActivityStart:
			point.ActivityStart = answer.Levels()
		default:
			point.Tail = answer.Levels()
		}
	}
	if len(study.Keys) == 0 {
		return printJSON(cmd, points[0])
	}
	return printJSON(cmd, map[string][]tailDocument{"points": points})
}

func printDeepLevels(w io.Writer, study *scenario.Study, of deep.Quantity, answers []deep.Answer) error {
	quantity, _ := result.QuantityOf(string(of))
	level := "x"
	if of == deep.OfLoss {
		level = "buffer"
	}
	table := newTable(w)
	row := func(swept []string, cells ...string) {
		fmt.Fprintln(table, strings.Join(append(swept[:len(swept):len(swept)], cells...), "\t"))
	}
	row(study.Keys, level, quantity.Label(), "95% interval", "precision", "samples")
	for i, answer := range answers {
		for _, e := range answer.Estimates {
			value, interval, precision := "-", "-", "-"
			switch {
			case e.Negligible && e.Hi == 0:
				value, interval = "0", "exact"
			case e.Negligible:
				value = fmt.Sprintf("below %g", e.Hi)
			case math.IsInf(e.Precision, 1):
				interval = "unresolved"
			case !e.Resolved:
				value, interval = fmt.Sprintf("%.1g", e.P), "unresolved"
			default:
				value, interval = fmt.Sprintf("%.4g", e.P), fmt.Sprintf("%.4g to %.4g", e.Lo, e.Hi)
				precision = fmt.Sprintf("±%.2g%%", 100*e.Precision)
			}
			row(study.Points[i].Values, fmt.Sprintf("%g", e.X), value, interval, precision, fmt.Sprint(e.Samples))
		}
	}
	return table.Flush()
}
