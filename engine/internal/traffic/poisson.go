package traffic

import (
	"mgsim/engine/internal/kernel"
	"mgsim/internal/base/det"
	"mgsim/model"
)

// poissonRecipe splits Poisson starts by length. The trains of each length are an
// independent Poisson process, so a common length is drawn as a count per slot.
// The rest get one total per block and are scattered uniformly.
type poissonRecipe struct {
	tabled []*sampler // the counts of lengths 1, 2, …; nil where there are none
	layer  *layer     // for the next few lengths, drawn `layers` times
	layers int

	length *sampler // of the rest
	rest   total
	// short is the guide of length in half the room, or nil. Where the guide is
	// unsure it has 0, which drops the train. Those trains are a Poisson process
	// too, and are drawn apart.
	short   *[guideSize]uint8
	dropped total
}

// What each way costs, in scattered trains. The stream depends on these.
const (
	tabledCost = 2    // a slot
	layerCost  = 0.08 // a slot
	escapeCost = 40
)

func newPoissonRecipe(s model.Source) *poissonRecipe {
	r := &poissonRecipe{}
	plain := s.Packets == nil || s.Kind == model.Trains // the size of a batch is its length
	split := 0
	if plain {
		var means [kernel.Reach]float64
		for k := range means {
			means[k] = float64(s.ArrivalRate * (s.Length.Survival(float64(k)) - s.Length.Survival(float64(k+1))))
		}
		r.chooseTabled(means[:])
		clear(means[:len(r.tabled)])
		split = max(len(r.tabled), r.chooseLayers(means[:kernel.DenseSpan], s.Kind == model.Batches))
	}
	rest := float64(s.ArrivalRate * s.Length.Survival(float64(split)) * kernel.Block)
	if r.rest = newTotal(rest); rest == 0 {
		return r
	}
	if r.length = newGuidedSampler(s.Length, int64(split+1), kernel.Reach); r.length.guide == nil || !plain {
		r.length = newWholeSampler(s.Length, int64(split+1))
		return r
	}
	r.short, r.dropped = new([guideSize]uint8), newTotal(float64(rest*float64(len(r.length.open))/guideSize))
	for cell, length := range r.length.guide {
		r.short[cell] = uint8(length % unsure)
	}
	return r
}

// chooseTabled takes the lengths up to the one that saves most.
func (r *poissonRecipe) chooseTabled(means []float64) {
	lengths, saved, best := 0, 0.0, 0.0
	for k, mean := range means {
		if mean > 0 {
			saved += mean - tabledCost
		}
		if saved > best {
			lengths, best = k+1, saved
		}
	}
	r.tabled = make([]*sampler, lengths)
	for k, mean := range means[:lengths] {
		if mean > 0 {
			r.tabled[k] = newWholeSampler(model.NewPoisson(mean), 0)
		}
	}
}

// chooseLayers finds the lengths, and the number of layers to share them, that
// save most. It returns the longest.
func (r *poissonRecipe) chooseLayers(means []float64, batches bool) (longest int) {
	share := func(lengths, layers int) (shares []float64) {
		for _, mean := range means[:lengths] {
			shares = append(shares, mean/float64(layers))
		}
		return shares
	}
	sum, best := 0.0, 0.0
	for k, mean := range means {
		sum += mean
		for layers := int(sum/0.7) + 1; layers <= int(sum/0.3)+1 && sum > layerCost; layers++ {
			l := newLayer(share(k+1, layers), batches, 1e-7)
			if l == nil {
				continue
			}
			if saved := sum - float64(float64(layers)*(layerCost+float64(escapeCost*l.escapes()))); saved > best {
				longest, r.layers, best = k+1, layers, saved
			}
		}
	}
	if longest > 0 {
		r.layer = newLayer(share(longest, r.layers), batches, 1e-25) // what is rarer is lost in rounding anyway
	}
	return longest
}

// total is a Poisson number that is drawn once a block.
type total struct {
	mean  float64
	table *sampler // if the mean is small
}

func newTotal(mean float64) total {
	if mean == 0 || mean > 4000 {
		return total{mean: mean}
	}
	return total{mean, newWholeSampler(model.NewPoisson(mean), 0)}
}

func (d *draws) total(t total) int64 {
	if t.table == nil {
		return d.stream.Poisson(t.mean)
	}
	word := d.stream.Uint64()
	if n := t.table.guide[word>>(64-guideBits)]; n != unsure {
		return int64(n)
	}
	return t.table.whole(kernel.Deepen(&d.stream, -det.LogBounded(kernel.Unit(word))))
}

func (s *slotSource) startPoisson() {
	r := s.poisson
	for k, counts := range r.tabled {
		if counts != nil {
			s.drawTabled(k+1, counts)
		}
	}
	for range r.layers {
		s.drawLayer(r.layer)
	}
	left := s.total(r.rest)
	if r.short != nil {
		for ; left > 0; left -= 2 * chunk {
			s.scatterShort(int(min(left, 2*chunk)))
		}
		left = s.total(r.dropped)
	}
	for ; left > 0; left -= chunk {
		n, lengths := int(min(left, chunk)), &s.wholes[0]
		if r.short != nil {
			s.hardValues(r.length, lengths[:n])
		} else {
			s.whole(r.length, lengths, n)
		}
		s.scatter(s.fill(&s.bits, (n+1)/2), lengths, n)
	}
}

func (s *slotSource) drawTabled(length int, counts *sampler) {
	most := int64(0)
	for first := 0; first < kernel.Block; first += chunk {
		s.whole(counts, &s.wholes[0], chunk)
		for i, n := range &s.wholes[0] {
			s.addShort(first+i, length, n)
			most = max(most, n)
		}
	}
	s.out.Peak += most * int64(length)
}
