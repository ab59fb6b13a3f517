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
	"mgsim/internal/base/terminal"
	"mgsim/internal/present/chart"
	"mgsim/internal/present/figure"
	"mgsim/internal/run/campaign"
	"mgsim/internal/run/folder"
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
func simulate(t testing.TB, dir, name string, sets ...string) {
	starts := 0.0
	for _, s := range must(scenario.Open(name, sets...)).Points[0].Model.Sources {
		starts += s.StartRate()
	}
	sets = append([]string{fmt.Sprint("run.horizon=", max(math.Ceil(2e4/starts), 10)), "run.replicas=8", "run.deep=0"}, sets...)
	must(campaign.Run(t.Context(), must(scenario.Open(name, sets...)), dir, campaign.Options{Workers: 1, Log: io.Discard}))
}

// store makes the folder of a run from estimates, and sets the size of the result. That may be nil.
func store(dir string, s *scenario.Scenario, r *result.Result, deep ...result.Level) {
	check(os.MkdirAll(dir, 0o777))
	check(folder.WriteScenario(dir, s))
	if r != nil {
		r.Load, r.Replicas, r.Horizon = s.Model.Load(), s.Replicas, s.Horizon
		check(folder.WriteResult(dir, r))
	}
	if len(deep) > 0 {
		check(folder.WriteDeep(dir, &result.Deep{Format: result.DeepFormat, Model: s.Hash(), Tail: deep}))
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
	return r, string(must(os.ReadFile(filepath.Join(dir, folder.PageFile)))), screen.String()
}

func readCSV(dir, name string) [][]string {
	return must(csv.NewReader(bytes.NewReader(must(os.ReadFile(filepath.Join(dir, name))))).ReadAll())
}

func figureNamed(r *Report, name string) chart.Plot {
	figures := r.subject.page().pictures()
	return figures[slices.IndexFunc(figures, func(f picture) bool { return f.Name == name })].Plot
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
	if len(lines) > mostRows || slices.ContainsFunc(lines, func(l string) bool { return width(l) > leastColumns || l != terminal.Plain(l) }) {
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
	return must(scenario.Open("daniels-blondia-1", "run.deep=0")).Points[0].Scenario,
		finished(near(0, 0.75, true), near(1, 0.587, true), near(100, 0.0467, true), near(1e4, 5e-4, false), result.Level{X: 1e5, Hi: 1e-4})
}

const asymptoteLabel = "Daniëls–Blondia asymptote, 1.61 x^{-0.8}"

func asymptote(x float64) float64 {
	const load = 0.752892
	return 0.4 * math.Pow(load, 0.8) / (0.8 * (1 - load)) * math.Pow(x, -0.8)
}

func TestTableHasTheResultAndAColumnPerFormula(t *testing.T) {
	dir := t.TempDir()
	s, r := example()
	store(dir, s, r)
	write(dir)
	rows := readCSV(dir, folder.TableFile)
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
	r.Tail[1].Method = result.UnusedCapacity
	store(dir, s, r, near(1e9, 2*asymptote(1e9), true))
	t.Chdir(dir)
	report, page, summary := write(".")
	contains(t, summary, `^night: load 0.7529, 16 replicas of 1e9 slots$`,
		` 100 +0.0467 +0.0458\.\.0.0486 +0.0405 +1.15$`, ` 1 +0.587\* `, `\* unused-capacity`,
		` 1e9 +2.03e-7\$ .* 2.00$`, `\$ deep tail`, `^warning: Mind the gap.$`)
	contains(t, page, `<h1>night</h1>`, `Pareto \(alpha 1.8, scale 1\)`, `Hurst parameter 0.6\b`, `<li>Mind the gap.</li>`,
		`<td>1</td>.*<td>unused-capacity</td>`, `<td>100</td>.*<td>counted</td>`, `<td>1e9</td>.*<td>deep</td><td>resolved</td>`,
		`mgsim run scenario.toml --horizon 1e9 --replicas 16 --seed 1 `, `mgsim tail scenario.toml --at 1e9`,
		regexp.QuoteMeta(html.EscapeString(string(s.TOML()))))

	if got := drawn(figureNamed(report, "tail"), figure.SimulationLabel, chart.Dots); len(got) != 3 {
		t.Errorf("the resolved levels of the plain run are %v", got)
	}
	if strings.Contains(page, "<td>10000</td>") {
		t.Error("an unresolved level is listed, although a deep one lies beyond it")
	}
	ratio := drawn(figureNamed(report, "ratio"), asymptoteLabel, chart.Band)[1]
	if want := 0.0467 / asymptote(100); math.Abs(ratio.Y/want-1)+math.Abs(ratio.Lo/want-0.98)+math.Abs(ratio.Hi/want-1.04) > 1e-4 {
		t.Errorf("ratio %v, want %v", ratio, want)
	}
	// The Gaussian tail falls by thousands of decades here, and the axis must not follow it.
	if text := strings.Join(figureNamed(report, "tail-approximations").Text(80, 20, false), "\n"); strings.Contains(text, "1e-10") ||
		!strings.Contains(text, "aussian") {
		t.Errorf("got\n%s", text)
	}
}

func TestSummaryLeadsWithTheClaimAndSpansTwelveDecades(t *testing.T) {
	s := must(scenario.Open("daniels-blondia-1", "run.deep=1e12")).Points[0].Scenario
	_, r := example()
	r.Delay = []result.Delay{{Percentile: 50, Value: 2, Lo: 1, Hi: 3, Resolved: true}, {Percentile: 99.99, Value: 7, Hi: 9}}
	deep := &result.Deep{}
	for x := 1e3; x <= 1e12; x *= 10 {
		deep.Tail = append(deep.Tail, near(x, asymptote(x), true))
	}
	report := OfRun(&folder.Run{Point: scenario.Point{Scenario: s}, Result: r, Deep: deep})
	var short, long strings.Builder
	check(report.Summary(&short))
	check(report.SummaryAll(&long))
	fitsAScreen(t, short.String())
	contains(t, short.String(), `\A.*\n\n\w+ +train-exact: `, `^agrees +daniels-blondia: holds from x = 1000 within 10%, tested to x = 1e12$`,
		`approximations out of regime`, ` 0 +0.75`, ` 1000 .*\$ `, ` 1e6 .*\$ `, ` 1e10 .*\$ `, ` 1e12 .*\$ `)
	// The asymptote falls to 1e-4 × the load between x = 1e5 and 1e6.
	contains(t, short.String(), `^delay \(slots\) at 50%: 2, 99.99%: \d{6}\$$`)
	contains(t, string(must(report.subject.tables()[1].csv())),
		`^delay,,50,2,1,3,TRUE,TRUE,,,,$`, `^delay,,99.99,7,0,9,FALSE,FALSE,`, `^delay,,99.99,\d{6}\b.*,TRUE,TRUE,deep,`)
	contains(t, long.String(), `^differs +gaussian \(approximation\): `, `regime:`)
	if strings.Contains(short.String(), "gaussian") || regexp.MustCompile(`e\+\d+\s+times`).MatchString(long.String()) {
		t.Errorf("an approximation outside its regime, or an absurd ratio, in\n%s%s", &short, &long)
	}
}

func TestLossAlongTheBufferJoinsThePlainRun(t *testing.T) {
	s := must(scenario.Open("daniels-blondia-1", "queue.buffer=100", "run.deep=0")).Points[0].Scenario
	r := finished(near(0, 0.7, true))
	r.Loss = &result.Estimate{Value: 0.004, Lo: 0.002, Hi: 0.008, Resolved: true}
	deep := &result.Deep{Loss: []result.Level{near(100, 0.005, true), near(1e6, 3e-6, true)}}
	report := OfRun(&folder.Run{Point: scenario.Point{Scenario: s}, Result: r, Deep: deep})
	contains(t, strings.Join(report.subject.screen(console{width: 80}), "\n"), `^loss: 0.00500 `)
	contains(t, string(must(report.subject.page().html())), `id="loss"`, `id="loss-ratio"`, `tail scenario.toml --of loss --at 100,1e6 `)
	contains(t, string(must(report.subject.tables()[1].csv())),
		`^loss,100,,0.004,0.002,0.008,TRUE,FALSE,counted,0.004,,$`, `^loss,1000000,,3e-06,.*,TRUE,TRUE,deep,,,$`)
}

func TestEveryQuantityIsInEveryOutput(t *testing.T) {
	dir := t.TempDir()
	simulate(t, dir, "boxma-one", "queue.buffer=50", `units={time="1ms",work="byte"}`)
	_, page, summary := write(dir)
	estimates := string(must(os.ReadFile(filepath.Join(dir, folder.EstimatesFile))))
	for _, q := range result.Quantities {
		contains(t, page, regexp.QuoteMeta(html.EscapeString(q.Title)))
		contains(t, estimates, "^"+q.Key+",")
		if q.IsNumber() {
			contains(t, summary, "^"+q.Key+": ")
		}
	}
	contains(t, summary, `x in bytes`, `^mean: .* bytes`, `^delay at 50%: .* 99%: [\d.]+ ms`)
	contains(t, page, `level x \(units of 1ms\)`, `level x \(bytes\)`, `holds 50 B`)
	contains(t, estimates, `^mean,,,.*,,bytes$`, `^tail,0,,.*,bytes,$`)
}

func TestSweepTablesAreThoseOfItsPoints(t *testing.T) {
	dir := t.TempDir()
	simulate(t, dir, "fiems-de-turck-thinned", "sweep.queue.buffer=[5,10]")
	write(dir)
	computed := readCSV(dir, folder.FormulasFile)

	// The same again from the tables that the points' own reports leave.
	point := filepath.Join(dir, "queue.buffer=10")
	write(point)
	folder.NewStamp(point).Save()
	write(dir)
	if !slices.EqualFunc(computed, readCSV(dir, folder.FormulasFile), slices.Equal) {
		t.Error("the formulas differ when they are read from a point's table")
	}
	for _, name := range []string{folder.EstimatesFile, folder.FormulasFile, folder.VerdictsFile} {
		var got [][]string
		for i, row := range readCSV(dir, name) {
			if i == 0 || row[0] == "10" {
				got = append(got, row[1:])
			}
		}
		if len(got) < 2 || !slices.EqualFunc(got, readCSV(point, name), slices.Equal) {
			t.Errorf("%s has %q", name, got)
		}
	}
}

func TestOneFileThatCannotBeWrittenLeavesTheOthers(t *testing.T) {
	dir := t.TempDir()
	check(os.MkdirAll(filepath.Join(dir, folder.TableFile, "in the way"), 0o777))
	if err := New(example()).Write(dir); err == nil || !folder.Has(dir, folder.PageFile) {
		t.Errorf("got %v, and the page is there: %v", err, folder.Has(dir, folder.PageFile))
	}
}

// BenchmarkReport builds the summary, the tables and the page once the formulas have their values.
func BenchmarkReport(b *testing.B) {
	for _, name := range []string{"daniels-blondia-1", "boxma-one"} {
		dir := b.TempDir()
		simulate(b, dir, name)
		report, _, _ := write(dir)
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				check(report.Write(dir))
				check(report.Summary(io.Discard))
			}
		})
	}
}

func TestDeepLevelsAlone(t *testing.T) {
	dir := t.TempDir()
	s, _ := example()
	store(dir, s, nil, near(1e12, asymptote(1e12), true))
	report, page, summary := write(dir)
	contains(t, summary, `deep-tail estimates only`, ` 1e12 +4.05e-10\$ .* 1.00$`)
	contains(t, page, `<td>deep</td><td>resolved</td>`)
	if !figureNamed(report, "tail").Shows(asymptoteLabel) || strings.Contains(page, "mgsim run") {
		t.Error("the page lacks the asymptote, or speaks of a plain run")
	}
	if _, err := os.Stat(filepath.Join(dir, folder.TableFile)); err == nil {
		t.Error("there is a table of a run that was not made")
	}
}

func TestMeanLossAndListsOfContinuousTime(t *testing.T) {
	dir := t.TempDir()
	simulate(t, dir, "boxma-one")
	report, page, _ := write(dir)
	contains(t, page, `Table of P\(W &gt; x\)`, `Table of P\(C &gt; x\)`, `Table of P\(B &gt; x\)`, `Table of P\(Vmax &gt; x\)`)
	isAsymptote := func(s chart.Series) bool { return strings.Contains(s.Label, "asymptote") }
	if !slices.ContainsFunc(figureNamed(report, result.ActivityStart).Series, isAsymptote) {
		t.Error("the figure of W lacks its asymptote")
	}

	dir = t.TempDir()
	r := finished(near(0, 0.5, true))
	r.Mean, r.Loss = &result.Estimate{Value: 1.52, Lo: 1.45, Hi: 1.6, Resolved: true}, &result.Estimate{Value: 2e-9, Hi: 1}
	store(dir, reference.Scenario("[queue]\nbuffer = 200\n[[source]]\nkind = 'trains'\narrival_rate = 0.2\nlength = { law = 'geometric', mean = 2.5 }"), r)
	_, page, summary := write(dir)
	contains(t, summary, `^mean: 1.52 \(1.45 to 1.60\); markov-exact gives 1.500$`, `^loss: 2.00e-9 \(unresolved\)`)
	contains(t, page, `<td>1.52 \(1.45 to 1.60\)<`, `markov-exact \(exact\) gives 1.5000, simulation / formula 1.01`,
		`Share of work lost`)
}

func TestColourChangesNothingElse(t *testing.T) {
	r := New(example()).subject.(*run)
	plain, coloured := strings.Join(r.screen(console{width: 90}), "\n"), strings.Join(r.screen(console{width: 90, colour: true}), "\n")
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
		report := newRun(&folder.Run{
			Point:  scenario.Point{Scenario: rapid.SampledFrom(scenarios).Draw(t, "scenario")},
			Dir:    words.Draw(t, "name"),
			Result: r,
			Deep:   &result.Deep{Tail: deep},
		})
		summary := strings.Join(report.screen(console{width: leastColumns}), "\n")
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
	rows := readCSV(dir, folder.SweepTableFile)
	if !slices.Equal(rows[0], []string{"queue.capacity", "source.0.rate", "x", "p", "lo", "hi", "resolved"}) ||
		!slices.Equal(rows[30], []string{"2", "1", "10", "0.0125", "0.01225", "0.013000000000000001", "false"}) || len(rows) != 1+3*62 {
		t.Errorf("%d rows; header %q; row 30 %q", len(rows), rows[0], rows[30])
	}
	fitsAScreen(t, summary)
	contains(t, summary, `63 points, 62 finished`, `These are 8 of the 63 points`, `last x +P\(Q > x\) +E\[Q\]$`)
	contains(t, page, `show 48 of the 62 curves`, `href="./queue.capacity=1%2Csource.0.rate=1/report.html"`, `<td>not started</td>`)
	second := figureNamed(report, "tail-2")
	if got := drawn(second, "r = 1", chart.Dots); second.Title != "c = 2" || len(got) != 2 {
		t.Errorf("figure %q has %v", second.Title, got)
	}
	if got := drawn(figureNamed(report, "mean"), "c = 2", chart.Rings); len(got) != 9 || got[7].X != 0.9 || got[7].Y != 11 {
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
	value, lo, hi := interval(result.Level{P: 0.75289, Lo: 0.75281, Hi: 0.75302}, 6)
	got := []string{number(0.046712, 3), number(9.996e-4, 3), number(2.1e-5, 3), number(99999, 3), number(math.NaN(), 3),
		exactly(2.5e9), exactly(1234567), exactly(0.125), exactly(1e-7), value, lo, hi,
		ratio(1.15, 1), ratio(0.6, 1e-70), ratio(1e-9, 1), ratio(0, 1)}
	want := []string{"0.0467", "0.00100", "2.10e-5", "1.00e5", "", "2.5e9", "1234567", "0.125", "1e-7", "0.75289", "0.75281", "0.75302",
		"1.15", ">1000", "<0.001", ""}
	if !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}
