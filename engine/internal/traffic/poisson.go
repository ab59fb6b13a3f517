package traffic

import (
	"math"
	"slices"

	"mgsim/engine/internal/kernel"
	"mgsim/internal/traits"
	"mgsim/model"
)

// poissonRecipe splits Poisson starts by length. The trains of each length are an
// independent Poisson process, so a common length is drawn as a count per slot.
// The rest get one total per block and are scattered uniformly.
type poissonRecipe struct {
	tabled []*sampler // the counts of lengths 1, 2, …; nil where there are none
	layer  *layer     // for the next few lengths, drawn `layers` times
	layers int

	rest   total
	length *sampler // of the rest; with a table below, it serves hardValues only
	// The rest may have a table, with the length of each of its equal cells of (0, 1) that has only
	// one. Any other cell has 0, which drops the train. Those trains are a Poisson process too, and
	// are drawn apart.
	short   *kernel.ShortLengths
	long    *kernel.LongLengths
	dropped total
}

const shortSize, longSize = 1 << kernel.ShortBits, 1 << kernel.LongBits

// What each way costs, in scattered trains.
const (
	tabledCost = 2    // a slot
	layerCost  = 0.08 // a slot
	escapeCost = 40
)

// The range of the mean number of starts in a slot that one layer is tried with. Above it the
// patterns do not fit their buckets; below it a further layer costs more than the escapes it saves.
const (
	fullestLayer  = 0.7
	emptiestLayer = 0.3
)

// The probabilities below which a layer leaves outcomes out.
const (
	rarestInTrial = 1e-7  // enough to tell the share of escapes
	rarestInLayer = 1e-25 // what is rarer is lost in rounding anyway
)

func newPoissonRecipe(s model.Source) *poissonRecipe {
	r := &poissonRecipe{}
	byLength := s.Packets == nil || traits.Sustained(s) // or else the size of a batch is not its length
	split := 0                                          // the longest length that is counted per slot
	if byLength {
		means := meansByLength(s)
		r.tabled = make([]*sampler, tabledLengths(means))
		for k, mean := range means[:len(r.tabled)] {
			if mean > 0 {
				r.tabled[k] = newWholeSampler(model.NewPoisson(mean), 0)
			}
		}
		clear(means[:len(r.tabled)])
		split = max(len(r.tabled), r.chooseLayers(means[:kernel.DenseSpan], traits.Instant(s)))
	}
	rest := float64(s.ArrivalRate * s.Length.Survival(float64(split)) * kernel.Block)
	r.rest = newTotal(rest)
	if rest == 0 {
		return r
	}
	// A dropped train costs about four sure ones, and the long table half as much again as the short one.
	r.length = newPlainSampler(s.Length, int64(split+1))
	if byLength {
		if lengths := r.tabulate(kernel.ShortBits, kernel.Reach, shortSize/8); lengths != nil {
			r.short = new(kernel.ShortLengths)
			for cell, length := range lengths {
				r.short[cell] = uint8(length)
			}
			return r
		}
	}
	if traits.Sustained(s) {
		if lengths := r.tabulate(kernel.LongBits, math.MaxUint16, longSize/2); lengths != nil {
			r.long = new(kernel.LongLengths)
			copy(r.long[:], lengths)
			return r
		}
	}
	r.length = newWholeSampler(s.Length, int64(split+1))
	return r
}

// tabulate returns a table of the lengths up to `most`, and leaves the trains that it drops to
// r.dropped and r.length. It returns nil if more than mostOpen cells would drop theirs.
func (r *poissonRecipe) tabulate(bits int, most int64, mostOpen int) []uint16 {
	spans, open := r.length.cut(bits, most, mostOpen)
	if len(open) > mostOpen {
		return nil
	}
	r.length.cellBits, r.length.open = bits, open
	r.dropped = newTotal(float64(r.rest.mean * math.Ldexp(float64(len(open)), -bits)))
	return listCells(spans, bits, 0)
}

// meansByLength returns the mean number of starts in a slot with the lengths 1 to kernel.Reach.
func meansByLength(s model.Source) []float64 {
	means := make([]float64, kernel.Reach)
	for k := range means {
		means[k] = float64(s.ArrivalRate * (s.Length.Survival(float64(k)) - s.Length.Survival(float64(k+1))))
	}
	return means
}

// tabledLengths returns the length up to which a count for each slot saves most.
func tabledLengths(means []float64) (longest int) {
	saved, best := 0.0, 0.0
	for k, mean := range means {
		if mean > 0 {
			saved += mean - tabledCost
		}
		if saved > best {
			longest, best = k+1, saved
		}
	}
	return longest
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
		if sum <= layerCost {
			continue
		}
		for layers := int(sum/fullestLayer) + 1; layers <= int(sum/emptiestLayer)+1; layers++ {
			l := newLayer(share(k+1, layers), batches, rarestInTrial)
			if l == nil {
				continue
			}
			cost := float64(float64(layers) * (layerCost + float64(escapeCost*l.escapes())))
			if saved := sum - cost; saved > best {
				longest, r.layers, best = k+1, layers, saved
			}
		}
	}
	if longest > 0 {
		r.layer = newLayer(share(longest, r.layers), batches, rarestInLayer)
	}
	return longest
}

// startPoisson adds the starts of a block, the shortest lengths first.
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
	left, tabled := s.total(r.rest), r.short != nil || r.long != nil
	if tabled {
		for ; left > 0; left -= chunk {
			s.scatterTabled(int(min(left, chunk)))
		}
		left = s.total(r.dropped)
	}
	for ; left > 0; left -= chunk {
		n, lengths := int(min(left, chunk)), &s.wholes[0]
		if tabled {
			s.hardValues(r.length, lengths[:n])
		} else {
			s.whole(r.length, lengths, n)
		}
		s.scatter(s.drawSlots(n), lengths)
	}
}

// drawTabled draws, for each cell, the number of starts of one length.
func (s *slotSource) drawTabled(length int, counts *sampler) {
	counted := &s.wholes[0]
	for first := uint64(0); first < kernel.Block; first += chunk {
		s.whole(counts, counted, chunk)
		most := slices.Max(counted[:]) * int64(length) // that these starts bring to a slot
		if most > kernel.GridRoom {
			for i, n := range counted {
				s.addShort(first+uint64(i), length, n)
			}
			continue
		}
		s.out.Reserve(most)
		each, rows := int16(1), length
		if s.batches {
			each, rows = int16(length), 1
		}
		starts, ends := (*[chunk]int16)(s.out.Grid[first:]), (*[chunk]int16)(s.out.Grid[int(first)+rows*kernel.Lanes:])
		for i, n := range counted {
			starts[i] += int16(n) * each
			ends[i] -= int16(n) * each
		}
	}
}

// addShort starts n trains or batches of a length up to kernel.Reach at a cell.
func (s *slotSource) addShort(cell uint64, length int, n int64) {
	if s.batches {
		length, n = 1, n*int64(length)
	}
	s.out.Add(cell, n)
	s.out.Add(cell+uint64(length)*kernel.Lanes, -n)
}
