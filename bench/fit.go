package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"gonum.org/v1/gonum/stat/distuv"

	"mgsim/internal/base/parallel"
	"mgsim/internal/run/campaign"
	"mgsim/internal/run/scenario"
	"mgsim/internal/trace/fit"
)

func init() { studies = append(studies, fitStudy) }

func fitStudy() *cobra.Command {
	var seeds, slots int
	cmd := &cobra.Command{
		Use:     "fit",
		Short:   "Recovery of H from simulated traces, and the time and memory of a fit",
		Example: "  go run ./bench fit --seeds 10",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			return errors.Join(fitRecovery(cmd.OutOrStdout(), seeds, slots), fitCost(cmd.Context(), cmd.OutOrStdout()))
		},
	}
	cmd.Flags().IntVar(&seeds, "seeds", 20, "traces for each model and H")
	cmd.Flags().IntVar(&slots, "slots", 1_000_000, "length of a trace")
	return cmd
}

// fitModels have the tail index left open. The last three are outside the family
// of curves that the estimator fits, or need its white noise.
var fitModels = []struct{ name, time, source string }{
	{"Pareto, slots", "slots", `kind = "trains", load = 0.75, length = { law = "pareto", alpha = %g }`},
	{"Pareto, slots, scale 20", "slots",
		`kind = "trains", load = 3, length = { law = "pareto", alpha = %g, scale = 20 }`},
	{"Pareto, continuous", "continuous", `kind = "trains", load = 0.75, length = { law = "pareto", alpha = %g }`},
	{"Pareto, continuous, scale 20", "continuous",
		`kind = "trains", load = 3, length = { law = "pareto", alpha = %g, scale = 20 }`},
	{"Pareto, Poisson packets", "slots",
		`kind = "trains", load = 3, length = { law = "pareto", alpha = %g }, packets = { law = "poisson", mean = 1 }`},
	{"Lomax, slots", "slots", `kind = "trains", load = 0.75, length = { law = "lomax", alpha = %g }`},
	{"20 On-Off sources", "slots",
		`kind = "onoff", count = 20, on = { law = "pareto", alpha = %g }, off = { law = "geometric", mean = 20 }`},
}

func fitTrace(model int, hurst float64, seed uint64, slots int) ([]float64, error) {
	m := fitModels[model]
	text := fmt.Sprintf("queue.time = %q\nsource = [{ "+m.source+" }]", m.time, 3-2*hurst)
	study, err := scenario.Parse(m.name, strings.NewReader(text))
	if err != nil {
		return nil, err
	}
	s := study.Points[0].Scenario
	s.Seed, s.Horizon = seed, float64(slots)
	values := make([]float64, 0, slots)
	err = campaign.Trace(s, func(work float64) error {
		values = append(values, work)
		return nil
	})
	return values, err
}

// recovery sums up the estimates of H from the traces of one model.
type recovery struct {
	traces, covered, off        float64 // all, those whose interval holds H, and those beyond the target
	bias, squares, worst, width float64 // the sums of errors, of their squares and of widths; the largest error
}

// recoveryTarget is the error of H that no trace may exceed.
const recoveryTarget = 0.07

func (r *recovery) add(estimate fit.Hurst, truth float64) {
	gap := estimate.Value - truth
	r.traces++
	r.bias += gap
	r.squares += gap * gap
	r.worst = max(r.worst, math.Abs(gap))
	r.width += estimate.Hi - estimate.Lo
	if math.Abs(gap) > recoveryTarget {
		r.off++
	}
	if estimate.Lo <= truth && truth <= estimate.Hi {
		r.covered++
	}
}

func fitRecovery(w io.Writer, seeds, slots int) error {
	const falseAlarm = 0.002 // the chance that intervals which cover 95% are said not to
	hursts := []float64{0.6, 0.7, 0.8, 0.9}
	fmt.Fprintf(w, "%d traces of %d slots for each H in %v\n", seeds, slots, hursts)
	fmt.Fprintf(w, "%-30s %7s %7s %7s %7s %9s %11s\n", "traffic", "bias", "rms", "worst", "width", "coverage",
		"off by 0.07")
	var missed []error
	for i, m := range fitModels {
		estimates := make([]fit.Hurst, seeds*len(hursts))
		err := parallel.Each(len(estimates), runtime.GOMAXPROCS(0), func(k int) error {
			seed := uint64(1 + i*len(estimates) + k)
			values, err := fitTrace(i, hursts[k/seeds], seed, slots)
			if err == nil {
				estimates[k] = fit.EstimateHurst(values)
			}
			return err
		})
		if err != nil {
			return err
		}
		var r recovery
		for k, estimate := range estimates {
			r.add(estimate, hursts[k/seeds])
		}
		n := r.traces
		fmt.Fprintf(w, "%-30s %+7.3f %7.3f %7.3f %7.3f %8.0f%% %11.0f\n",
			m.name, r.bias/n, math.Sqrt(r.squares/n), r.worst, r.width/n, 100*r.covered/n, r.off)
		if r.worst > recoveryTarget {
			missed = append(missed, fmt.Errorf("%s: the worst estimate is off by %.3f, and the target is %g",
				m.name, r.worst, recoveryTarget))
		}
		if (distuv.Binomial{N: n, P: 0.95}).CDF(r.covered) < falseAlarm {
			missed = append(missed, fmt.Errorf("%s: the intervals cover less than 95%%", m.name))
		}
	}
	return errors.Join(missed...)
}

// timedRounds is the number of times that a study of traces repeats a timing, of which it takes the median.
const timedRounds = 3

// cost returns the median seconds that a job takes, and the megabytes that it allocates, which bound its peak.
func cost(job func() error) (seconds, megabytes float64, err error) {
	var times []float64
	var before, after runtime.MemStats
	for range timedRounds {
		runtime.ReadMemStats(&before)
		start := time.Now()
		if err := job(); err != nil {
			return 0, 0, err
		}
		times = append(times, time.Since(start).Seconds())
		runtime.ReadMemStats(&after)
	}
	slices.Sort(times)
	return times[timedRounds/2], float64(after.TotalAlloc-before.TotalAlloc) / 1e6, nil
}

// fitCost times reading and fitting text.
func fitCost(ctx context.Context, w io.Writer) error {
	fmt.Fprintf(w, "\n%10s %9s %14s\n", "rows", "seconds", "allocated, MB")
	var seconds, megabytes [2]float64
	for i, rows := range []int{1e6, 1e7} {
		values, err := fitTrace(0, 0.8, 1, rows)
		if err != nil {
			return err
		}
		var text []byte
		for _, v := range values {
			text = append(strconv.AppendFloat(text, v, 'g', -1, 64), '\n')
		}
		seconds[i], megabytes[i], err = cost(func() error {
			_, err := fit.File(ctx, "-", bytes.NewReader(text), fit.Request{})
			return err
		})
		if err != nil {
			return err
		}
		fmt.Fprintf(w, "%10d %9.2f %14.0f\n", rows, seconds[i], megabytes[i])
	}
	if seconds[1] > min(10, 15*seconds[0]) || megabytes[1] > 11*megabytes[0] {
		return errors.New("ten million rows take over 10 s, or the cost grows faster than the rows")
	}
	return nil
}
