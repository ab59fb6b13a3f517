package session

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"path/filepath"
	"text/tabwriter"

	"mgsim/internal/present/report"
	"mgsim/internal/run/campaign"
	"mgsim/internal/run/folder"
	"mgsim/internal/run/result"
)

// Outcome is the state in which a call leaves a folder.
type Outcome struct {
	*campaign.Outcome
	Page     string // the path of report.html; "" if it could not be written
	CutShort bool   // a stop left no time for the deep levels, or for the tables and pages

	report *report.Report // nil if it could not be made
}

// Summary prints the results on one screen: beside the formulas, or alone if there was
// no time for those.
func (o *Outcome) Summary(w io.Writer) error {
	if o.report == nil {
		return o.bareSummary(w)
	}
	return o.report.Summary(w)
}

// SummaryAll is Summary with every verdict and warning, however long that gets.
func (o *Outcome) SummaryAll(w io.Writer) error {
	if o.report == nil {
		return o.bareSummary(w)
	}
	return o.report.SummaryAll(w)
}

func (o *Outcome) bareSummary(w io.Writer) error {
	if o.Sweep {
		finished := 0
		for _, p := range o.Points {
			if p.Result != nil && p.Result.Complete {
				finished++
			}
		}
		_, err := fmt.Fprintf(w, "%s: a sweep of %d points, at least %d finished; `mgsim status` lists them\n",
			o.Dir, len(o.Points), finished)
		return err
	}
	r := o.Points[0].Result
	fmt.Fprintf(w, "%s: load %g, %d replicas; the estimates so far, without formulas\n\n", o.Dir, r.Load, r.Replicas)
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "x\tP(Q > x)\t95% interval")
	for _, l := range r.Tail {
		if l.X != 0 && l.X != math.Pow10(int(math.Round(math.Log10(l.X)))) {
			continue // one level a decade fits a screen
		}
		note := ""
		if !l.Resolved {
			note = " (unresolved)"
		}
		fmt.Fprintf(table, "%g\t%.3g\t%.3g to %.3g%s\n", l.X, l.P, l.Lo, l.Hi, note)
	}
	return table.Flush()
}

// ReportOf returns the report on the latest checkpoints of a single run. For a folder
// without any, such as a copy or one of `mgsim tail`, it is that on the stored estimates.
func ReportOf(s *campaign.Status) *report.Report {
	if s.Done == 0 {
		if stored, err := report.Open(s.Dir); err == nil {
			return stored
		}
	}
	named := *s.Points[0].Scenario
	named.Name = filepath.Base(s.Dir)
	return report.New(&named, s.Points[0].Result)
}

// ReportOfSweep is ReportOf for a sweep. A point without checkpoints keeps its stored estimates.
func ReportOfSweep(s *campaign.Status) (*report.Report, error) {
	contents, err := folder.Open(s.Dir)
	if err != nil {
		return nil, err
	}
	latest := map[string]*result.Result{}
	for _, p := range s.Points {
		latest[p.Folder] = p.Result
	}
	for _, run := range contents.Runs {
		run.Result = cmp.Or(latest[run.Folder], run.Result)
	}
	return report.OfFolder(contents), nil
}
