package main

import (
	"fmt"
	"strings"

	"mgsim/internal/analysis/reference"
	"mgsim/internal/run/scenario"
)

// trialCase is a scenario to be run with many seeds.
type trialCase struct {
	name string
	*scenario.Scenario
}

// trialCases returns the cases of the studies of intervals and verdicts. Unless a case
// says otherwise, it has 16 replicas of 250,000 slots or time units, at a load of 0.6.
func trialCases() []trialCase {
	var cases []trialCase
	add := func(name, queue, source string, sets ...string) {
		text := fmt.Sprintf("queue = {%s}\nsource = [{%s}]\nrun = {horizon = 250000}", queue, source)
		cases = append(cases, trialCase{name: name, Scenario: reference.Scenario(text, sets...)})
	}
	known := func(name, horizon string, sets ...string) {
		label := strings.Join(append([]string{name}, sets...), ", ")
		s := reference.Get(name, append(sets, "run.horizon="+horizon)...).Scenario
		cases = append(cases, trialCase{name: label, Scenario: s})
	}
	trains := func(law string) string { return `kind = "trains", load = 0.6, length = {` + law + "}" }
	pareto := func(alpha float64) string { return fmt.Sprintf(`law = "pareto", alpha = %g`, alpha) }
	geometric := func(mean float64) string { return fmt.Sprintf(`law = "geometric", mean = %g`, mean) }
	const continuous = `time = "continuous"`

	// One long burst overloads the queue.
	known(heaviestReference, "250000")
	for _, alpha := range []float64{1.05, 1.1, 1.2, 1.5, 1.8, 2, 2.5, 3.5} {
		add(fmt.Sprint("slots, alpha ", alpha), "", trains(pareto(alpha)))
	}
	for _, alpha := range []float64{1.2, 1.5, 1.8, 2.5} {
		add(fmt.Sprint("one fluid source, alpha ", alpha), continuous,
			`kind = "onoff", rate = 2, on = {mean = 3, `+pareto(alpha)+`}, off = {law = "exponential", mean = 7}`)
	}
	add("alpha 1.5, load 0.9", "", trains(pareto(1.5)), "source.0.load=0.9")
	add("alpha 1.2, after service", `observe = "after-service", capacity = 1.5`, trains(pareto(1.2)),
		"source.0.rate=2.5")
	add("alpha 1.4, barely overloading", "capacity = 2", trains(pareto(1.4)), "source.0.load=0.52")
	add("alpha 1.2, ten sources", "capacity = 1.5",
		`kind = "onoff", count = 10, rate = 1, on = {mean = 6, `+pareto(1.2)+`}, off = {`+geometric(54)+`}`)
	add("alpha 1.3 and a slow alpha 1.5", "", trains(pareto(1.3))+"}, {"+trains(pareto(1.5)),
		"source.0.load=0.4", "source.1.load=0.2", "source.1.rate=0.25")
	known("batches-1.8", "250000")
	known("pareto-and-exponential", "1e5")

	// Other plans of the run.
	add("alpha 1.5, 2 replicas", "", trains(pareto(1.5)), "run.replicas=2")
	add("alpha 1.5, 4 replicas", "", trains(pareto(1.5)), "run.replicas=4")
	add("alpha 1.2, 200 short replicas", "", trains(pareto(1.2)), "run.replicas=200", "run.horizon=1e4")
	add("alpha 1.8, 200 short replicas", "", trains(pareto(1.8)), "run.replicas=200", "run.horizon=1e4")
	add("alpha 1.2, warm-up", "", trains(pareto(1.2)), "run.warmup=1e5")
	add("alpha 1.5, warm-up, after service", `observe = "after-service"`, trains(pareto(1.5)), "run.warmup=1e5")
	add("alpha 1.2, empty start", "", trains(pareto(1.2)), "run.start=empty")

	// Other laws.
	add("alpha 1.5 cut at 1000", "", trains(pareto(1.5)+", max = 1000"))
	add("alpha 1.5 cut at 1e6", "", trains(pareto(1.5)+", max = 1e6"))
	add("lognormal, sigma 2", "", trains(`law = "lognormal", sigma = 2, mean = 5`))
	add("weibull, shape 0.4", "", trains(`law = "weibull", shape = 0.4, mean = 5`))
	add("geometric", "", trains(geometric(2.5)))
	known("onoff-exponential", "1e4")

	// Several long bursts are needed, or Off periods are long.
	add("alpha 1.5, two bursts needed", "capacity = 3", trains(pareto(1.5)), "source.0.load=0.5")
	add("alpha 1.3, five bursts needed", "capacity = 12", trains(pareto(1.3)), "source.0.load=0.62", "run.horizon=1e5")
	onOff := func(on, off string) string {
		return fmt.Sprintf(`kind = "onoff", count = 2, rate = 1, on = {mean = 3, %s}, off = {mean = 7, %s}`, on, off)
	}
	add("alpha 1.4 when off", "", onOff(`law = "geometric"`, pareto(1.4)))
	add("alpha 1.5 when on and off", "", onOff(pareto(1.5), pareto(1.5)))

	// Heavy traffic, with replicas not much longer than the queue takes to forget its start.
	add("geometric, load 0.97", "", trains(geometric(2.5)), "source.0.load=0.97")
	add("geometric, load 0.99", "", trains(geometric(1.25)), "source.0.load=0.99")
	add("geometric, load 0.99, buffer 5000", "buffer = 5000", trains(geometric(1.25)),
		"source.0.load=0.99", "run.horizon=1e5")
	add("geometric, load 0.999", "", trains(geometric(1.25)), "source.0.load=0.999", "run.horizon=2e6")
	add("M/M/1, load 0.99", continuous, `kind = "batches", load = 0.99, length = {law = "exponential", mean = 1}`,
		"run.horizon=2e4")

	// Finite buffers.
	add("alpha 1.2, buffer 100", "buffer = 100", trains(pareto(1.2)))
	add("alpha 1.2, buffer 100, capacity 2", "buffer = 100, capacity = 2", trains(pareto(1.2)), "source.0.load=0.75")
	add("alpha 1.5, buffer 100", "buffer = 100", trains(pareto(1.5)))
	add("alpha 1.5, batches, buffer 100", "buffer = 100", trains(pareto(1.5)), "source.0.kind=batches")
	add("alpha 1.4, buffer 50, load 1.3", "buffer = 50", trains(pareto(1.4)), "source.0.load=1.3", "run.horizon=5e4")
	known("finite-buffer", "250000")
	known("finite-buffer", "250000", "queue.buffer=120")
	known("finite-buffer", "250000", "source.0.arrival_rate=0.9")
	return cases
}
