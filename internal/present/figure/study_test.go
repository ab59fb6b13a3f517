package figure

import (
	"context"
	"encoding/csv"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"mgsim/internal/present/chart"
	"mgsim/internal/run/result"
	"mgsim/internal/run/scenario"
)

// twoBursts is a fluid queue that two long bursts overload. Its tail tends to 1.8856/x.
const twoBursts = `
queue = { time = "continuous", capacity = 4.5 }
source = [{ kind = "trains", arrival_rate = 1, length = { law = "pareto", alpha = 1.5 } }]`

const twoBurstsWeight = 1.8856

func subject(t *testing.T, levels []float64, sets ...string) Subject {
	t.Helper()
	study, err := scenario.Parse("queue", strings.NewReader(twoBursts), sets...)
	if err != nil {
		t.Fatal(err)
	}
	return Subject{Study: study, Levels: slices.Repeat([][]float64{levels}, len(study.Points))}
}

func draw(t *testing.T, c Choice, s Subject) Figure {
	t.Helper()
	f, err := c.Draw(t.Context(), s)
	if err != nil {
		t.Fatal(err)
	}
	return f
}

func near(got, want float64) bool { return math.Abs(got/want-1) < 1e-4 }

func TestASweepRunsAlongItsLongestKeyInOrder(t *testing.T) {
	s := subject(t, nil, "sweep.queue.capacity=[6.5,4.5,5.5]", "sweep.source.0.length.alpha=[1.5,1.7]")
	sweep, err := Along(s.Study, "")
	if err != nil || sweep.Key != "queue.capacity" || len(sweep.Families) != 2 {
		t.Fatalf("%+v, %v", sweep, err)
	}
	second := sweep.Families[1]
	if second.Label != "α = 1.7" || !slices.Equal(second.X, []float64{4.5, 5.5, 6.5}) ||
		!slices.Equal(second.Points, []int{3, 5, 1}) {
		t.Errorf("the second family is %+v", second)
	}
	sweep, err = Along(s.Study, "source.0.length.alpha")
	if err != nil || len(sweep.Families) != 3 || sweep.Axis.Label != "tail index α" {
		t.Errorf("against α: %+v", sweep)
	}
}

func TestEachLevelAndFamilyOfASweepHasItsLine(t *testing.T) {
	s := subject(t, []float64{1e6, 1e9}, "sweep.queue.capacity=[4.5,5.5,6.5]", "sweep.source.0.arrival_rate=[0.5,1]")
	f := draw(t, Choice{Curves: []string{"long-bursts"}}, s)
	if len(f.Curves) != 4 {
		t.Fatalf("%d curves", len(f.Curves))
	}
	last := f.Curves[3]
	if last.Label != "λ = 1, x = 10^{9}, long-burst asymptote" || !near(last.At(4.5), twoBurstsWeight/1e9) {
		t.Errorf("%q has %v at the capacity 4.5", last.Label, last.At(4.5))
	}
}

func TestTheWeightOfAnEstimateIsThatOfItsPowerLaw(t *testing.T) {
	s := subject(t, []float64{1e12}, "sweep.queue.capacity=[4.5,5.5]")
	const p = twoBurstsWeight / 1e12
	f := draw(t, Choice{Y: Weight}, s.With([][]result.Level{{{X: 1e12, P: p, Lo: p / 2, Hi: 2 * p, Resolved: true}}, nil}))
	l := f.Estimates[0].Levels[0]
	if l.X != 4.5 || !near(l.P, twoBurstsWeight) || !near(l.Lo, twoBurstsWeight/2) || !near(f.Curves[0].At(4.5), l.P) {
		t.Errorf("the estimate is %+v, and the formula %v", l, f.Curves[0].At(4.5))
	}
}

func TestValuesBeyondFloat64AreDrawnAndListed(t *testing.T) {
	f := draw(t, Choice{Curves: []string{"gaussian"}}, subject(t, []float64{1e9, 1e12}))
	svg := f.Plot().SVG()
	if !strings.Contains(svg, `aria-label="10^-`) || strings.Contains(svg, "NaN") {
		t.Errorf("the figure lacks its powers:\n%s", svg)
	}
	var text strings.Builder
	if err := WriteCSV(&text, f); err != nil {
		t.Fatal(err)
	}
	rows, err := csv.NewReader(strings.NewReader(text.String())).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	if last := rows[len(rows)-1]; last[4] != "1e+12" || last[5] != "" || last[6] != cell(f.Curves[0].Log10(1e12)) {
		t.Errorf("the last row is %q", last)
	}
}

func TestAnApproximationDoesNotFlattenTheUsualCurves(t *testing.T) {
	plot := draw(t, Choice{}, subject(t, []float64{1, 1e12})).Plot()
	i := slices.IndexFunc(plot.Series, func(s chart.Series) bool { return s.Label == "Gaussian approximation" })
	if i < 0 || !plot.Series[i].Clipped || plot.Series[0].Clipped {
		t.Errorf("the series are %+v", plot.Series)
	}
}

func TestDrawingStopsWithItsContext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	for _, s := range []Subject{subject(t, []float64{1}), subject(t, []float64{1}, "sweep.queue.capacity=[4.5,5.5]")} {
		if _, err := (Choice{}).Draw(ctx, s); !errors.Is(err, context.Canceled) {
			t.Errorf("got %v", err)
		}
	}
}
