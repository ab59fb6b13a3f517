package report

import (
	"fmt"
	"slices"
	"strings"

	"mgsim/internal/present/figure"
	"mgsim/internal/run/folder"
	"mgsim/internal/run/result"
)

// sweep is the results of a study's points. An axis is a list of swept keys that advance
// together, and is named by its number in Study.Axes.
type sweep struct {
	*folder.Contents
	name   string
	points []*run
}

func newSweep(c *folder.Contents) *sweep {
	s := &sweep{Contents: c, name: c.Study.Name}
	if c.Dir != "" {
		s.name = nameOf(c.Dir)
	}
	for _, r := range c.Runs {
		s.points = append(s.points, newRun(r))
	}
	return s
}

// started returns the points that have estimates.
func (s *sweep) started() []*run { return only(s.points, (*run).started) }

func (s *sweep) extent() string {
	finished := only(s.points, func(p *run) bool { return p.Result != nil && p.Result.Complete })
	text := "a sweep of " + counted(len(s.points), "point")
	if len(finished) < len(s.points) {
		text += fmt.Sprintf(", %d finished", len(finished))
	}
	return text
}

// value returns a point's value of a swept key.
func (s *sweep) value(p *run, key string) string { return p.Values[slices.Index(s.Study.Keys, key)] }

func (s *sweep) shortKey(key string) string { return figure.ShortKey(s.Study, key) }

// settings names a point by its values of some keys, as "count = 10, capacity = 3".
func (s *sweep) settings(p *run, keys []string, nameOfKey func(string) string) string {
	var words []string
	for _, key := range keys {
		words = append(words, nameOfKey(key)+" = "+s.value(p, key))
	}
	return strings.Join(words, ", ")
}

// mainAxis returns the keys of the axis with the most values, the last of equals, and the other keys.
func (s *sweep) mainAxis() (keys, others []string) {
	most := 0
	for _, axis := range s.Study.Axes {
		values := map[string]bool{}
		for _, p := range s.points {
			values[s.settings(p, axis, strings.Clone)] = true
		}
		if len(values) >= most {
			keys, most = axis, len(values)
		}
	}
	return keys, only(s.Study.Keys, func(key string) bool { return !slices.Contains(keys, key) })
}

// families splits the started points into lists, within each of which some keys are fixed.
func (s *sweep) families(fixed []string) [][]*run {
	var families [][]*run
	place := map[string]int{}
	for _, p := range s.started() {
		values := s.settings(p, fixed, strings.Clone)
		i, known := place[values]
		if !known {
			i = len(families)
			place[values] = i
			families = append(families, nil)
		}
		families[i] = append(families[i], p)
	}
	return families
}

// overview returns a header and a row for each of the points. A brief one, for the screen,
// has short names, no intervals and no higher moments.
func (s *sweep) overview(points []*run, brief bool) [][]string {
	levelHeader, words := []string{"resolved to x", tail.Label() + " there"}, estimateWords
	if brief {
		levelHeader, words = []string{"last x", tail.Label()}, briefEstimate
	}
	numbers := only(result.Quantities, func(q result.Quantity) bool {
		if brief && q.Moment > 1 {
			return false
		}
		return slices.ContainsFunc(points, func(p *run) bool {
			_, found := p.number(q)
			return found
		})
	})
	var header []string
	for _, key := range s.Study.Keys {
		header = append(header, s.shortKey(key))
	}
	header = slices.Concat(header, []string{"load"}, levelHeader)
	for _, q := range numbers {
		header = append(header, q.Symbol)
	}

	table := [][]string{header}
	for _, p := range points {
		level, probability := "", ""
		if deepest, found := deepestResolved(p.curve(tail)); found {
			level, probability = exactly(deepest.X), number(deepest.P, 3)
		} else if p.started() {
			level = "none"
		}
		row := append(slices.Clone(p.Values), fmt.Sprintf("%.4g", p.Model.Load()), level, probability)
		for _, q := range numbers {
			text := ""
			if estimate, found := p.number(q); found {
				text = words(estimate.Level)
			}
			row = append(row, text)
		}
		table = append(table, row)
	}
	return table
}

// warnings returns those of the points, once each, and at most so many.
func (s *sweep) warnings(most int) []string {
	var texts []string
	warned := map[string][]*run{}
	for _, p := range s.points {
		for _, text := range p.warnings() {
			if warned[text] == nil {
				texts = append(texts, text)
			}
			warned[text] = append(warned[text], p)
		}
	}
	var warnings []string
	for _, text := range texts[:min(len(texts), most)] {
		where := counted(len(warned[text]), "point")
		if len(warned[text]) == 1 {
			where = s.settings(warned[text][0], s.Study.Keys, s.shortKey)
		}
		warnings = append(warnings, "at "+where+": "+text)
	}
	if len(texts) > most {
		warnings = append(warnings, fmt.Sprintf("the reports of the points have %d more", len(texts)-most))
	}
	return warnings
}
