package main

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"

	"github.com/spf13/cobra"

	"mgsim/internal/analysis/deep"
	"mgsim/internal/analysis/reference"
	"mgsim/internal/run/campaign"
	"mgsim/internal/run/result"
	"mgsim/internal/run/scenario"
)

func init() {
	p := &deepPlain{}
	deepStudy("deep-plain", "Compare deep estimates with plain runs of random scenarios of every kind", p.run,
		func(cmd *cobra.Command) {
			cmd.Flags().Uint64Var(&p.first, "first", 1, "the seed of the first scenario")
			cmd.Flags().Uint64Var(&p.cases, "cases", 40, "scenarios")
			cmd.Flags().Float64Var(&p.bursts, "bursts", 3e6, "in each plain run")
			cmd.Flags().Float64Var(&p.until, "until", 0.1, "the precision of the deep estimates")
			cmd.Flags().BoolVar(&p.verbose, "verbose", false, "print every scenario and comparison")
		})
}

// deepPlain is the study deep-plain.
type deepPlain struct {
	first, cases  uint64
	bursts, until float64
	verbose       bool

	tallies map[string]*deepTally // by the kind of scenario or quantity
}

// deepTally counts comparisons.
type deepTally struct {
	compared, apart, unresolved int
	ratios                      float64 // the sum of ln(deep/plain)
}

var deepKinds = []string{"all", "trains", "batches", "onoff", "starts", "repeat", "packets", "slots", "continuous",
	"buffer", result.Tail, result.Loss, result.ActivityStart}

func (p *deepPlain) run(r *deepRun) {
	// Two 95% intervals of one value lie apart in at most 5% of cases, and in 0.6% if they are equally wide.
	const mostApart = 0.05
	p.tallies = map[string]*deepTally{}
	for _, kind := range deepKinds {
		p.tallies[kind] = &deepTally{}
	}
	for seed := p.first; seed < p.first+p.cases && r.err == nil; seed++ {
		p.compareScenario(r, seed)
	}
	r.row("with\tcomparisons\tintervals apart\tunresolved\tdeep over plain, mean")
	for _, kind := range deepKinds {
		t := p.tallies[kind]
		r.row("%s\t%d\t%d\t%d\t%+.1f%%", kind, t.compared, t.apart, t.unresolved, 100*t.ratios/float64(t.compared))
	}
	all := p.tallies["all"]
	r.require(float64(all.apart) <= mostApart*float64(all.compared), "too many intervals lie apart")
}

// compareScenario compares the lowest level of each list, the highest that the run knows well, and the loss.
func (p *deepPlain) compareScenario(r *deepRun, seed uint64) {
	const widest = 0.2 // the width of a plain interval that is worth comparing, as a share of the estimate
	text, s := deepRandomScenario(seed)
	s.Horizon = math.Ceil(p.bursts / float64(s.Replicas) / s.Model.StartRate())
	s.Warmup = math.Ceil(s.Horizon / 10)
	plain, err := campaign.Simulate(r.ctx, s, r.workers)
	if err != nil {
		r.err = fmt.Errorf("scenario %d: %w", seed, err)
		return
	}
	if p.verbose {
		fmt.Printf("# scenario %d\n%s\n", seed, text)
	}
	lists := map[deep.Quantity][]result.Level{deep.OfTail: plain.Tail, deep.OfActivityStart: plain.ActivityStart}
	if loss := plain.Loss; loss != nil {
		lists[deep.OfLoss] = []result.Level{
			{X: s.Model.Buffer, P: loss.Value, Lo: loss.Lo, Hi: loss.Hi, Resolved: loss.Resolved},
		}
	}
	for _, of := range []deep.Quantity{deep.OfTail, deep.OfLoss, deep.OfActivityStart} {
		var good []result.Level
		for _, level := range lists[of] {
			if level.Resolved && level.P > 0 && level.Hi-level.Lo < widest*level.P {
				good = append(good, level)
			}
		}
		for i, level := range good {
			if i == 0 || i == len(good)-1 {
				p.compare(r, s, fmt.Sprint(seed), text, of, level)
			}
		}
	}
}

func (p *deepPlain) compare(r *deepRun, s *scenario.Scenario, name, text string, of deep.Quantity, plain result.Level) {
	const mostSamples = 2e6
	got := r.answer(deep.Request{
		Scenario: s, Of: of, Levels: []float64{plain.X}, Until: p.until,
		Enough: func(e deep.Estimate) bool { return e.Samples > mostSamples },
	})
	if r.err != nil {
		r.err = fmt.Errorf("scenario %s, %s: %w", name, of, r.err)
		return
	}
	// The gap between the two, in units of the gap at which their intervals part.
	gap := (got.P - plain.P) / (got.P - got.Lo + plain.Hi - plain.P)
	if got.P < plain.P {
		gap = (plain.P - got.P) / (got.Hi - got.P + plain.P - plain.Lo)
	}
	if p.verbose || gap > 1 || !got.Resolved {
		fmt.Printf("scenario %s, %s at %g: plain %.4g (%.4g to %.4g), deep %.4g ±%.2g%% from %d samples, gap %.2f\n",
			name, of, plain.X, plain.P, plain.Lo, plain.Hi, got.P, 100*got.Precision, got.Samples, gap)
	}
	r.require(!got.Resolved || gap <= 2, "scenario %s: the estimates of %s at %g contradict each other", name, of, plain.X)
	for _, kind := range deepKinds {
		if t := p.tallies[kind]; kind == "all" || kind == string(of) || strings.Contains(text, kind) {
			t.add(got, plain, gap > 1)
		}
	}
}

func (t *deepTally) add(got deep.Estimate, plain result.Level, apart bool) {
	if !got.Resolved {
		t.unresolved++
		return
	}
	t.compared++
	t.ratios += math.Log(got.P / plain.P)
	if apart {
		t.apart++
	}
}

// deepRandomScenario returns a scenario with one or two classes of any kind.
func deepRandomScenario(seed uint64) (string, *scenario.Scenario) {
	d := scenarioDice{rand.New(rand.NewPCG(seed, 0))}
	slots := d.IntN(2) == 0
	sources := d.deepSource(slots)
	if d.IntN(3) == 0 {
		sources += d.deepSource(slots)
	}
	queue := "[queue]\ntime = \"continuous\"\n"
	if slots {
		queue = fmt.Sprintf("[queue]\ntime = \"slots\"\nobserve = %q\n", oneOf(d, "before-service", "after-service"))
	}
	load := oneOf(d, 0.3, 0.5, 0.7, 0.85)
	if d.IntN(2) == 0 {
		queue += fmt.Sprintf("buffer = %g\n", oneOf(d, 0.5, 3, 10, 40, 300, 3000))
		load = oneOf(d, load, load, load, 1, 1.3)
	}
	capacity := reference.Scenario(queue+sources).Model.MeanRate() / load
	if slots && d.IntN(2) == 0 {
		capacity = math.Ceil(capacity) // so that levels are met exactly
	}
	text := fmt.Sprintf("%scapacity = %.4g\n%s", queue, capacity, sources)
	return text, reference.Scenario(text)
}

func (d scenarioDice) deepSource(slots bool) string {
	rate := oneOf(d, 1, 1, 2, 0.7)
	kind := oneOf(d, "trains", "batches", "onoff", "onoff")
	text := fmt.Sprintf("[[source]]\nkind = %q\nrate = %g\n", kind, rate)
	if kind == "onoff" {
		count := oneOf(d, 1, 1, 2, 3, 10, 40, 1000, 100_000)
		off := oneOf(d, 3.0, 10) * max(1, float64(count)/oneOf(d, 3.0, 10))
		on := d.deepLaw(oneOf(d, 2.0, 5))
		return text + fmt.Sprintf("count = %d\non = %s\noff = %s\n", count, on, d.deepLaw(math.Ceil(off)))
	}
	starts := fmt.Sprintf("arrival_rate = %g\n", oneOf(d, 0.1, 0.3, 2))
	if slots {
		table := "starts = { law = \"table\", values = [0, 1, 3], weights = [8, 1, 1] }\n"
		regular := "starts = { law = \"bernoulli\", mean = 0.6 }\n"
		starts = oneOf(d, starts, table, regular) + oneOf(d, "", "", "repeat = 0.6\n") + oneOf(d, "", "",
			"packets = { law = \"bernoulli\", mean = 0.4 }\n", "packets = { law = \"geometric\", mean = 2 }\n")
	}
	return text + starts + fmt.Sprintf("length = %s\n", d.deepLaw(oneOf(d, 2.0, 5)))
}

// deepLaw returns a law of durations with about the given mean, which is whole.
func (d scenarioDice) deepLaw(mean float64) string {
	law := oneOf(d, `"pareto", alpha = 1.7`, `"pareto", alpha = 2.5`, `"lomax", alpha = 3.2`, `"lognormal", sigma = 1`,
		`"weibull", shape = 0.6`, `"weibull", shape = 3`, `"exponential"`, `"exponential"`,
		fmt.Sprintf(`"pareto", alpha = 1.2, max = %g`, 50*mean), "constant", "table")
	switch law {
	case "constant":
		return fmt.Sprintf(`{ law = "constant", value = %g }`, mean)
	case "table":
		return fmt.Sprintf(`{ law = "table", values = [1, %g, %g], weights = [30, 69, 1] }`, mean, 30*mean)
	}
	return fmt.Sprintf("{ law = %s, mean = %g }", law, mean)
}
