package traffic

import (
	"math"
	"unsafe"

	"mgsim/engine/internal/kernel"
	"mgsim/internal/traits"
	"mgsim/model"
)

// Footprint is the live memory that the sources of a model take, in bytes, rounded up.
type Footprint struct{ Plan, Replica, State float64 }

const (
	tableBytes = 2*guideSize + 2*2*mostOpen // a guide, which is larger than an alias
	longBytes  = 2*longSize + longSize      // with its open cells
	// A layer keeps some ten thousand outcomes, and for the portable kernel a table of 128 KB.
	layerBytes = 512 << 10
	// A table of Poisson probabilities has four lists, about 25 standard deviations long.
	poissonBytesPerDeviation = 4 * 8 * 25
	// An event takes 8 bytes in a bucket that may be a quarter full, beside the smaller arrays
	// that the bucket has outgrown. In the far list it takes less.
	eventBytes = 44

	// pageBytes is what Go's allocator may add to a large object.
	pageBytes     = 8 << 10
	calendarBytes = float64(unsafe.Sizeof(calendar{})) * 9 / 8 // likewise, for a small one
	gridBytes     = float64(unsafe.Sizeof(kernel.Grid{})) + pageBytes
	spillBytes    = 2 * gridBytes
	lumpBytes     = (8 + 2) * kernel.Block
	stateBytes    = 1 << 10 // of a State without its calendars, even as text
)

// FootprintOf estimates the memory of a model's sources without building anything. It takes each
// source's rate in whole units.
func FootprintOf(m model.Model, rates []int64) Footprint {
	f := Footprint{Replica: float64(unsafe.Sizeof(scratch{})) + pageBytes}
	blockSize := uint64(kernel.Block)
	if m.Continuous {
		blockSize = kernel.Ticks
		f.Replica += float64(unsafe.Sizeof(kernel.Sorter{})) + 8*mostEvents
	}
	sharedGrids, mostInGrids := map[int64]bool{}, 0.0
	for i, s := range m.Sources {
		events := waitingEvents(s)
		f.Plan += stateBytes
		f.Replica += stateBytes + calendarBytes + float64(events*eventBytes)
		f.State += stateBytes + float64(events*float64(packedBytes(blockSize)))
		if traits.Alternating(s) {
			f.Replica += calendarBytes
		}
		if m.Continuous {
			continue
		}
		f.Plan += slotPlanBytes(s)
		if mostInGrids += mostActive(s); mostInGrids > kernel.GridRoom {
			f.Replica += spillBytes
		}
		if sharesGrid(s) {
			sharedGrids[rates[i]] = true
			continue
		}
		f.Replica += gridBytes
		if traits.Instant(s) || s.Packets != nil {
			f.Replica += lumpBytes + float64(unsafe.Sizeof(packets{}))
		}
	}
	f.Replica += float64(float64(len(sharedGrids)) * gridBytes)
	return f
}

// waitingEvents returns about the most events that a source's calendars hold.
func waitingEvents(s model.Source) float64 {
	if !traits.Sustained(s) {
		return 0
	}
	events := s.MeanActive() + float64(s.Count)
	if s.Starts != nil { // the largest crowd of a long run, as far as it outlasts its block
		const hazard = 25 // once in 10^11 slots
		events += float64(s.Starts.InverseHazard(hazard) * min(model.Mean(s.Length)/kernel.Block, 1))
	}
	return events
}

// slotPlanBytes follows NewSlotPlan.
func slotPlanBytes(s model.Source) float64 {
	bytes := 0.0
	if s.Packets != nil {
		bytes += tableBytes
	}
	switch {
	case traits.Alternating(s):
		return bytes + 2*tableBytes
	case !traits.PoissonStarts(s):
		return bytes + 3*tableBytes
	}
	poisson := func(mean float64) float64 { return float64(poissonBytesPerDeviation * math.Sqrt(mean)) }
	// Each of the two totals has a guide, unless its mean is so small that an alias surely serves.
	const fewForAlias = 100
	total := min(s.ArrivalRate*kernel.Block, mostTabledTotal)
	bytes += tableBytes + 2*poisson(total) + float64(2*tableBytes*kernel.One(total > fewForAlias))
	means, split := meansByLength(s), 0
	if s.ArrivalRate*(1-s.Length.Survival(kernel.DenseSpan)) > layerCost {
		bytes, split = bytes+layerBytes, kernel.DenseSpan
	}
	// The short table fails where 1/8 of it would be open, and its edges open less than 1/100.
	if split = max(split, tabledLengths(means)); s.Length.Survival(kernel.Reach) > s.Length.Survival(float64(split))/9 {
		bytes += longBytes
	}
	for _, mean := range means[:tabledLengths(means)] {
		if mean > 0 {
			bytes += tableBytes + poisson(mean)
		}
	}
	return bytes
}
