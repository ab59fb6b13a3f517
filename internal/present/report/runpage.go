package report

import (
	"fmt"
	"slices"
	"strings"

	"mgsim/internal/analysis/estimate"
	"mgsim/internal/analysis/verdict"
	"mgsim/internal/present/figure"
	"mgsim/internal/run/folder"
	"mgsim/internal/run/result"
)

const resolvedWords = "A level is resolved when enough separate excursions passed it for its interval to be trusted. " +
	"Unresolved levels are drawn hollow and count neither for nor against a formula; " +
	"under heavy tails they are usually too low."

const deepWords = "Deep-tail estimates, drawn as diamonds, sample the stationary queue directly, and reach levels " +
	"that a plain run does not. Each level is taken from the method that is more precise there."

// pageDigits is the most digits to which the page gives an estimate.
const pageDigits = 6

func (r *run) page() page {
	about := section{Heading: "Scenario", List: scenarioWords(r.Scenario)}
	if r.Result != nil {
		about.List = append(about.List, startWords(r.Scenario))
	}
	sections := []section{about}
	hasTail := len(r.curve(tail)) > 0
	if hasTail || r.Result != nil {
		sections = append(sections, r.curveSection(tail))
	}
	sections = append(sections, r.verdictSection())
	if numbers := r.numberGrid(); len(numbers.Rows) > 0 {
		sections = append(sections, section{Heading: "Averages", Tables: []grid{numbers}})
	}
	if len(r.delays()) > 0 {
		sections = append(sections, r.delaySection())
	}
	for _, q := range result.Quantities {
		if q.Key != result.Tail && len(r.curve(q)) > 0 {
			s := r.curveSection(q)
			s.Tables = []grid{r.levelGrid(q)}
			s.Tables[0].Fold = "Table of " + q.Label()
			sections = append(sections, s)
		}
	}
	if hasTail {
		sections = append(sections, section{Heading: "Table of " + tail.Label(), Tables: []grid{r.levelGrid(tail)}})
	}
	sections = append(sections, r.reproduceSection())
	return page{Title: r.name, Subtitle: r.extent(), Warnings: r.pageWarnings(), Sections: sections}
}

func (r *run) warnings() []string {
	if r.Result == nil {
		return nil
	}
	warnings := slices.Clone(r.Result.Warnings)
	at := slices.IndexFunc(warnings, func(text string) bool { return strings.HasPrefix(text, estimate.LossUnresolved) })
	if at < 0 {
		return warnings
	}
	loss, _ := result.QuantityOf(result.Loss)
	if best, _ := r.number(loss); best.Resolved { // by the deep estimator
		return slices.Delete(warnings, at, at+1)
	}
	warnings[at] += fmt.Sprintf(", or `mgsim tail DIR/%s --of loss --at %s --out DIR` on its folder",
		folder.ScenarioFile, exactly(r.Model.Buffer))
	return warnings
}

func (r *run) pageWarnings() []string {
	if r.Result != nil && !r.Result.Complete {
		return append([]string{"the run is unfinished, and these are the estimates so far"}, r.warnings()...)
	}
	return r.warnings()
}

// nothingSeen says why a list of levels makes no figure.
func nothingSeen(q result.Quantity, levels []result.Joined) string {
	switch {
	case len(levels) == 0:
		return "Nothing has been counted yet."
	case q.IsNumber():
		return "Every estimate is 0, so there is no curve to draw."
	}
	return fmt.Sprintf("%s never exceeded %s, so there is no curve to draw.", q.Symbol, exactly(levels[0].X))
}

func (r *run) curveSection(q result.Quantity) section {
	levels := r.curve(q)
	s := section{Heading: q.Title, Pictures: r.pictures(q)}
	deepest, found := deepestResolved(levels)
	switch {
	case len(s.Pictures) == 0:
		s.Text = []string{nothingSeen(q, levels)}
	case !found:
		s.Text = []string{"No level is resolved; a longer horizon or more replicas would help."}
	default:
		p, lo, hi := interval(deepest.Level, pageDigits)
		s.Text = []string{fmt.Sprintf("The highest resolved level is x = %s, where %s is %s (95%% interval %s to %s).",
			exactly(deepest.X), q.Label(), p, lo, hi)}
	}
	if q.Key == result.Tail && r.Result != nil {
		s.Text = append(s.Text, resolvedWords)
	}
	if slices.ContainsFunc(levels, isDeep) {
		s.Text = append(s.Text, deepWords)
	}
	return s
}

func (r *run) verdictSection() section {
	s := section{Heading: "Verdicts"}
	if len(r.formulas()) == 0 {
		s.Text = []string{"No formula of the catalogue applies to this scenario. The command mgsim theory says why."}
		return s
	}
	s.Text = []string{fmt.Sprintf("A formula agrees if the simulation shows it to be within %g%%, and differs if it is "+
		"further off than that beyond statistical doubt. Otherwise the run is inconclusive. An asymptote must agree "+
		"over a decade of levels, and only the far levels of mgsim validate can refute it.", 100*verdict.DefaultTolerance)}
	verdicts := grid{Words: true, Header: []string{"Formula", "Of", "Verdict", "Why"}}
	for _, f := range r.formulas() {
		v := f.verdict()
		q, _ := result.QuantityOf(f.Of)
		verdicts.Rows = append(verdicts.Rows, row{Cells: []cell{
			{Text: f.label, Class: "brief", Detail: strings.TrimSuffix(figure.Claim(f.Formula)+"; "+f.Source, "; ")},
			{Text: q.Label(), Class: "brief"},
			{Text: string(v.Verdict), Class: string(v.Verdict)},
			{Text: sentence(v.Reason), Detail: r.remarks(f)},
		}})
	}
	s.Tables = []grid{verdicts}
	return s
}

// remarks returns the small print under a verdict.
func (r *run) remarks(f formula) string {
	var remarks []string
	if why := r.outsideRegime(f); why != "" {
		remarks = append(remarks, sentence("outside its regime: "+why))
	}
	if v := f.verdict(); v.FittedSlope != nil && v.PredictedSlope != nil {
		remarks = append(remarks, fmt.Sprintf("Log-log slope: %.3g simulated, %.3g predicted.",
			*v.FittedSlope, *v.PredictedSlope))
	}
	for _, note := range f.Notes {
		remarks = append(remarks, sentence("note: "+note))
	}
	return strings.Join(remarks, " ")
}

// numberGrid sets each single number beside its formulas.
func (r *run) numberGrid() grid {
	numbers := grid{Words: true, Header: []string{"Quantity", "Simulation (95% interval)", "Formulas"}}
	for _, q := range result.Quantities {
		estimate, found := r.number(q)
		if !found {
			continue
		}
		var values []string
		for _, f := range r.formulasOf(q) {
			text := f.title() + " gives " + number(f.Value, 5)
			if times := ratio(estimate.P, f.Value); times != "" {
				text += ", simulation / formula " + times
			}
			values = append(values, text)
		}
		if len(values) == 0 {
			values = []string{"none applies"}
		}
		numbers.Rows = append(numbers.Rows, row{Cells: []cell{
			{Text: figure.WithUnit(q.Title, r.unit(q.Unit))},
			{Text: estimateWords(estimate.Level), Detail: "method: " + methodOf(estimate)},
			{Text: strings.Join(values, "; ")},
		}})
	}
	return numbers
}

// rowOf returns an empty row for an estimate, and the word for its status.
func rowOf(resolved bool) (line row, status string) {
	if resolved {
		return row{}, "resolved"
	}
	return row{Class: "unresolved"}, "unresolved"
}

func (r *run) levelGrid(q result.Quantity) grid {
	const formulaDigits = 4 // what an exact formula promises
	formulas := r.curveFormulas(q)
	x := figure.WithUnit("x", r.levelUnit(q))
	levels := grid{Header: []string{x, q.Label(), "95% from", "to", "method", "status"}}
	for _, f := range formulas {
		levels.Header = append(levels.Header, f.label)
	}
	for _, l := range r.curve(q) {
		line, status := rowOf(l.Resolved)
		p, lo, hi := interval(l.Level, pageDigits)
		line.Cells = cells(exactly(l.X), p, lo, hi, methodOf(l), status)
		for _, f := range formulas {
			line.Cells = append(line.Cells, cell{Text: number(f.at(l.X), formulaDigits)})
		}
		levels.Rows = append(levels.Rows, line)
	}
	return levels
}
