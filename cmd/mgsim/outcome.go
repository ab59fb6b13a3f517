package main

import (
	"context"
	"fmt"
	"path/filepath"
	"runtime"

	"github.com/spf13/cobra"
	"golang.org/x/sync/errgroup"

	"mgsim/internal/present/report"
	"mgsim/internal/run/campaign"
	"mgsim/internal/run/result"
)

// present writes the tables and the report of an outcome, unless ctx ends first,
// and prints its summary or JSON.
func present(ctx context.Context, cmd *cobra.Command, o *campaign.Outcome, asJSON bool) error {
	var whole *report.Report
	written := make(chan error, 1)
	go func() {
		var err error
		whole, err = writeReports(ctx, o)
		written <- err
	}()
	var err error
	select {
	case err = <-written:
	case <-ctx.Done():
		err = ctx.Err()
	}
	switch {
	case asJSON:
		_ = printOutcome(cmd, o) // the files have it all, so a closed pipe is no failure
	case err == nil:
		_ = whole.Summary(cmd.OutOrStdout()) // likewise
		fmt.Fprintln(cmd.ErrOrStderr(), "report:", filepath.Join(o.Dir, result.PageFile))
	}
	return err
}

// writeReports writes those of a sweep's points, and then that of the folder itself.
func writeReports(ctx context.Context, o *campaign.Outcome) (*report.Report, error) {
	write := func(dir string) (*report.Report, error) {
		r, err := report.Open(dir)
		if err != nil {
			return nil, err
		}
		return r, r.Write(dir)
	}
	var points errgroup.Group
	points.SetLimit(runtime.GOMAXPROCS(0))
	for _, p := range o.Points {
		if o.Sweep && p.Result != nil && ctx.Err() == nil {
			points.Go(func() error {
				_, err := write(filepath.Join(o.Dir, p.Folder))
				return err
			})
		}
	}
	if err := points.Wait(); err != nil {
		return nil, err
	}
	return write(o.Dir)
}

// printOutcome prints result.json, or for a sweep that of every point.
func printOutcome(cmd *cobra.Command, o *campaign.Outcome) error {
	if o.Sweep {
		return printJSON(cmd, struct {
			Complete bool                   `json:"complete"`
			Points   []campaign.PointResult `json:"points"`
		}{o.Complete, o.Points})
	}
	data, err := o.Points[0].Result.JSON()
	if err == nil {
		_, err = cmd.OutOrStdout().Write(data)
	}
	return err
}
