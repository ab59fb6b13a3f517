package theory

import (
	"cmp"
	"math"

	"mgsim/internal/analysis/facts"
	"mgsim/model"
)

func batchExact(m model.Model) ([]Formula, string) {
	if why := cmp.Or(only(m, model.Batches), unlimited(m), fewClasses(m)); why != "" {
		return nil, why
	}
	if !m.Continuous {
		return latticeTail(m, "Daniëls and Blondia, V(z) of section III.B")
	}
	// The content is the work in an M/G/1 queue.
	var services []service
	mean := 0.0
	for _, s := range m.Sources {
		services = append(services, service{s.Length, s.ArrivalRate, s.Rate / m.Capacity})
		mean += facts.AsymptoticVariance(s) / (2 * facts.Slack(m))
	}
	work := pollaczek(services...)
	const source = "Pollaczek and Khinchine, as in Boxma, (5.5)"
	f := curve(Exact, Tail, source, tailSlope(m), func(x float64) float64 { return math.Log(work.tail(x / m.Capacity)) })
	f.Notes = []string{inversionNote}
	return []Formula{f, number(Exact, Mean, source, mean)}, ""
}
