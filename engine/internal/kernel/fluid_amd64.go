package kernel

import (
	"math"

	"mgsim/engine/internal/bins"
)

var (
	fluidAVX2 = fluidOps{
		pairUp: pairUpAVX2, sort: sortWith(firstPlacesAVX2, exchangeAVX2), list: listAVX, count: countLines,
	}
	fluidAVX512 = fluidOps{
		pairUp: pairUpAVX512, sort: sortWith(firstPlacesAVX512, exchangeAVX512), list: listWide, count: countWide,
	}
)

// sortWith returns a counting sort that goes on to exchange neighbours. That nearly always finishes it.
func sortWith(firstPlaces func([]uint16), exchange func([]uint64) bool) func(*Sorter, []uint64) ([]uint64, bool) {
	return func(s *Sorter, keys []uint64) ([]uint64, bool) {
		n := len(keys)
		counts, shift := s.buckets(n + n/2)
		rankAVX(keys, shift, &counts[0], &s.ranks[0])
		firstPlaces(counts)
		placeAVX(keys, shift, &counts[0], &s.ranks[0], &s.sorted[0])
		for i := range sortRoom {
			s.sorted[n+i] = math.MaxInt64 // no event is larger
		}
		return s.sorted[exchanges:][:n], exchange(s.sorted[:n+exchanges])
	}
}

// listWide uses vectors if one holds the rates of all sources, and the events fill one.
func listWide(p *Path, events []uint64, effects *Effects) float64 {
	if effects.sources > BundleSize || len(events) < BundleSize {
		return listAVX(p, events, effects)
	}
	return listAVX512(p, events, effects)
}

// fillLines appends lines that go nowhere in no time, so that the last vector is full.
func fillLines(p *Path) {
	last := p.To[p.NLines-1]
	*(*[Turns]float64)(p.To[p.NLines:]) = [Turns]float64{last, last, last, last}
	*(*[Turns]float64)(p.Span[p.NLines:]) = [Turns]float64{}
}

func countLines(p *Path, levels *bins.Index[float64], sums []BinSums) {
	fillLines(p)
	findBinsAVX(p, &levels.Guide()[0], &levels.Floors()[0])
	addLinesAVX2(p, &sums[0])
}

// countWide finds the bins in vectors, as long as the content is in the low ones.
func countWide(p *Path, levels *bins.Index[float64], sums []BinSums) {
	fillLines(p)
	if p.Bin >= bins.TreeSize-1 || !findLowBinsAVX512(p, &levels.Tree()[0], &levels.Floors()[0]) {
		findBinsAVX(p, &levels.Guide()[0], &levels.Floors()[0])
	}
	addLinesAVX2(p, &sums[0])
}
