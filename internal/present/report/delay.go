package report

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"mgsim/internal/analysis/estimate"
	"mgsim/internal/base/input"
	"mgsim/internal/present/figure"
	"mgsim/internal/run/result"
)

// delayKey names the delay in result.json and in estimates.csv.
const delayKey = "delay"

// delay is a percentile of the wait, with its origin.
type delay struct {
	result.Delay
	deep bool // it is read off the one curve, and so rests on deep estimates
}

// delays returns the plain run's percentiles. One that it leaves unresolved is read off the
// one curve instead, if that resolves it.
func (r *run) delays() []delay {
	if r.Result == nil {
		return nil
	}
	var delays []delay
	for _, d := range r.Result.Delay {
		delays = append(delays, delay{Delay: d})
	}
	curve := r.curve(tail)
	if !slices.ContainsFunc(curve, isDeep) {
		return delays
	}
	levels := make([]result.Level, len(curve))
	for i, l := range curve {
		levels[i] = l.Level
	}
	waiting := estimate.NewWaiting(r.Model, levels, r.Result.Loss)
	for i, plain := range delays {
		if joined := waiting.Percentile(plain.Percentile); joined.Resolved && !plain.Resolved {
			delays[i] = delay{Delay: joined, deep: true}
		}
	}
	return delays
}

// delayWords writes a wait to three digits, in seconds or their like if the scenario tells.
func (r *run) delayWords(wait float64) string {
	wait = input.Significant(wait, 3)
	if r.Units.Time == "" {
		return exactly(wait)
	}
	return r.Units.FormatTime(wait)
}

// delayUnit returns the unit that delayWords leaves unsaid, or "".
func (r *run) delayUnit() string {
	if r.Units.Time != "" {
		return ""
	}
	return timeUnit(r.Model) + "s"
}

// delayLines returns the summary's "delay (slots) at 50%: 1, 90%: 26, 99%: 510?".
func (r *run) delayLines(c console) []string {
	var items []string
	for _, d := range r.delays() {
		item := fmt.Sprintf("%g%%: %s", d.Percentile, r.delayWords(d.Value))
		if !d.Resolved {
			item += unresolvedSign
		}
		if d.deep {
			item += deepSign
		}
		items = append(items, item)
	}
	if items == nil {
		return nil
	}
	return c.wrap(figure.WithUnit(delayKey, r.delayUnit())+" at ", strings.Join(items, ", "), 2)
}

func (r *run) delaySection() section {
	waits := grid{Header: []string{"percentile", figure.WithUnit("wait", r.delayUnit()), "95% from", "to", "status"}}
	for _, d := range r.delays() {
		line, status := rowOf(d.Resolved)
		if d.deep {
			status += ", from deep-tail estimates"
		}
		line.Cells = cells(exactly(d.Percentile), r.delayWords(d.Value), r.delayWords(d.Lo), r.delayWords(d.Hi), status)
		waits.Rows = append(waits.Rows, line)
	}
	return section{
		Heading: "Delay",
		Text: []string{"The wait that so many per cent of the work let in do not exceed. " +
			"Its interval includes the gap between two levels of the tail."},
		Tables: []grid{waits},
	}
}

// delayRows returns the delay's rows of estimates.csv.
func (r *run) delayRows() [][]string {
	var rows [][]string
	add := func(d result.Delay, best bool, method string) {
		rows = append(rows, estimateRow{
			quantity: delayKey, x: math.NaN(), percentile: d.Percentile, unit: r.unit(result.Time),
			value: d.Value, lo: d.Lo, hi: d.Hi, resolved: d.Resolved,
			best: best, method: method, counted: math.NaN(),
		}.cells())
	}
	for i, d := range r.delays() {
		add(r.Result.Delay[i], !d.deep, "")
		if d.deep {
			add(d.Delay, true, deepMethod)
		}
	}
	return rows
}
