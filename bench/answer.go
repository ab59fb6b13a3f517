package main

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"mgsim/engine"
	"mgsim/internal/base/parallel"
	"mgsim/internal/run/scenario"
	"mgsim/internal/run/speed"
)

func init() {
	studies = append(studies, timingStudy{
		name: "answer", short: "Measure the CPU time until P(Q > x) is within ±5%, beside the C baseline",
		rounds: 20, seconds: 2, run: (*speedSheet).timeToAnswer,
	}.command)
}

const (
	answerError  = 0.05
	answerShare  = 0.95    // of the seeds that must be within that error
	baselineBins = 1 << 20 // the C program counts no further
)

var answerLevels = []float64{10, 1e3, 1e9}

// timeToAnswer takes a round for each seed. mgsim stops by its own interval, and the study checks it
// against the exact value. The C program has no interval, so the study finds out for it how long it
// must run.
func (s *speedSheet) timeToAnswer() error {
	fmt.Fprintf(s, "kernel %s\tx\tP(Q > x)\tmgsim, CPU seconds\twithin 5%%\tC, CPU seconds\n", s.kernel)
	for _, r := range []race{
		{Workload: speed.Trains(0.4, 1.8), horizon: 1e7}, {Workload: speed.Trains(0.1, 1.2), horizon: 2e7},
	} {
		queue, err := r.Scenario()
		if err != nil {
			return err
		}
		// At 1e9 the asymptote stands in for the exact value, which is too costly there.
		truth := func(x float64) float64 {
			if x > baselineBins {
				return deepFormula(queue, "daniels-blondia", x)
			}
			return deepFormula(queue, "train-exact", x)
		}
		plain, err := s.plainAnswers(r, queue, truth)
		if err != nil {
			return err
		}
		for i, x := range answerLevels {
			times, within, err := s.tailAnswers(queue, x, truth(x))
			if err != nil {
				return err
			}
			// An honest 95% interval has more misses than these with a probability below 2%.
			mostMisses := 0.05*float64(s.rounds) + 2.5*math.Sqrt(0.05*0.95*float64(s.rounds))
			s.row(float64(s.rounds-within) <= mostMisses, fmt.Sprintf("%s\t%g", r.Name, x), fmt.Sprintf(
				"%.3g\t%.2f\t%d of %d\t%s", truth(x), times.median(usage.cpuSeconds), within, s.rounds, plain[i]))
		}
	}
	return nil
}

// tailAnswers times `mgsim tail` for each seed, and counts the estimates that are near the truth.
func (s *speedSheet) tailAnswers(queue *scenario.Scenario, x, truth float64) (times usages, within int, err error) {
	file := filepath.Join(s.dir, "queue.toml")
	if err := os.WriteFile(file, queue.TOML(), 0o666); err != nil {
		return nil, 0, err
	}
	for seed := 1; seed <= s.rounds; seed++ {
		var out strings.Builder
		cmd := exec.Command(s.program, "tail", file, "--at", fmt.Sprint(x), "--until", fmt.Sprint(100*answerError, "%"),
			"--set", fmt.Sprint("run.seed=", seed), "--workers", "1", "--json")
		cmd.Stdout = &out
		u, err := timeProcess(cmd, 0)
		if err != nil {
			return nil, 0, err
		}
		var answer struct{ Tail [1]struct{ P float64 } }
		if err := json.Unmarshal([]byte(out.String()), &answer); err != nil {
			return nil, 0, err
		}
		if times = append(times, u); math.Abs(answer.Tail[0].P/truth-1) <= answerError {
			within++
		}
	}
	return times, within, nil
}

// plainAnswers says, for each level, how long the C program takes. Its estimate is the share of the
// slots above x from an empty start. The engine counts the same some fifty times as fast, so it finds
// the least horizon from which on the share is near the truth for nearly all seeds.
func (s *speedSheet) plainAnswers(r race, queue *scenario.Scenario, truth func(x float64) float64) ([]string, error) {
	baseline, err := s.baselineTimer(r)
	if err != nil {
		return nil, err
	}
	rounds, err := s.measure(baseline)
	if err != nil {
		return nil, err
	}
	perSlot := rounds[0].median(usage.nsPerUnit) / 1e9
	rate, err := speed.Rate(queue, s.kernel, 1, sizingSpan)
	if err != nil {
		return nil, err
	}
	horizons := []float64{1e4}
	for next := 2e4; next <= 2*rate*s.seconds; next *= 2 {
		horizons = append(horizons, next)
	}
	shares, err := plainShares(queue, horizons, s.rounds)
	if err != nil {
		return nil, err
	}
	var answers []string
	for level, x := range answerLevels {
		if x > baselineBins {
			answers = append(answers, "never")
			continue
		}
		p, enough := truth(x), len(horizons)
		within := func(h int) (n float64) {
			for _, seed := range shares {
				if math.Abs(seed[h][level]/p-1) <= answerError {
					n++
				}
			}
			return n
		}
		for enough > 0 && within(enough-1) >= answerShare*float64(s.rounds) {
			enough--
		}
		if last := len(horizons) - 1; enough > last {
			answers = append(answers, fmt.Sprintf("over %.0f, when %g are within", horizons[last]*perSlot, within(last)))
		} else {
			answers = append(answers, fmt.Sprintf("%.2g", horizons[enough]*perSlot))
		}
	}
	return answers, nil
}

// plainShares returns the share of the slots above x, by seed, horizon and level.
func plainShares(queue *scenario.Scenario, horizons []float64, seeds int) ([][][]float64, error) {
	e, err := engine.New(engine.Spec{Model: queue.Model, Empty: true})
	if err != nil {
		return nil, err
	}
	shares := make([][][]float64, seeds)
	return shares, parallel.Each(seeds, runtime.GOMAXPROCS(0), func(seed int) error {
		replica := e.Start(uint64(seed+1), 0)
		for _, horizon := range horizons {
			tally, err := replica.Finish(horizon)
			if err != nil {
				return err
			}
			var above []float64
			for _, x := range answerLevels {
				above = append(above, tally.Content.Above(slices.Index(e.Levels(), x))/horizon)
			}
			shares[seed] = append(shares[seed], above)
		}
		return nil
	})
}
