package gallery

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"mgsim/internal/present/chart"
	"mgsim/internal/present/figure"
	"mgsim/internal/run/result"
)

// samplePath draws Boxma's sketch of the content from a real path, and tests what the sketch illustrates.
func samplePath(s *studio) (exhibit, error) {
	const traced = 1.1e6 // about two thousand activity periods to choose from
	src := builtIn("boxma-path")
	scenario, arrivals, err := s.trace(src, traced)
	if err != nil {
		return exhibit{}, err
	}
	p := newPath(arrivals, scenario.Model.Capacity)
	n, found := p.clearest(scenario.Model.Sources[0].Rate)
	if !found {
		return exhibit{}, errors.New("the trace has no activity period that shows the recursion")
	}
	from, to := p.periods[n-1].start, p.periods[n+2].start-1
	content := figure.Figure{
		X:      chart.Axis{Label: fmt.Sprint("time t, from ", from, " in the trace"), Max: float64(to - from)},
		Y:      chart.Axis{Label: "content V_{t}"},
		Curves: []figure.Curve{over(p.content, from, to, "content", figure.SimulationStyle)},
	}
	input := figure.Figure{
		X: content.X, Y: chart.Axis{Label: "input rate"},
		Curves: []figure.Curve{over(arrivals, from, to, "input rate", figure.ExactStyle)},
	}
	plot, panel := content.Plot(), input.Plot()
	plot.Series[0].Label, panel.Series[0].Label = "", "" // the axes name them
	p.annotate(&plot, n, from, slices.Max(p.content[from:to]))
	capacity := scenario.Model.Capacity
	line := guide("capacity", chart.Point{Y: capacity}, chart.Point{X: content.X.Max, Y: capacity})
	panel.Series = append(panel.Series, line)
	panel.Height = smallPanel
	plot.Below = []chart.Plot{panel}

	waiting, err := waitingTimes(s, src)
	if err != nil {
		return exhibit{}, err
	}
	return exhibit{
		plot: plot, data: []figure.Figure{content, input, waiting},
		shows: "The content of a fluid queue with two On-Off sources. Activity period n begins with the content W_{n}, " +
			"lasts C_{n}, and adds B_{n}; the silence I_{n+1} follows. The content is the running sum of the trace " +
			"less the capacity, held at 0.",
		chosen: "The paper's figure is a sketch without parameters. We took one Pareto source (α = 1.7) of rate 2, " +
			"one exponential source of rate 1.5, and the stretch of the trace in which the five quantities are easiest to see.",
		claims: []Claim{judgeEqual(simulatedOver(waiting.Estimates[0].Levels, waiting.Curves[0]))},
	}, nil
}

// waitingTimes compares the simulated tail of W with that of the wait in an M/G/1 queue.
func waitingTimes(s *studio, src source) (figure.Figure, error) {
	const horizon, from, to = 3e8, 10, 1e4
	r, err := s.run(src, horizon)
	if err != nil {
		return figure.Figure{}, err
	}
	choice := figure.Choice{Of: result.ActivityStart, Curves: []string{"boxma-exact"}}
	return s.theory(src, choice, []float64{from, to}, resolvedBetween(result.Join(r.ActivityStart, nil), from, to))
}

func judgeEqual(all ratios) Claim {
	const claim = "The W_{n} are distributed as the waits in an M/G/1 queue whose service times are the B_{n}."
	if len(all) == 0 {
		return undecided(claim)
	}
	return Claim{
		Claim: claim, Outcome: holdsIf(len(all.where(within(settledFactor))) == len(all)),
		Evidence: fmt.Sprintf("For x = %s, a long run's P(W > x) is %s times that queue's.", all.reach(), all.span()),
	}
}

// path is the content at each whole time, and the activity periods to the nearest unit of time.
type path struct {
	content []float64
	periods []period
}

type period struct {
	start, end int
	peak       float64 // the most work in a unit of time
}

// newPath applies Lindley's recursion to the work of each unit of time.
func newPath(arrivals []float64, capacity float64) path {
	p := path{content: make([]float64, len(arrivals)+1)}
	for t, work := range arrivals {
		p.content[t+1] = max(p.content[t]+work-capacity, 0)
		if work == 0 {
			continue
		}
		if t == 0 || arrivals[t-1] == 0 {
			p.periods = append(p.periods, period{start: t})
		}
		last := &p.periods[len(p.periods)-1]
		last.end, last.peak = t+1, max(last.peak, work)
	}
	return p
}

// clearest returns the period n for which the least of W_n, B_n, W_n+1, C_n, I_n+1 and the time with
// an empty queue is largest in a drawing of the periods from n − 1 to n + 1. In period n both sources
// must be on at once, which takes more than the rate of the faster.
func (p path) clearest(faster float64) (n int, found bool) {
	best := 0.0
	for i := 1; i+2 < len(p.periods); i++ {
		this, next := p.periods[i], p.periods[i+1]
		from, to := p.periods[i-1].start, p.periods[i+2].start
		if p.content[from] > 0 || p.content[to] > 0 || this.peak <= faster {
			continue
		}
		empty := to - next.end - slices.Index(p.content[next.end:], 0)
		height := min(p.content[this.start], p.content[this.end]-p.content[this.start], p.content[next.start])
		width := min(this.end-this.start, next.start-this.end, empty)
		size := min(height/slices.Max(p.content[from:to]), float64(width)/float64(to-from))
		if size > best {
			n, best = i, size
		}
	}
	return n, best > 0
}

// over returns the curve of a list's values from one time to another, through its corners alone.
// Its time begins at 0.
func over(values []float64, from, to int, label string, style int) figure.Curve {
	c := figure.Curve{Label: label, Style: style, At: func(t float64) float64 { return values[from+int(t)] }}
	for t := from; t <= to; t++ {
		const rounding = 1e-6
		if t == from || t == to || math.Abs(values[t+1]-2*values[t]+values[t-1]) > rounding {
			c.X = append(c.X, float64(t-from))
		}
	}
	return c
}

func guide(label string, points ...chart.Point) chart.Series {
	return chart.Series{Label: label, Shape: chart.Line, Style: chart.Neutral, Points: points}
}

// annotate marks the quantities of period n in a plot whose path begins at the time from, and rises to top.
func (p path) annotate(plot *chart.Plot, n, from int, top float64) {
	at := func(t int, y float64) chart.Point { return chart.Point{X: float64(t - from), Y: y} }
	this, next := p.periods[n], p.periods[n+1]
	begun, ended, left := p.content[this.start], p.content[this.end], p.content[next.start]
	ruler, gap := 1.08*top, chart.Point{X: math.NaN()} // the lengths are marked above the path

	plot.Series = append(plot.Series, guide("",
		at(this.start, 0), at(this.start, ruler), at(next.start, ruler), at(next.start, 0), gap,
		at(this.start, begun), at(this.end, begun), at(this.end, ruler)))
	plot.Y.Min, plot.Y.Max = 0, 1.2*top
	plot.Notes = []chart.Note{
		{Text: "W_{n}", At: at(this.start, begun/2), Side: chart.Right},
		{Text: "B_{n}", At: at(this.end, (2*begun+ended)/3), Side: chart.Left},
		{Text: "W_{n+1}", At: at(next.start, left/2), Side: chart.Left},
		{Text: "C_{n}", At: at((this.start+this.end)/2, ruler), Side: chart.Above},
		{Text: "I_{n+1}", At: at((this.end+next.start)/2, ruler), Side: chart.Above},
	}
}
