package session

import (
	"context"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"time"

	"mgsim/internal/base/parallel"
	"mgsim/internal/present/report"
	"mgsim/internal/run/campaign"
	"mgsim/internal/run/folder"
)

// reportPatience is how long a stop waits for the reports. Formulas can take many seconds,
// and a stop is to take less than two, checkpoints included.
const reportPatience = 600 * time.Millisecond

// reports is what came of writing the tables and pages of a folder and of its points.
type reports struct {
	whole  *report.Report // of the folder itself; nil if it could not be made
	page   string         // its path; "" if it was not written
	faults []error
}

// present writes the reports of the work. The work is saved, so a report that cannot be
// written is only warned of.
func present(ctx context.Context, work *campaign.Outcome, o campaign.Options) *Outcome {
	return await(ctx, work, o.Log, func(ctx context.Context) reports { return writeReports(ctx, work, o.Workers) })
}

// await waits for write to end, but only briefly once ctx has.
func await(ctx context.Context, work *campaign.Outcome, log io.Writer, write func(context.Context) reports) *Outcome {
	patient, giveUp := context.WithCancel(context.Background())
	defer giveUp()
	forget := context.AfterFunc(ctx, func() { time.AfterFunc(reportPatience, giveUp) })
	defer forget()

	written := make(chan reports, 1)
	go func() { written <- write(patient) }()
	select {
	case r := <-written:
		warnOfFaults(log, r.faults, work.Dir)
		return &Outcome{Outcome: work, Page: r.page, report: r.whole}
	case <-patient.Done():
		fmt.Fprintf(log, "warning: the stop left no time for the tables and %s; `mgsim report %s` writes them\n",
			folder.PageFile, work.Dir)
		return &Outcome{Outcome: work, CutShort: true}
	}
}

func warnOfFaults(log io.Writer, faults []error, dir string) {
	if len(faults) == 0 {
		return
	}
	text := faults[0].Error()
	if len(faults) > 1 {
		text += fmt.Sprintf(" (and %d more)", len(faults)-1)
	}
	fmt.Fprintf(log, "warning: %s; the result is saved, but the tables and the page may be missing or old "+
		"until `mgsim resume %s` writes them\n", text, dir)
}

// writeReports writes those of a sweep's points, and then that of the folder itself. It
// passes over the ones that are current. What it returns after ctx has ended is not used.
func writeReports(ctx context.Context, work *campaign.Outcome, workers int) reports {
	var points []campaign.PointResult
	if work.Sweep {
		points = work.Points
	}
	stamps, faults := make([]folder.Stamp, len(points)), make([]error, len(points))
	err := parallel.Each(len(points), workers, func(i int) error {
		dir := filepath.Join(work.Dir, points[i].Folder)
		stamps[i] = folder.NewStamp(dir)
		if points[i].Result != nil && !stamps[i].Current() {
			_, faults[i] = refresh(dir, stamps[i])
		}
		return ctx.Err()
	})
	if err != nil {
		return reports{faults: []error{err}}
	}
	var r reports
	r.whole, err = refresh(work.Dir, folder.NewStamp(work.Dir, stamps...))
	if err == nil {
		r.page = filepath.Join(work.Dir, folder.PageFile)
	}
	r.faults = slices.DeleteFunc(append(faults, err), func(err error) bool { return err == nil })
	return r
}

// refresh returns the report of a folder, and writes it unless the one there is current.
func refresh(dir string, stamp folder.Stamp) (*report.Report, error) {
	r, err := report.Open(dir)
	if err != nil || stamp.Current() {
		return r, err
	}
	if err := r.Write(dir); err != nil {
		return r, err
	}
	stamp.Save()
	return r, nil
}
