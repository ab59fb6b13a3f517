package session

import (
	"context"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"mgsim/internal/analysis/deep"
	"mgsim/internal/analysis/theory"
	"mgsim/internal/base/input"
	"mgsim/internal/present/progress"
	"mgsim/internal/run/campaign"
	"mgsim/internal/run/folder"
	"mgsim/internal/run/result"
	"mgsim/internal/run/scenario"
)

// deepEffort returns the half-width, as a share, to which a run's deep levels are sampled, and the
// most batches of samples that a level may take for it. A long run gets narrower intervals, which
// cost little beside it and pin an asymptote within 10%.
func deepEffort(s *scenario.Scenario) (precision float64, mostBatches uint64) {
	const (
		longRun          = 1e9 // slots or time units over all replicas: about a second
		batchesPerSecond = 100
	)
	if s.Horizon*float64(s.Replicas) >= longRun {
		return 0.025, 3 * batchesPerSecond
	}
	return 0.05, batchesPerSecond
}

// plainMargin is how many times wider than the deep precision an interval of the plain run may
// be, and still stand alone. The deep estimator is dearest at the low levels that a run resolves.
const plainMargin = 2

// deepRequests returns what carries a finished run's curves on to run.deep: each power of ten up
// to there that neither the run nor the stored deep estimates have precisely enough, and the
// loss of a finite buffer.
func deepRequests(s *scenario.Scenario, r *result.Result, stored *result.Deep) []deep.Request {
	precision, mostBatches := deepEffort(s)
	spent := func(e deep.Estimate) bool { return e.Batches >= mostBatches }
	var requests []deep.Request
	add := func(of deep.Quantity, plain []result.Level, levels []float64) {
		levels = slices.DeleteFunc(levels, func(x float64) bool {
			return isKnown(plain, x, plainMargin*precision) || isKnown(stored.List(string(of)), x, precision)
		})
		if len(levels) > 0 {
			requests = append(requests, deep.Request{Scenario: s, Of: of, Levels: levels, Until: precision, Enough: spent})
		}
	}
	add(deep.OfTail, r.Tail, decades(s))
	if s.Model.Continuous && hasFormulaOf(s, result.ActivityStart) { // it is dear, and of use only beside a formula
		add(deep.OfActivityStart, r.ActivityStart, decades(s))
	}
	if r.Loss != nil {
		buffer := s.Model.Buffer
		loss := result.Level{X: buffer, P: r.Loss.Value, Lo: r.Loss.Lo, Hi: r.Loss.Hi, Resolved: r.Loss.Resolved}
		add(deep.OfLoss, []result.Level{loss}, []float64{buffer})
	}
	return requests
}

func hasFormulaOf(s *scenario.Scenario, quantity string) bool {
	formulas, _ := theory.For(s.Model)
	return slices.ContainsFunc(formulas, func(f theory.Formula) bool { return f.Of == quantity })
}

// decades returns 1, 10, 100, … and run.deep itself, as far as the content can pass them.
func decades(s *scenario.Scenario) []float64 {
	var levels []float64
	for exponent := 0; math.Pow10(exponent) < s.Deep; exponent++ {
		levels = append(levels, math.Pow10(exponent))
	}
	return slices.DeleteFunc(append(levels, s.Deep), func(x float64) bool { return x >= s.Model.Buffer })
}

// isKnown reports whether a list has the level x with an interval of at most that half-width.
func isKnown(levels []result.Level, x, precision float64) bool {
	return slices.ContainsFunc(levels, func(l result.Level) bool {
		return l.X == x && l.Resolved && l.Hi-l.Lo <= 2*precision*l.P
	})
}

// carryOn samples the deep levels of a whole, finished run or sweep that has run.deep, and saves
// them in deep.json. It reports false if ctx ended first.
func carryOn(ctx context.Context, work *campaign.Outcome, o campaign.Options) (finished bool, err error) {
	points := slices.DeleteFunc(slices.Clone(work.Points), func(p campaign.PointResult) bool {
		return p.Scenario.Deep == 0 || p.Result == nil
	})
	if len(points) == 0 || !work.Complete || !o.Shard.IsWhole() {
		return true, nil
	}
	unlock, err := folder.Lock(work.Dir)
	if err != nil {
		return false, err
	}
	defer unlock()

	meter := progress.New(o.Log)
	var warnings []string
	defer func() {
		meter.Close()
		for _, warning := range slices.Compact(warnings) {
			fmt.Fprintln(o.Log, "warning:", warning)
		}
	}()
	for i, p := range points {
		dir := filepath.Join(work.Dir, p.Folder)
		stored, err := folder.ReadDeep(dir)
		if err != nil {
			return false, err
		}
		requests := deepRequests(p.Scenario, p.Result, stored)
		for j, request := range requests {
			request.Dir, request.Locked, request.Workers = dir, true, o.Workers
			request.Progress = func(share float64, words string) {
				ofPoint := (float64(j) + share) / float64(len(requests))
				meter.Show((float64(i)+ofPoint)/float64(len(points)), "deep levels: "+words)
			}
			answer, err := deep.Run(ctx, request)
			switch {
			case input.IsBad(err): // the run itself is sound, and stands without them
				warnings = append(warnings, fmt.Sprintf("no deep estimates of the %s, so --deep 0 would do as well: %s",
					request.Of, strings.TrimSpace(err.Error())))
			case err != nil || !answer.Done:
				return false, err
			}
		}
	}
	return true, nil
}
