package main

import (
	"fmt"
	"strings"

	"mgsim/internal/run/speed"
)

func (s *speedSheet) cliffs() error {
	trains, levels := speed.Trains(0.4, 1.8), ""
	for i := range 24 {
		levels += fmt.Sprint(17+i*i, ",")
	}
	twoClasses := speed.Workload{Text: strings.Replace(speed.Trains(0.05, 1.5).Text, "]",
		`, {kind = "trains", arrival_rate = 0.4, length = {law = "pareto", alpha = 2.5}}]`, 1)}
	type variation struct {
		name string
		speed.Workload
		sets string
	}
	fmt.Fprintf(s, "kernel %s\tns per start\tslower by\tlimit\n", s.best)
	for _, group := range []struct {
		limit float64
		cases []variation // the first is the one to compare with
	}{
		{3, []variation{
			{trains.Name, trains, ""},
			{"capacity 3", trains, "queue.capacity=3"},
			{"capacity 3, same load", trains, "queue.capacity=3 source.0.arrival_rate=1.2"},
			{"capacity 1.5", trains, "queue.capacity=1.5"},
			{"capacity 1.37", trains, "queue.capacity=1.37"},
			{"capacity 1.0471975512", trains, "queue.capacity=1.0471975512"},
			{"buffer 100", trains, "queue.buffer=100"},
			{"buffer 100, capacity 1.0471975512", trains, "queue.buffer=100 queue.capacity=1.0471975512"},
			{"two classes", twoClasses, ""},
			{"24 extra levels", trains, "run.levels=[" + levels + "]"},
			{"batches", trains, "source.0.kind=batches"},
			{"1,000 active, short", trains, "source.0.arrival_rate=531 queue.capacity=1100"},
			{"1,000 active, long", trains, "source.0.length.mean=1000 source.0.arrival_rate=1 queue.capacity=1100"},
		}},
		{2, []variation{
			{"fluid, 10 active", speed.Fluid, "source.0.arrival_rate=3.333 queue.capacity=14"},
			{"fluid, 1,000 active", speed.Fluid, "source.0.arrival_rate=333.3 queue.capacity=1040"},
			{"fluid, 20,000 active", speed.Fluid, "source.0.arrival_rate=6667 queue.capacity=20180"},
		}},
		{2, []variation{
			{"20 On-Off", speed.OnOff, ""},
			{"100,000 On-Off, same periods", speed.OnOff, "source.0.count=100000 queue.capacity=11500"},
			{"1,000 On-Off, same load", speed.OnOff, "source.0.count=1000 source.0.off.mean=1060"},
			{"100,000 On-Off, same load", speed.OnOff, "source.0.count=100000 source.0.off.mean=106000"},
		}},
		{2, []variation{
			{"20 fluid On-Off", speed.OnOff, fluidOnOff + "20}"},
			{"100,000 fluid On-Off, same periods", speed.OnOff, fluidOnOff + "20} source.0.count=100000 queue.capacity=14200"},
			{"100,000 fluid On-Off, same load", speed.OnOff, fluidOnOff + "107500} source.0.count=100000"},
		}},
	} {
		var timers []timer
		for _, c := range group.cases {
			timers = append(timers, engineTimer(c.Workload, s.best, true, strings.Fields(c.sets)...))
		}
		times, err := s.measure(timers...)
		if err != nil {
			return err
		}
		for i, c := range group.cases {
			ratio := times[i].best / times[0].best
			s.row(ratio <= group.limit, c.name, fmt.Sprintf("%.3g\t%.2f\t%g", times[i].best, ratio, group.limit))
		}
	}
	return nil
}

// fluidOnOff lacks only the mean Off period and a brace.
const fluidOnOff = `queue={time="continuous",capacity=3.7} source.0.off={law="exponential",mean=`
