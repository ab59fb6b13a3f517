package main

import (
	"fmt"
	"strings"

	"mgsim/internal/run/speed"
)

func init() {
	studies = append(studies, timingStudy{
		name: "cliffs", short: "Time variations of the workloads, for each train, batch or On period",
		rounds: 3, seconds: 1, run: (*speedSheet).cliffs,
	}.command)
}

// variation is a workload with overrides as for --set.
type variation struct {
	name     string
	workload speed.Workload
	sets     []string
}

func vary(name string, w speed.Workload, sets string) variation {
	return variation{name: name, workload: w, sets: strings.Fields(sets)}
}

// cliffGroup is variations that may cost at most `limit` times as much as the first of them.
type cliffGroup struct {
	limit float64
	cases []variation
}

// fluidOnOff lacks only the mean Off period and a brace.
const fluidOnOff = `queue={time="continuous",capacity=3.7} source.0.off={law="exponential",mean=`

func cliffGroups() []cliffGroup {
	trains, levels := speed.Trains(0.4, 1.8), ""
	for i := range 24 {
		levels += fmt.Sprint(17+i*i, ",")
	}
	twoClasses := speed.Workload{Text: strings.Replace(speed.Trains(0.05, 1.5).Text, "]",
		`, {kind = "trains", arrival_rate = 0.4, length = {law = "pareto", alpha = 2.5}}]`, 1)}
	return []cliffGroup{
		{limit: 3, cases: []variation{
			vary(trains.Name, trains, ""),
			vary("capacity 3", trains, "queue.capacity=3"),
			vary("capacity 3, same load", trains, "queue.capacity=3 source.0.arrival_rate=1.2"),
			vary("capacity 1.5", trains, "queue.capacity=1.5"),
			vary("capacity 1.37", trains, "queue.capacity=1.37"),
			vary("capacity 1.0471975512", trains, "queue.capacity=1.0471975512"),
			vary("buffer 100", trains, "queue.buffer=100"),
			vary("buffer 100, capacity 1.0471975512", trains, "queue.buffer=100 queue.capacity=1.0471975512"),
			vary("two classes", twoClasses, ""),
			vary("24 extra levels", trains, "run.levels=["+levels+"]"),
			vary("batches", trains, "source.0.kind=batches"),
			vary("1,000 active, short", trains, "source.0.arrival_rate=531 queue.capacity=1100"),
			vary("1,000 active, long", trains, "source.0.length.mean=1000 source.0.arrival_rate=1 queue.capacity=1100"),
		}},
		{limit: 2, cases: []variation{
			vary("fluid, 10 active", speed.Fluid, "source.0.arrival_rate=3.333 queue.capacity=14"),
			vary("fluid, 1,000 active", speed.Fluid, "source.0.arrival_rate=333.3 queue.capacity=1040"),
			vary("fluid, 20,000 active", speed.Fluid, "source.0.arrival_rate=6667 queue.capacity=20180"),
		}},
		{limit: 2, cases: []variation{
			vary("20 On-Off", speed.OnOff, ""),
			vary("100,000 On-Off, same periods", speed.OnOff, "source.0.count=100000 queue.capacity=11500"),
			vary("1,000 On-Off, same load", speed.OnOff, "source.0.count=1000 source.0.off.mean=1060"),
			vary("100,000 On-Off, same load", speed.OnOff, "source.0.count=100000 source.0.off.mean=106000"),
		}},
		{limit: 2, cases: []variation{
			vary("20 fluid On-Off", speed.OnOff, fluidOnOff+"20}"),
			vary("100,000 fluid On-Off, same periods", speed.OnOff,
				fluidOnOff+"20} source.0.count=100000 queue.capacity=14200"),
			vary("100,000 fluid On-Off, same load", speed.OnOff, fluidOnOff+"107500} source.0.count=100000"),
		}},
	}
}

// cliffs gives the cost of one more start: the CPU time of a run, less that of the same run with a
// horizon of 1, which has the tables, the formulas and the report.
func (s *speedSheet) cliffs() error {
	fmt.Fprintf(s, "kernel %s\tns per start\tslower by\tlimit\n", s.kernel)
	for _, group := range cliffGroups() {
		var (
			timers []timer
			starts []float64
		)
		for _, c := range group.cases {
			long, err := s.sized(c.workload, s.kernel, c.sets...)
			if err != nil {
				return err
			}
			long.replicas = 2 // the fewest that have an interval
			short := long
			short.total = float64(short.replicas)
			timers = append(timers, s.runTimer(long), s.runTimer(short))
			starts = append(starts, (long.total-short.total)*long.scenario.Model.StartRate())
		}
		rounds, err := s.measure(timers...)
		if err != nil {
			return err
		}
		cost := func(i int) float64 {
			return 1e9 * (rounds[2*i].median(usage.cpuSeconds) - rounds[2*i+1].median(usage.cpuSeconds)) / starts[i]
		}
		for i, c := range group.cases {
			ratio := cost(i) / cost(0)
			s.row(ratio <= group.limit, c.name, fmt.Sprintf("%.3g\t%.2f\t%g", cost(i), ratio, group.limit))
		}
	}
	return nil
}
