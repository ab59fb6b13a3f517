package deep

import (
	"math"

	"mgsim/rng"
)

// A slice's bound can be far above its part of the answer, as where W nearly always meets a barrier
// earlier. A pilot run measures each slice's second moment and cost, and moves the samples to where
// they pay (Neyman's allocation). Its samples are not used again, so it cannot bias the answer.

const (
	pilotRounds = 2
	// A round has pilotCost bursts, within these numbers of samples. Finer resolutions, which need
	// more samples in all, have more.
	pilotCost     = 100_000
	fewestInPilot = 200
	mostInPilot   = 600
	// dearestInPilot is the highest cost of a sample with which a pilot takes under a second or so.
	dearestInPilot = 10_000
	// cautiousShare of the samples keeps to the bounds, in case the pilot has missed something.
	cautiousShare = 0.2
	// largeCost is the cost, in bursts, of a sample that is dropped after its large bursts.
	largeCost = 10
)

// pilotSums are a pilot's samples of one slice, in units of its weight.
type pilotSums struct{ samples, drawnInFull, squares float64 }

// pilot reallocates the samples, and returns about their relative variance times their cost, or +Inf
// if it cannot tell.
func (p *plan) pilot(resolution float64) (effort float64) {
	if p.cost > dearestInPilot {
		return math.Inf(1)
	}
	s := samplers.Get().(*sampler)
	defer samplers.Put(s)
	s.stream = rng.New(0, rng.Path{pilotFamily}) // the plan depends on no seed

	finer := max(DefaultResolution/resolution, 1)
	samples := min(max(finer*pilotCost/p.cost, fewestInPilot), finer*mostInPilot)
	byBounds, fullCosts := p.chances, p.costs
	bySlice := make([]pilotSums, len(p.slices))
	var all pilotSums
	hits, sum := 0.0, 0.0
	for range pilotRounds {
		for range int(samples) {
			i := s.pick(p.cumulative)
			y := s.sample(p.slices[i]) * p.slices[i].bound / p.weights[i]
			for _, sums := range []*pilotSums{&bySlice[i], &all} {
				sums.samples++
				sums.squares += y * y
				if s.drawnInFull {
					sums.drawnInFull++
				}
			}
			if y > 0 {
				hits++
				sum += y * p.weights[i] / p.bound / p.chances[i]
			}
		}
		if !(all.squares > 0) || math.IsInf(all.squares, 1) {
			return math.Inf(1)
		}
		// Each slice starts from the average of all, with the weight of the samples that one passage takes.
		prior := all.samples / hits
		chances, total, second := make([]float64, len(p.slices)), 0.0, make([]float64, len(p.slices))
		p.costs = make([]float64, len(p.slices))
		for i, own := range bySlice {
			share := p.weights[i] / p.bound
			second[i] = share * share * (own.squares + prior*all.squares/all.samples) / (own.samples + prior)
			p.costs[i] = largeCost + fullCosts[i]*(own.drawnInFull+1)/(own.samples+1)
			chances[i] = math.Sqrt(second[i] / p.costs[i])
			total += chances[i]
		}
		for i := range chances {
			chances[i] = (1-cautiousShare)*chances[i]/total + cautiousShare*byBounds[i]
		}
		p.allocate(chances)

		effort = 0
		for i, chance := range p.chances {
			effort += second[i] / chance * p.cost / (sum / all.samples) / (sum / all.samples)
		}
	}
	return effort
}
