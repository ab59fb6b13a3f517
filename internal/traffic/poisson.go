package traffic

import (
	"mgsim/internal/det"
	"mgsim/internal/kernel"
	"mgsim/internal/model"
)

// poissonRecipe splits Poisson starts by length. The trains of each length are an
// independent Poisson process, so a common length is drawn as a count per slot.
// The rest get one total per block and are scattered uniformly.
type poissonRecipe struct {
	classes []class
	rest    float64  // mean number of scattered trains in a block
	length  *sampler // of those
	// offsets is the guide of length in cells of a grid, with 0 where the guide is
	// unsure or the train too long. It is nil if that is often so.
	offsets *[guideSize]uint16
}

// class is the trains of one length. Each adds weight to span slots.
type class struct {
	weight, span int
	dense        *kernel.Dense // for a small mean
	counts       *sampler      // after an escape from dense; otherwise for every slot
}

// What a slot of a class costs, in scattered trains. The stream depends on these.
const (
	denseCost  = 0.09
	denseUpTo  = 2 // mean count
	tabledCost = 1
)

func newPoissonRecipe(s model.Source) *poissonRecipe {
	mean := func(k int) float64 {
		return float64(s.ArrivalRate * (s.Length.Survival(float64(k-1)) - s.Length.Survival(float64(k))))
	}
	// Make classes of the lengths up to the one that saves most.
	split, saved, best := 0, 0.0, 0.0
	for k := 1; k < kernel.Reach && (s.Packets == nil || s.Kind == model.Trains); k++ {
		switch m := mean(k); {
		case m > denseUpTo:
			saved += m - tabledCost
		case m > 0:
			saved += m - denseCost
		}
		if saved > best {
			split, best = k, saved
		}
	}
	r := &poissonRecipe{rest: float64(s.ArrivalRate * s.Length.Survival(float64(split)) * kernel.Block)}
	for k := 1; k <= split; k++ {
		c := class{weight: 1, span: k}
		if s.Kind == model.Batches {
			c = class{weight: k, span: 1}
		}
		if m := mean(k); m > 0 {
			r.classes = append(r.classes, c.withMean(m))
		}
	}
	if r.rest > 0 {
		r.length = newWholeSampler(s.Length, int64(split+1))
		if s.Packets == nil || s.Kind == model.Trains {
			r.offsets = shortOffsets(r.length.guide)
		}
	}
	return r
}

func (c class) withMean(mean float64) class {
	if mean > denseUpTo || mean < 1e-3 {
		c.counts = newWholeSampler(model.NewPoisson(mean), 0)
		return c
	}
	var values, probabilities []float64
	for n := 0.0; det.LogPoisson(n, mean) > -det.ExpLimit; n++ {
		values, probabilities = append(values, n), append(probabilities, det.Exp(det.LogPoisson(n, mean)))
	}
	dense, leftover := kernel.NewDense(probabilities, c.weight, c.span)
	c.dense, c.counts = dense, &sampler{law: model.NewTable(values, leftover)}
	return c
}

func shortOffsets(guide *[guideSize]uint16) *[guideSize]uint16 {
	if guide == nil {
		return nil
	}
	offsets, misses := new([guideSize]uint16), 0
	for cell, length := range guide {
		if length <= kernel.Reach {
			offsets[cell] = length * kernel.Lanes
		} else {
			misses++
		}
	}
	if misses > guideSize/8 {
		return nil
	}
	return offsets
}

func (s *slotSource) startPoisson() {
	r := s.poisson
	for i := range r.classes {
		s.drawClass(&r.classes[i])
	}
	if r.rest == 0 {
		return
	}
	for left := s.stream.Poisson(r.rest); left > 0; left -= chunk {
		if n := int(min(left, chunk)); r.offsets != nil {
			s.scatterShort(n)
		} else {
			s.scatter(n)
		}
	}
}

func (s *slotSource) drawClass(c *class) {
	grid, span, weight := &s.out.Grid, c.span*kernel.Lanes, int64(c.weight)
	most := int64(0)
	add := func(cell int, n int64) {
		grid[cell] += int32(n * weight)
		grid[cell+span] -= int32(n * weight)
		most = max(most, n)
	}
	if c.dense != nil {
		most = int64(c.dense.Most())
		for _, cell := range s.kernel.Dense(c.dense, &s.wide, grid, &s.dense) {
			add(int(cell), c.counts.whole(s.stream.Exponential()))
		}
	} else {
		for first := 0; first < kernel.Block; first += chunk {
			s.whole(c.counts, &s.wholes[0], chunk)
			for i, n := range &s.wholes[0] {
				add(first+i, n)
			}
		}
	}
	s.out.Peak += most * weight * int64(c.span)
}

// scatter places n trains or batches of any length.
func (s *slotSource) scatter(n int) {
	lengths, slots := &s.wholes[0], &s.wholes[1]
	s.whole(s.poisson.length, lengths, n)
	for i, word := range s.fill(&s.bits, (n+3)/4)[:(n+3)/4] {
		*(*[4]int64)(slots[4*i:]) = [4]int64{
			int64(word % kernel.Block), int64(word >> 16 % kernel.Block),
			int64(word >> 32 % kernel.Block), int64(word >> 48 % kernel.Block),
		}
	}
	if s.Kind == model.Batches {
		for i, slot := range slots[:n] {
			s.begin(uint64(slot), lengths[i], 1)
		}
		return
	}
	s.out.Peak += int64(n)
	for _, end := range lengths[:placeTrains(&s.out.Grid, slots[:n], lengths)] {
		s.ends.pushSlot(uint64(end))
	}
}

// placeTrains marks the trains in the grid, and moves the ends that are beyond it
// to the front of lengths. It has no branch, since either case may be common.
func placeTrains(grid *kernel.Grid, slots []int64, lengths *[chunk]int64) (beyond uint) {
	for i, slot := range slots {
		end := slot + lengths[uint(i)%chunk]
		inside := (end - kernel.Block) >> 63 // −1 or 0
		grid[kernel.Cell(uint64(slot))]++
		grid[kernel.Cell(uint64(end)%kernel.Block)] += int32(inside)
		lengths[beyond%chunk] = end
		beyond += uint(1 + inside)
	}
	return beyond
}

// scatterShort places n trains or batches that are mostly short. Each takes half
// a word: the low 16 bits pick the cell and the high ones the length.
func (s *slotSource) scatterShort(n int) {
	r, words := s.poisson, s.fill(&s.bits, (n+1)/2)
	var misses int
	if s.Kind == model.Batches {
		misses = placeShortBatches(&s.out.Grid, r.offsets, words, n, &s.missed)
		s.out.Peak += int64(n) * kernel.Reach
	} else {
		misses = placeShortTrains(&s.out.Grid, r.offsets, words, n, &s.missed)
		s.out.Peak += int64(n)
	}
	half := func(i int) uint64 { return words[s.missed[i]/2] >> (s.missed[i] % 2 * 32) }
	for i, length := range s.refine(r.length, misses, func(i int) uint64 { return half(i) >> 16 % guideSize }) {
		s.begin(kernel.Slot(half(i)%kernel.Block), length, 1)
	}
}

func placeShortTrains(grid *kernel.Grid, offsets *[guideSize]uint16, words []uint64, n int, missed *[chunk]uint16) (misses int) {
	place := func(i int, half uint64) {
		cell, offset := half%kernel.Block, uint64(offsets[half>>16%guideSize])
		if offset == 0 {
			missed[misses] = uint16(i)
			misses++
			return
		}
		grid[cell]++
		grid[cell+offset]--
	}
	for i, word := range words[:n/2] {
		place(2*i, word)
		place(2*i+1, word>>32)
	}
	if n%2 == 1 {
		place(n-1, words[n/2])
	}
	return misses
}

func placeShortBatches(grid *kernel.Grid, offsets *[guideSize]uint16, words []uint64, n int, missed *[chunk]uint16) (misses int) {
	for i := range uint(n) {
		half := words[i/2] >> (i % 2 * 32)
		cell, size := half%kernel.Block, int32(offsets[half>>16%guideSize]/kernel.Lanes)
		if size == 0 {
			missed[misses] = uint16(i)
			misses++
		}
		grid[cell] += size
		grid[cell+kernel.Lanes] -= size
	}
	return misses
}
