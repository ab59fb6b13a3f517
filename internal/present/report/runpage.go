package report

import (
	"fmt"
	"strings"

	"mgsim/internal/analysis/theory"
	"mgsim/internal/analysis/verdict"
)

const resolvedWords = "A level is resolved when enough separate excursions passed it for its interval to be trusted. " +
	"Unresolved levels are drawn hollow and count neither for nor against a formula; under heavy tails they are usually too low."

func (r *run) page() page {
	p := page{Title: r.name, Subtitle: r.extent(), Warnings: r.warnings()}
	about := section{Heading: "Scenario", List: scenarioWords(r.scenario)}
	tail := r.tailSection(tails[0])
	if r.result != nil {
		about.List = append(about.List, startWords(r.scenario))
		tail.Text = append(tail.Text, resolvedWords)
	}
	if len(r.deep) > 0 {
		tail.Text = append(tail.Text, "Deep-tail estimates come from the command mgsim tail, which samples the stationary queue directly, "+
			"and reaches levels that a plain run does not.")
	}
	p.Sections = []section{about, tail, r.verdictSection()}
	if s := r.averageSection(); len(s.Tables[0].Rows) > 0 {
		p.Sections = append(p.Sections, s)
	}
	for _, q := range tails[1:] {
		if len(r.levels(q.key)) > 0 {
			s := r.tailSection(q)
			s.Tables = []grid{r.levelGrid(q)}
			s.Tables[0].Fold = "Table of " + q.probability()
			p.Sections = append(p.Sections, s)
		}
	}
	if len(r.levels(theory.Tail)) > 0 {
		p.Sections = append(p.Sections, section{Heading: "Table of " + tails[0].probability(), Tables: []grid{r.levelGrid(tails[0])}})
	}
	p.Sections = append(p.Sections, r.reproduceSection())
	return p
}

func (r *run) warnings() []string {
	if r.result == nil {
		return nil
	}
	if r.result.Complete {
		return r.result.Warnings
	}
	return append([]string{"the run is unfinished, and these are the estimates so far"}, r.result.Warnings...)
}

// nothingSeen says why a list of levels makes no figure.
func nothingSeen(q quantity, levels []level) string {
	if len(levels) == 0 {
		return "Nothing has been counted yet."
	}
	return fmt.Sprintf("%s never exceeded %s, so there is no curve to draw.", q.symbol, exactly(levels[0].X))
}

func (r *run) tailSection(q quantity) section {
	s := section{Heading: q.heading, Figures: r.figuresOf(q)}
	if len(s.Figures) == 0 {
		s.Text = []string{nothingSeen(q, r.levels(q.key))}
	} else if r.result != nil {
		s.Text = []string{"No level is resolved; a longer horizon or more replicas would help."}
		if l, ok := deepestResolved(r.result.Levels(q.key)); ok {
			p, lo, hi := interval(l.P, l.Lo, l.Hi, 6)
			s.Text[0] = fmt.Sprintf("The highest resolved level is x = %s, where %s is %s (95%% interval %s to %s).",
				exactly(l.X), q.probability(), p, lo, hi)
		}
	}
	return s
}

func (r *run) verdictSection() section {
	s := section{Heading: "Verdicts"}
	if len(r.formulas) == 0 {
		s.Text = []string{"No formula of the catalogue applies to this scenario. The command mgsim theory says why."}
		return s
	}
	s.Text = []string{fmt.Sprintf("A formula agrees if the simulation pins it within %g%% somewhere and refutes it nowhere, and differs if it is "+
		"further off than that beyond statistical doubt. Otherwise the run is inconclusive, as it is for an asymptote that has not yet set in.",
		100*verdict.DefaultTolerance)}
	table := grid{Words: true, Header: []string{"Formula", "Of", "Verdict", "Why"}}
	for _, f := range r.formulas {
		v := f.verdict
		var facts []string
		if v.FittedSlope != nil && v.PredictedSlope != nil {
			facts = append(facts, fmt.Sprintf("Log-log slope: %.3g simulated, %.3g predicted.", *v.FittedSlope, *v.PredictedSlope))
		}
		for _, note := range f.Notes {
			facts = append(facts, sentence("note: "+note))
		}
		table.Rows = append(table.Rows, row{Cells: []cell{
			{Text: f.label, Class: "brief", Detail: strings.TrimSuffix(f.claim()+"; "+f.Source, "; ")},
			{Text: nameOf(f.Of), Class: "brief"},
			{Text: string(v.Verdict), Class: string(v.Verdict)},
			{Text: sentence(v.Reason), Detail: strings.Join(facts, " ")},
		}})
	}
	s.Tables = []grid{table}
	return s
}

func (r *run) averageSection() section {
	table := grid{Words: true, Header: []string{"Quantity", "Simulation (95% interval)", "Formula", "Its value", "Simulation / formula"}}
	heading := "Mean"
	for _, q := range averages {
		e := average(r.result, q.key)
		if e == nil {
			continue
		}
		if q.key == theory.Loss {
			heading = "Mean and loss"
		}
		lead := []string{q.heading, estimateWords(e)}
		formulas := r.formulasOf(q.key)
		if len(formulas) == 0 {
			table.Rows = append(table.Rows, row{Cells: cells(append(lead, "none applies", "", "")...)})
		}
		for _, f := range formulas {
			table.Rows = append(table.Rows, row{Cells: cells(append(lead, f.title(), number(f.Value, 5), ratio(e.Value, f.Value))...)})
			lead = []string{"", ""}
		}
	}
	return section{Heading: heading, Tables: []grid{table}}
}

func (r *run) levelGrid(q quantity) grid {
	formulas := r.formulasOf(q.key)
	table := grid{Header: []string{"x", q.probability(), "95% from", "to", "status"}}
	for _, f := range formulas {
		table.Header = append(table.Header, f.label)
	}
	for _, l := range r.levels(q.key) {
		p, lo, hi := interval(l.P, l.Lo, l.Hi, 6)
		line := row{Class: "unresolved"}
		status := "unresolved"
		if l.Resolved {
			line.Class, status = "", "resolved"
		}
		if l.deep {
			status = "deep, " + status
		}
		line.Cells = cells(exactly(l.X), p, lo, hi, status)
		for _, f := range formulas {
			line.Cells = append(line.Cells, cell{Text: number(f.at(l.X), 4)})
		}
		table.Rows = append(table.Rows, line)
	}
	return table
}
