package report

import (
	"bytes"
	"encoding/csv"
	"flag"
	"fmt"
	"html"
	"io"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"mgsim/internal/analysis/reference"
	"mgsim/internal/analysis/theory"
	"mgsim/internal/analysis/verdict"
	"mgsim/internal/present/chart"
	"mgsim/internal/run/campaign"
	"mgsim/internal/run/result"
	"mgsim/internal/run/scenario"
)

func TestMain(m *testing.M) {
	check(flag.Set("rapid.seed", "1")) // the command line may choose another
	m.Run()
}

func check(err error) {
	if err != nil {
		panic(err)
	}
}

func must[T any](value T, err error) T {
	check(err)
	return value
}

// simulate runs a built-in scenario for some 20,000 starts a replica.
func simulate(t *testing.T, dir, name string, sets ...string) {
	starts := 0.0
	for _, s := range must(scenario.Open(name, sets...)).Points[0].Model.Sources {
		starts += s.StartRate()
	}
	sets = append([]string{fmt.Sprint("run.horizon=", max(math.Ceil(2e4/starts), 10)), "run.replicas=8"}, sets...)
	must(campaign.Run(t.Context(), must(scenario.Open(name, sets...)), dir, campaign.Options{Workers: 1, Log: io.Discard}))
}

// store makes the folder of a run from estimates. The result may be nil.
func store(dir string, s *scenario.Scenario, r *result.Result, deep ...result.Level) {
	check(os.MkdirAll(dir, 0o777))
	check(os.WriteFile(filepath.Join(dir, result.ScenarioFile), s.TOML(), 0o666))
	if r != nil {
		check(os.WriteFile(filepath.Join(dir, result.File), must(r.JSON()), 0o666))
	}
	if len(deep) > 0 {
		check((&result.Deep{Format: result.DeepFormat, Model: s.Hash(), Tail: deep}).Write(dir))
	}
}

func finished(tail ...result.Level) *result.Result {
	return &result.Result{Format: result.Format, Complete: true, Replicas: 16, Horizon: 1e9, Tail: tail}
}

func near(x, p float64, resolved bool) result.Level {
	return result.Level{X: x, P: p, Lo: 0.98 * p, Hi: 1.04 * p, Resolved: resolved}
}

// write returns the report of a folder, and the page and summary that it gives.
func write(dir string) (r *Report, page, summary string) {
	r = must(Open(dir))
	check(r.Write(dir))
	var screen strings.Builder
	check(r.Summary(&screen))
	return r, string(must(os.ReadFile(filepath.Join(dir, result.PageFile)))), screen.String()
}

func readCSV(dir, name string) [][]string {
	return must(csv.NewReader(bytes.NewReader(must(os.ReadFile(filepath.Join(dir, name))))).ReadAll())
}

func figureNamed(r *Report, name string) chart.Plot {
	figures := r.subject.page().figures()
	return figures[slices.IndexFunc(figures, func(f figure) bool { return f.Name == name })].Plot
}

// drawn returns the points of a plot that have a label and a shape.
func drawn(plot chart.Plot, label string, shape chart.Shape) (points []chart.Point) {
	for _, s := range plot.Series {
		if s.Label == label && s.Shape == shape {
			points = append(points, s.Points...)
		}
	}
	return points
}

func fitsAScreen(t rapid.TB, summary string) {
	lines := strings.Split(strings.TrimSuffix(summary, "\n"), "\n")
	if len(lines) > mostRows || slices.ContainsFunc(lines, func(l string) bool { return width(l) > leastColumns || l != chart.Plain(l) }) {
		t.Fatalf("the summary is not plain text on one screen:\n%s", summary)
	}
}

func contains(t *testing.T, text string, patterns ...string) {
	t.Helper()
	for _, pattern := range patterns {
		if !regexp.MustCompile("(?m)" + pattern).MatchString(text) {
			t.Errorf("no %q in\n%.1500s", pattern, text)
		}
	}
}

// The first example of Daniëls and Blondia has P(Q > x) ~ 1.6122·x^−0.8.
func example() (*scenario.Scenario, *result.Result) {
	return must(scenario.Open("daniels-blondia-1")).Points[0].Scenario,
		finished(near(0, 0.75, true), near(1, 0.587, true), near(100, 0.0467, true), near(1e4, 5e-4, false), result.Level{X: 1e5, Hi: 1e-4})
}

func asymptote(x float64) float64 {
	const load = 0.752892
	return 0.4 * math.Pow(load, 0.8) / (0.8 * (1 - load)) * math.Pow(x, -0.8)
}

func TestTableHasTheResultAndAColumnPerFormula(t *testing.T) {
	dir := t.TempDir()
	s, r := example()
	store(dir, s, r)
	write(dir)
	rows := readCSV(dir, result.TableFile)
	if want := []string{"x", "p", "lo", "hi", "resolved", "train-exact", "daniels-blondia"}; !slices.Equal(rows[0][:7], want) || len(rows) != 6 {
		t.Fatalf("got %q", rows)
	}
	value := func(row, column int) float64 { return must(strconv.ParseFloat(rows[row][column], 64)) }
	for i, l := range r.Tail {
		if got := (result.Level{X: value(i+1, 0), P: value(i+1, 1), Lo: value(i+1, 2), Hi: value(i+1, 3), Resolved: rows[i+1][4] == "true"}); got != l {
			t.Errorf("row %q, want %v", rows[i+1], l)
		}
		if i > 0 && math.Abs(value(i+1, 6)/asymptote(l.X)-1) > 1e-4 {
			t.Errorf("asymptote at %v is %v, want %v", l.X, value(i+1, 6), asymptote(l.X))
		}
	}
	if rows[1][6] != "" || math.Abs(value(1, 5)-0.752892) > 1e-5 {
		t.Errorf("at level 0 the exact tail is the load, and the asymptote has no value; got %q", rows[1])
	}
}

func TestRunShowsEstimatesRatiosAndDeepLevels(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "night")
	s, r := example()
	r.Warnings = []string{"Mind the gap."}
	store(dir, s, r, near(1e9, 2*asymptote(1e9), true))
	t.Chdir(dir)
	report, page, summary := write(".")
	contains(t, summary, `^night: load 0.7529, 16 replicas of 1e9 slots$`,
		` 100 +0.0467 +0.0458\.\.0.0486 +0.0405 +1.15$`, ` 10000 +5.00e-4\? `, ` 1e9 +2.03e-7\$ .* 2.00$`, `\$ deep tail`, `^warning: Mind the gap.$`)
	contains(t, page, `<h1>night</h1>`, `Pareto \(alpha 1.8, scale 1\)`, `Hurst parameter 0.6\b`, `<li>Mind the gap.</li>`,
		`<tr class="unresolved"><td>10000</td><td>5.00e-4</td>`, `<td>1e9</td>.*<td>deep, resolved</td>`,
		`mgsim run scenario.toml --horizon 1e9 --replicas 16 --seed 1 `, `mgsim tail scenario.toml --at 1e9`,
		regexp.QuoteMeta(html.EscapeString(string(s.TOML()))))

	tail := figureNamed(report, "tail")
	resolved, unresolved := drawn(tail, estimateNames.resolved, chart.Dots), drawn(tail, estimateNames.unresolved, chart.Rings)
	if len(resolved) != 3 || unresolved[0].X != 1e4 || len(drawn(tail, estimateNames.deep, chart.Dots)) != 1 {
		t.Errorf("resolved %v, unresolved %v", resolved, unresolved)
	}
	ratio := drawn(figureNamed(report, "ratio"), "daniels-blondia (asymptote)", chart.Band)[2]
	if want := 0.0467 / asymptote(100); math.Abs(ratio.Y/want-1)+math.Abs(ratio.Lo/want-0.98)+math.Abs(ratio.Hi/want-1.04) > 1e-4 {
		t.Errorf("ratio %v, want %v", ratio, want)
	}
	// The Gaussian tail falls by thousands of decades here, and the axis must not follow it.
	if text := strings.Join(figureNamed(report, "tail-approximations").Text(80, 20, false), "\n"); strings.Contains(text, "1e-10") ||
		!strings.Contains(text, "gaussian") {
		t.Errorf("got\n%s", text)
	}
}

func TestDeepLevelsAlone(t *testing.T) {
	dir := t.TempDir()
	s, _ := example()
	store(dir, s, nil, near(1e12, asymptote(1e12), true))
	report, page, summary := write(dir)
	contains(t, summary, `deep-tail estimates only`, ` 1e12 +4.05e-10\$ .* 1.00$`)
	contains(t, page, `deep, resolved`)
	if !figureNamed(report, "tail").Shows("daniels-blondia (asymptote)") || strings.Contains(page, "mgsim run") {
		t.Error("the page lacks the asymptote, or speaks of a plain run")
	}
	if _, err := os.Stat(filepath.Join(dir, result.TableFile)); err == nil {
		t.Error("there is a table of a run that was not made")
	}
}

func TestMeanLossAndListsOfContinuousTime(t *testing.T) {
	dir := t.TempDir()
	simulate(t, dir, "boxma-one")
	report, page, _ := write(dir)
	contains(t, page, `Table of P\(W &gt; x\)`, `Table of P\(C &gt; x\)`, `Table of P\(B &gt; x\)`, `Table of P\(Vmax &gt; x\)`)
	if !figureNamed(report, theory.ActivityStart).Shows("boxma-one (asymptote)") {
		t.Error("the figure of W lacks its asymptote")
	}

	dir = t.TempDir()
	r := finished(near(0, 0.5, true))
	r.Mean, r.Loss = &result.Estimate{Value: 1.52, Lo: 1.45, Hi: 1.6, Resolved: true}, &result.Estimate{Value: 2e-9, Hi: 1}
	store(dir, reference.Scenario("[queue]\nbuffer = 200\n[[source]]\nkind = 'trains'\narrival_rate = 0.2\nlength = { law = 'geometric', mean = 2.5 }"), r)
	_, page, summary := write(dir)
	contains(t, summary, `^mean: 1.52 \(1.45 to 1.60\); markov-exact gives 1.500$`, `^loss: 2.00e-9 \(unresolved\)`)
	contains(t, page, `<td>1.52 \(1.45 to 1.60\)</td><td>markov-exact \(exact\)</td><td>1.5000</td><td>1.01</td>`, `Share of work lost`)
}

func TestColourChangesNothingElse(t *testing.T) {
	r := New(example()).subject.(*run)
	r.formulas[0].verdict.Verdict = verdict.Differs
	plain, coloured := strings.Join(r.screen(terminal{90, false}), "\n"), strings.Join(r.screen(terminal{90, true}), "\n")
	if stripped := regexp.MustCompile("\x1b\\[[0-9]+m").ReplaceAllString(coloured, ""); plain == coloured || stripped != plain {
		t.Errorf("plain:\n%s\ncoloured:\n%s", plain, coloured)
	}
}

func TestAnyResultFitsAScreenAndDraws(t *testing.T) {
	scenarios := []*scenario.Scenario{must(scenario.Open("boxma-one")).Points[0].Scenario,
		must(scenario.Open("fiems-de-turck-packets", "queue.buffer=20")).Points[0].Scenario}
	levels := rapid.Custom(func(t *rapid.T) (levels []result.Level) {
		p := 1.0
		for _, x := range []float64{0, 1e-9 / 3, 1, 2, 3, 5, 10, 19, 123456.789, 1e12} {
			if p *= rapid.SampledFrom([]float64{1, 0.999999, 0.5, 0.5, 0.01, 1e-30, 0}).Draw(t, "fall"); rapid.IntRange(0, 3).Draw(t, "has") < 3 {
				l := result.Level{X: x, P: p, Hi: 1}
				if rapid.Bool().Draw(t, "has an interval") {
					l = result.Level{X: x, P: p, Lo: p * 0.99999, Hi: min(p*1.00001, 1), Resolved: p > 0 && rapid.Bool().Draw(t, "resolved")}
				}
				levels = append(levels, l)
			}
		}
		return levels
	})
	words := rapid.StringMatching(`([a-z\x1b\n]{1,12} ){0,60}`)
	rapid.Check(t, func(t *rapid.T) {
		r := finished(levels.Draw(t, "tail")...)
		r.Complete, r.Warnings = rapid.Bool().Draw(t, "complete"), rapid.SliceOfN(words, 0, 9).Draw(t, "warnings")
		r.Mean, r.Loss = &result.Estimate{}, &result.Estimate{Hi: 1}
		var deep []result.Level
		if rapid.IntRange(0, 3).Draw(t, "deep") == 3 {
			deep = levels.Draw(t, "deep levels")
		}
		report := newRun(words.Draw(t, "name"), rapid.SampledFrom(scenarios).Draw(t, "scenario"), r, deep)
		summary := strings.Join(report.screen(terminal{width: leastColumns}), "\n")
		fitsAScreen(t, summary)
		if text := summary + string(must(report.page().html())); strings.Contains(text, "NaN") || strings.Contains(text, "Inf") {
			t.Fatalf("a number is not finite in\n%s", text)
		}
	})
}

func TestSweepJoinsItsPointsAndLimitsItsFigures(t *testing.T) {
	dir := t.TempDir()
	study := must(scenario.Open("daniels-blondia-1", "sweep.queue.capacity=[1,2,3,4,5,6,7]", "sweep.source.0.rate=[1,0.9,0.8,0.7,0.6,0.5,0.4,0.3,0.2]"))
	check(os.WriteFile(filepath.Join(dir, "sweep.toml"), must(study.TOML()), 0o666))
	_, page, summary := write(dir)
	contains(t, page+summary, `No point has a curve`, `63 points, 0 finished`, `No point has a result yet`)

	for i, p := range study.Points[:62] {
		r := finished(near(0, 0.5, true), near(1, 0.25, true), near(10, 0.125/float64(i+1), false))
		r.Mean = &result.Estimate{Value: float64(i + 1), Hi: 99}
		store(filepath.Join(dir, p.Folder), p.Scenario, r)
	}
	report, page, summary := write(dir)
	rows := readCSV(dir, sweepTableFile)
	if !slices.Equal(rows[0], []string{"queue.capacity", "source.0.rate", "x", "p", "lo", "hi", "resolved"}) ||
		!slices.Equal(rows[30], []string{"2", "1", "10", "0.0125", "0.01225", "0.013000000000000001", "false"}) || len(rows) != 1+3*62 {
		t.Errorf("%d rows; header %q; row 30 %q", len(rows), rows[0], rows[30])
	}
	fitsAScreen(t, summary)
	contains(t, summary, `63 points, 62 finished`, `These are 8 of the 63 points`)
	contains(t, page, `show 48 of the 62 curves`, `href="./queue.capacity=1%2Csource.0.rate=1/report.html"`, `<td>not started</td>`)
	second := figureNamed(report, "tail-2")
	if got := drawn(second, "rate = 1", chart.Dots); second.Title != "capacity = 2" || len(got) != 2 {
		t.Errorf("figure %q has %v", second.Title, got)
	}
	if got := drawn(figureNamed(report, "mean"), "capacity = 2", chart.Rings); len(got) != 9 || got[7].X != 0.9 || got[7].Y != 11 {
		t.Errorf("means %v", got)
	}
}

func TestTextStaysTextInASpreadsheet(t *testing.T) {
	for text, want := range map[string]string{
		"=1+1": "'=1+1", "  @A1": "'  @A1", "-1+2": "'-1+2", "+A1": "'+A1", "\t=1": "'\ufffd=1",
		"-1.5": "-1.5", "pareto": "pareto", `{law="pareto"}`: `{law="pareto"}`, "": "",
	} {
		if got := textCell(text); got != want {
			t.Errorf("%q gives %q, want %q", text, got, want)
		}
	}
}

func TestNumbers(t *testing.T) {
	value, lo, hi := interval(0.75289, 0.75281, 0.75302, 6)
	got := []string{number(0.046712, 3), number(9.996e-4, 3), number(2.1e-5, 3), number(99999, 3), number(math.NaN(), 3),
		exactly(2.5e9), exactly(1234567), exactly(0.125), exactly(1e-7), value, lo, hi}
	want := []string{"0.0467", "0.00100", "2.10e-5", "1.00e5", "", "2.5e9", "1234567", "0.125", "1e-7", "0.75289", "0.75281", "0.75302"}
	if !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}
