package gallery

import (
	"bytes"
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"mgsim/internal/analysis/deep"
	"mgsim/internal/present/figure"
	"mgsim/internal/run/campaign"
	"mgsim/internal/run/result"
	"mgsim/internal/run/scenario"
)

// studio does the work of `mgsim run`, `tail`, `theory` and `trace` in memory, and notes
// for each call the command that gives the same numbers.
type studio struct {
	Options
	ctx context.Context

	figure          string   // that is being drawn
	commands        []string // of that figure
	calls, allCalls int      // begun, and planned
}

// source is a built-in scenario, with overrides as for --set.
type source struct {
	name string
	sets []string
}

func builtIn(name string) source { return source{name: name} }

// open reads the built-in scenario even if a file has its name.
func (src source) open(more ...string) (*scenario.Study, error) {
	text, err := scenario.Builtin(src.name)
	if err != nil {
		return nil, err
	}
	return scenario.Parse(src.name, bytes.NewReader(text), slices.Concat(src.sets, more)...)
}

// points returns the source of some points of its sweep: every step-th, from the second on.
// The first of the built-in sweeps lies right beside a jump.
func (src source) points(step int) (source, error) {
	study, err := src.open()
	if err != nil {
		return source{}, err
	}
	some := builtIn(src.name)
	for k, key := range study.Keys {
		var values []string
		for i := 1; i < len(study.Points); i += step {
			values = append(values, study.Points[i].Values[k])
		}
		some.sets = append(some.sets, fmt.Sprintf("sweep.%s=[%s]", key, strings.Join(values, ",")))
	}
	return some, nil
}

// point returns the source of one point of the sweep that it has opened.
func (src source) point(study *scenario.Study, i int) source {
	one := builtIn(src.name)
	for k, key := range study.Keys {
		one.sets = append(one.sets, key+"="+study.Points[i].Values[k])
	}
	return one
}

// begin notes a command, and shows it as the work in hand.
func (s *studio) begin(command string, src source, flags ...string) {
	words := []string{"mgsim", command, src.name}
	for _, set := range src.sets {
		words = append(words, "--set", "'"+set+"'")
	}
	s.commands = append(s.commands, strings.Join(append(words, flags...), " "))
	s.calls++
	s.show(0, command)
}

// show reports the share of the latest call that is done.
func (s *studio) show(share float64, command string) {
	if s.Progress != nil {
		s.Progress((float64(s.calls-1)+share)/float64(s.allCalls), s.figure+": "+command)
	}
}

// run is `mgsim run`, with a horizon for each replica.
func (s *studio) run(src source, horizon float64) (*result.Result, error) {
	if s.draft {
		const shorter = 200
		horizon = math.Ceil(horizon / shorter)
	}
	s.begin("run", src, "--horizon", typed(horizon), "--deep", "0")
	study, err := src.open("run.horizon=" + typed(horizon))
	if err != nil {
		return nil, err
	}
	return campaign.Simulate(s.ctx, study.Points[0].Scenario, s.Workers)
}

// sampling is what to ask of `mgsim tail`.
type sampling struct {
	of      deep.Quantity // "" for the tail
	levels  []float64
	percent int // --until
}

// tail is `mgsim tail`. It returns the study, and the estimates of each of its points.
func (s *studio) tail(src source, wish sampling) (*scenario.Study, [][]result.Level, error) {
	request := deep.Request{
		Of: wish.of, Levels: wish.levels, Until: float64(wish.percent) / 100, Workers: s.Workers,
		Progress: func(share float64, _ string) { s.show(share, "tail") },
	}
	if s.draft {
		request.Levels = wish.levels[len(wish.levels)-1:]
		request.Enough = func(deep.Estimate) bool { return true }
	}
	flags := []string{"--at", typed(request.Levels...), "--until", fmt.Sprint(wish.percent, "%")}
	if wish.of != "" {
		flags = append(flags, "--of", string(wish.of))
	}
	s.begin("tail", src, flags...)
	study, err := src.open()
	if err != nil {
		return nil, nil, err
	}
	answers, err := deep.RunStudy(s.ctx, study, request)
	if err != nil {
		return nil, nil, err
	}
	estimates := make([][]result.Level, len(answers))
	for i, answer := range answers {
		estimates[i] = answer.Levels()
	}
	return study, estimates, context.Cause(s.ctx)
}

// theory is `mgsim theory --plot`. Estimates of a single scenario are drawn with the curves.
func (s *studio) theory(
	src source, c figure.Choice, levels []float64, estimates []result.Joined,
) (figure.Figure, error) {
	s.begin("theory", src, plotFlags(c, levels)...)
	study, err := src.open()
	if err != nil {
		return figure.Figure{}, err
	}
	return c.Draw(s.ctx, figure.Subject{
		Study: study, Levels: slices.Repeat([][]float64{levels}, len(study.Points)),
		Simulated: estimates != nil, Estimates: [][]result.Joined{estimates}, Workers: s.Workers,
	})
}

func plotFlags(c figure.Choice, levels []float64) []string {
	var flags []string
	for _, flag := range []struct{ name, value string }{
		{"--at", typed(levels...)}, {"--of", c.Of}, {"--y", c.Y}, {"--curves", strings.Join(c.Curves, ",")},
	} {
		if flag.value != "" {
			flags = append(flags, flag.name, flag.value)
		}
	}
	if c.LogLog {
		flags = append(flags, "--log-log")
	}
	return append(flags, "--plot", "figure.pdf")
}

// trace is `mgsim trace`. It returns the scenario, and the work that arrives in each unit of time.
func (s *studio) trace(src source, horizon float64) (*scenario.Scenario, []float64, error) {
	s.begin("trace", src, "--horizon", typed(horizon))
	study, err := src.open("run.horizon=" + typed(horizon))
	if err != nil {
		return nil, nil, err
	}
	var arrivals []float64
	err = campaign.Trace(study.Points[0].Scenario, func(work float64) error {
		arrivals = append(arrivals, work)
		return context.Cause(s.ctx)
	})
	return study.Points[0].Scenario, arrivals, err
}

// comparison is a tail to simulate, and the formulas to draw beside it.
type comparison struct {
	source   source
	horizon  float64 // of the plain run; 0 for none
	deep     sampling
	from, to float64 // the levels to draw
	choice   figure.Choice
}

// compare makes up to three calls: a plain run, the deep estimator where that ends, and the formulas.
// The figure's one list of estimates has the resolved levels only.
func (s *studio) compare(c comparison) (figure.Figure, error) {
	var near []result.Level
	if c.horizon > 0 {
		plain, err := s.run(c.source, c.horizon)
		if err != nil {
			return figure.Figure{}, err
		}
		near = plain.Tail
	}
	_, far, err := s.tail(c.source, c.deep)
	if err != nil {
		return figure.Figure{}, err
	}
	estimates := resolvedBetween(result.Join(near, far[0]), c.from, c.to)
	return s.theory(c.source, c.choice, []float64{c.from, c.to}, estimates)
}

func resolvedBetween(levels []result.Joined, from, to float64) []result.Joined {
	kept := []result.Joined{}
	for _, l := range levels {
		if l.Resolved && l.X >= from && l.X <= to {
			kept = append(kept, l)
		}
	}
	return kept
}

// sweepEstimates is `mgsim tail --plot` at one level, for every step-th point of a sweep, without formulas.
func (s *studio) sweepEstimates(src source, step int, wish sampling, y string) (figure.Estimates, error) {
	if s.draft {
		step *= 4
	}
	some, err := src.points(step)
	if err != nil {
		return figure.Estimates{}, err
	}
	study, estimates, err := s.tail(some, wish)
	if err != nil {
		return figure.Estimates{}, err
	}
	choice := figure.Choice{Of: string(wish.of), Y: y, Curves: []string{figure.NoCurves}}
	subject := figure.Subject{Study: study, Levels: slices.Repeat([][]float64{wish.levels}, len(estimates))}
	f, err := choice.Draw(s.ctx, subject.With(estimates))
	if err != nil {
		return figure.Estimates{}, err
	}
	if y != "" {
		s.commands[len(s.commands)-1] += " --y " + y + " --plot figure.pdf"
	}
	f.Estimates[0].Loose = true
	return f.Estimates[0], nil
}

// typed writes numbers as a user types them in a flag: 0.1,300,2.5e7.
func typed(numbers ...float64) string {
	const plainBelow = 1e4
	words := make([]string, len(numbers))
	for i, x := range numbers {
		words[i] = strconv.FormatFloat(x, 'f', -1, 64)
		if x >= plainBelow {
			words[i] = strings.NewReplacer("e+0", "e", "e+", "e").Replace(strconv.FormatFloat(x, 'e', -1, 64))
		}
	}
	return strings.Join(words, ",")
}
