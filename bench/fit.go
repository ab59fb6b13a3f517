package main

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"runtime"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"gonum.org/v1/gonum/stat/distuv"

	"mgsim/internal/run/campaign"
	"mgsim/internal/run/scenario"
	"mgsim/internal/trace/fit"
	"mgsim/internal/trace/series"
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
			return errors.Join(fitRecovery(cmd.OutOrStdout(), seeds, slots), fitCost(cmd.OutOrStdout()))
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
	{"Pareto, slots, scale 20", "slots", `kind = "trains", load = 3, length = { law = "pareto", alpha = %g, scale = 20 }`},
	{"Pareto, continuous", "continuous", `kind = "trains", load = 0.75, length = { law = "pareto", alpha = %g }`},
	{"Pareto, continuous, scale 20", "continuous", `kind = "trains", load = 3, length = { law = "pareto", alpha = %g, scale = 20 }`},
	{"Pareto, Poisson packets", "slots", `kind = "trains", load = 3, length = { law = "pareto", alpha = %g }, packets = { law = "poisson", mean = 1 }`},
	{"Lomax, slots", "slots", `kind = "trains", load = 0.75, length = { law = "lomax", alpha = %g }`},
	{"20 On-Off sources", "slots", `kind = "onoff", count = 20, on = { law = "pareto", alpha = %g }, off = { law = "geometric", mean = 20 }`},
}

func fitTrace(model int, hurst float64, seed uint64, slots int) ([]float64, error) {
	m := fitModels[model]
	study, err := scenario.Parse(m.name, strings.NewReader(fmt.Sprintf("queue.time = %q\nsource = [{ "+m.source+" }]", m.time, 3-2*hurst)))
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

func fitRecovery(w io.Writer, seeds, slots int) error {
	const target = 0.07
	hursts := []float64{0.6, 0.7, 0.8, 0.9}
	fmt.Fprintf(w, "%d traces of %d slots for each H in %v\n", seeds, slots, hursts)
	fmt.Fprintf(w, "%-30s %7s %7s %7s %7s %9s %9s\n", "traffic", "bias", "rms", "worst", "width", "coverage", "off by 0.07")
	var missed []error
	seed := uint64(0)
	for i, m := range fitModels {
		var bias, squares, worst, width, covered, off float64
		for _, hurst := range hursts {
			for range seeds {
				seed++
				values, err := fitTrace(i, hurst, seed, slots)
				if err != nil {
					return err
				}
				fitted, err := fit.Trace(values, fit.Options{})
				if err != nil {
					return err
				}
				h := fitted.Hurst
				gap := h.Value - hurst
				bias, squares, worst, width = bias+gap, squares+gap*gap, max(worst, math.Abs(gap)), width+h.Hi-h.Lo
				if math.Abs(gap) > target {
					off++
				}
				if h.Lo <= hurst && hurst <= h.Hi {
					covered++
				}
			}
		}
		n := float64(seeds * len(hursts))
		fmt.Fprintf(w, "%-30s %+7.3f %7.3f %7.3f %7.3f %8.0f%% %11.0f\n", m.name, bias/n, math.Sqrt(squares/n), worst, width/n, 100*covered/n, off)
		if off > n/50 { // under a heavy tail, a rare trace is far from typical
			missed = append(missed, fmt.Errorf("%s: over 2%% of the estimates are off by more than %g", m.name, target))
		}
		if (distuv.Binomial{N: n, P: 0.95}).CDF(covered) < 0.002 {
			missed = append(missed, fmt.Errorf("%s: the intervals cover less than 95%%", m.name))
		}
	}
	return errors.Join(missed...)
}

// fitCost times reading and fitting text. All bytes allocated bound the peak.
func fitCost(w io.Writer) error {
	fmt.Fprintf(w, "\n%10s %9s %9s %14s\n", "rows", "read, s", "fit, s", "allocated, MB")
	var seconds, megabytes []float64
	for _, rows := range []int{1e6, 1e7} {
		values, err := fitTrace(0, 0.8, 1, rows)
		if err != nil {
			return err
		}
		var text []byte
		for _, v := range values {
			text = append(strconv.AppendFloat(text, v, 'g', -1, 64), '\n')
		}
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		start := time.Now()
		trace, err := series.Read(bytes.NewReader(text), series.Options{})
		if err != nil {
			return err
		}
		read := time.Since(start)
		if _, err := fit.Trace(trace.Values, fit.Options{}); err != nil {
			return err
		}
		all := time.Since(start)
		runtime.ReadMemStats(&after)
		seconds, megabytes = append(seconds, all.Seconds()), append(megabytes, float64(after.TotalAlloc-before.TotalAlloc)/1e6)
		fmt.Fprintf(w, "%10d %9.2f %9.2f %14.0f\n", rows, read.Seconds(), (all - read).Seconds(), megabytes[len(megabytes)-1])
	}
	if seconds[1] > min(10, 15*seconds[0]) || megabytes[1] > 11*megabytes[0] {
		return errors.New("ten million rows take over 10 s, or the cost grows faster than the rows")
	}
	return nil
}
