package report

import (
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"

	"mgsim/internal/analysis/facts"
	"mgsim/internal/base/units"
	"mgsim/internal/present/figure"
	"mgsim/internal/run/result"
	"mgsim/internal/run/scenario"
	"mgsim/internal/traits"
	"mgsim/model"
)

func counted(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

func timeUnit(m model.Model) string {
	if m.Continuous {
		return "time unit"
	}
	return "slot"
}

// extent says in one line how much was simulated.
func (r *run) extent() string {
	m := r.Model
	if r.Result == nil {
		return fmt.Sprintf("load %.4g, deep-tail estimates only", m.Load())
	}
	text := fmt.Sprintf("load %.4g, %s of %s %ss",
		m.Load(), counted(r.Result.Replicas, "replica"), exactly(r.Result.Horizon), timeUnit(m))
	if !r.Result.Complete {
		text += ", unfinished"
	}
	return text
}

// scenarioWords describes a scenario, a sentence or two an item.
func scenarioWords(s *scenario.Scenario) []string {
	const listed = 20
	m := s.Model
	words := []string{queueWords(m, s.Units)}
	if s.Units.Time != "" {
		words[0] += fmt.Sprintf(" One %s is %s.", timeUnit(m), s.Units.Time)
	}
	if s.Units.Work != "" {
		words[0] += " Work is counted in " + figure.Unit(s.Units, result.Work) + "."
	}
	for _, source := range m.Sources[:min(len(m.Sources), listed)] {
		words = append(words, sourceWords(m, source, s.Units))
	}
	if len(m.Sources) > listed {
		more := counted(len(m.Sources)-listed, "source")
		words = append(words, "The scenario's file, below, has "+more+" more.")
	}
	return append(words, trafficWords(m, s.Units))
}

func trafficWords(m model.Model, u units.System) string {
	text := fmt.Sprintf("The traffic offers work at a mean rate of %s, so the load is %.6g.",
		rateWords(u, m.MeanRate()), m.Load())
	hurst, overload := facts.Hurst(m), facts.CheapestOverload(m)
	if hurst > 0.5 {
		text += fmt.Sprintf(" It is long-range dependent, with Hurst parameter %.4g.", hurst)
	}
	if overload.TailIndex > 0 && !m.Finite() {
		text += fmt.Sprintf(" It takes %s to overload the queue, so far out the tail should fall like x^−%.4g.",
			counted(overload.Bursts, "long burst"), overload.TailIndex)
	}
	return text
}

func queueWords(m model.Model, u units.System) string {
	buffer := "has no limit"
	if m.Finite() {
		buffer = "holds " + workWords(u, m.Buffer) + ", and work beyond that is lost"
	}
	if m.Continuous {
		return fmt.Sprintf("A fluid queue in continuous time serves work at rate %s. Its buffer %s.",
			rateWords(u, m.Capacity), buffer)
	}
	when := "before"
	if m.AfterService {
		when = "after"
	}
	return fmt.Sprintf("A queue in slotted time serves work at rate %s. Its buffer %s. "+
		"Its content Q is read %s each slot's service.", rateWords(u, m.Capacity), buffer, when)
}

func sourceWords(m model.Model, s model.Source, u units.System) string {
	unit := timeUnit(m)
	if traits.Alternating(s) {
		return fmt.Sprintf("%s, of rate %s while on. On periods are %s; Off periods are %s.",
			counted(s.Count, "On-Off source"), rateWords(u, s.Rate), s.Length, s.Off)
	}
	noun := "Trains"
	if traits.Instant(s) {
		noun = "Batches"
	}
	text := fmt.Sprintf("%s start as a Poisson process of rate %.6g per %s.", noun, s.ArrivalRate, unit)
	if s.Starts != nil {
		text = fmt.Sprintf("%s start in each slot, in a number that is %s.", noun, s.Starts)
	}
	if s.Repeat > 0 {
		text += fmt.Sprintf(" With probability %.6g a slot repeats the number of the slot before.", s.Repeat)
	}
	text += fmt.Sprintf(" Their length is %s.", s.Length)
	work := "rate " + rateWords(u, s.Rate)
	if s.Packets != nil {
		work += fmt.Sprintf(", times a number of packets, drawn anew in each slot, that is %s", s.Packets)
	}
	if traits.Instant(s) {
		return text + " The work of that length, at " + work + ", arrives all at once."
	}
	return text + " While it lasts, each brings work at " + work + "."
}

// startWords says how the replicas began.
func startWords(s *scenario.Scenario) string {
	text := "Each replica begins with an empty queue and its sources in their stationary state"
	if s.Empty {
		text = "Each replica begins with an empty queue and idle sources"
	}
	if s.Warmup > 0 {
		text += fmt.Sprintf(", and is counted after a warm-up of %s %ss", exactly(s.Warmup), timeUnit(s.Model))
	}
	return text + "."
}

// sentence gives a message a capital and a full stop.
func sentence(text string) string {
	if text == "" {
		return ""
	}
	first, size := utf8.DecodeRuneInString(text)
	return string(unicode.ToUpper(first)) + strings.TrimSuffix(text[size:], ".") + "."
}
