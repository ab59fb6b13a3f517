// Package speed times the engine on standard workloads.
package speed

import (
	"fmt"
	"math"
	"strings"
	"sync"
	"time"

	"mgsim/configs"
	"mgsim/engine"
	"mgsim/internal/run/scenario"
)

// Workload is a scenario with a name.
type Workload struct{ Name, Text string }

// Trains is the slotted queue of Pareto trains.
func Trains(rate, alpha float64) Workload {
	return Workload{
		Name: fmt.Sprintf("trains %g %g", rate, alpha),
		Text: fmt.Sprintf(`source = [{kind = "trains", arrival_rate = %g, length = {law = "pareto", alpha = %g}}]`,
			rate, alpha),
	}
}

// The other standard workloads. Their names are the arguments of the C baselines.
var (
	OnOff = Workload{Name: "onoff 20 3 20 2 3", Text: `queue = {capacity = 3, observe = "after-service"}
		[[source]]
		kind = "onoff"
		count = 20
		rate = 2
		on = {law = "pareto", alpha = 3}
		off = {law = "geometric", mean = 20}`}
	Fluid = Workload{Name: "fluid 1 1.5 4.5", Text: `queue = {time = "continuous", capacity = 4.5}
		source = [{kind = "trains", arrival_rate = 1, length = {law = "pareto", alpha = 1.5}}]`}
)

// Others returns the workloads that have no C baseline.
func Others() []Workload {
	list := []Workload{
		// What `mgsim fit` gives for the packets in each 10 ms of the Bellcore Ethernet trace of
		// 29 August 1989 (Leland, Taqqu, Willinger and Wilson 1994), at a load of 0.8.
		{Name: "bellcore", Text: `queue = {capacity = 3.98}
			[[source]]
			kind = "trains"
			arrival_rate = 0.753549068
			rate = 2.1379
			length = {law = "pareto", hurst = 0.849, scale = 0.4318}`},
		{Name: "1000 long trains", Text: `queue = {capacity = 1100}
			source = [{kind = "trains", arrival_rate = 1, length = {law = "pareto", alpha = 1.8, mean = 1000}}]`},
	}
	for _, variant := range []string{"autoregressive", "packets", "thinned"} {
		name := "fiems-de-turck-" + variant
		text, _ := configs.Files.ReadFile(name + ".toml") // an empty text would not parse
		list = append(list, Workload{Name: name, Text: string(text)})
	}
	return list
}

// Scenario parses the workload, with overrides as for --set.
func (w Workload) Scenario(sets ...string) (*scenario.Scenario, error) {
	study, err := scenario.Parse(w.Name, strings.NewReader(w.Text), sets...)
	if err != nil {
		return nil, err
	}
	return study.Single()
}

// Rate returns the slots or time units that the workers simulate in a second,
// each with a replica of its own and with all statistics on.
func Rate(s *scenario.Scenario, k string, workers int, span time.Duration) (float64, error) {
	e, err := engine.New(engine.Spec{Model: s.Model, Levels: s.Levels, Kernel: k})
	if err != nil {
		return 0, err
	}
	rates := make([]float64, workers)
	var group sync.WaitGroup
	for i := range rates {
		group.Go(func() {
			r := e.Start(s.Seed, i)
			r.Advance(math.Inf(1), 1) // which allocates
			from, began := r.Time(), time.Now()
			// The steps grow slowly, so that the clock is read rarely and the span is not passed by much.
			for blocks := 1; time.Since(began) < span; blocks += blocks/16 + 1 {
				r.Advance(math.Inf(1), blocks)
			}
			rates[i] = (r.Time() - from) / time.Since(began).Seconds()
		})
	}
	group.Wait()
	sum := 0.0
	for _, rate := range rates {
		sum += rate
	}
	return sum, nil
}

// Row is one measurement.
type Row struct {
	Workload string  `json:"workload"`
	Kernel   string  `json:"kernel"`
	Workers  int     `json:"workers"`
	Rate     float64 `json:"rate"` // slots or time units a second
}

// Survey times each model family with one worker on each kernel, and with all
// workers on the last.
func Survey(kernels []string, workers int, span time.Duration) ([]Row, error) {
	var rows []Row
	for _, w := range []Workload{Trains(0.4, 1.8), OnOff, Fluid} {
		s, err := w.Scenario()
		if err != nil {
			return nil, err
		}
		var trials []Row
		for _, k := range kernels {
			trials = append(trials, Row{Workload: w.Name, Kernel: k, Workers: 1})
		}
		if workers > 1 {
			trials = append(trials, Row{Workload: w.Name, Kernel: kernels[len(kernels)-1], Workers: workers})
		}
		for _, row := range trials {
			if row.Rate, err = Rate(s, row.Kernel, row.Workers, span); err != nil {
				return nil, err
			}
			rows = append(rows, row)
		}
	}
	return rows, nil
}
