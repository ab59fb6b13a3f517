package kernel

// MaxWork is the ceiling on any amount of work, in a queue's whole units. The sum of two such
// amounts still fits an int64.
const MaxWork = 1 << 61

// Arrivals is the work that sources of one rate bring in a block: in each slot, Rate
// times the sum of the running total of Grid and of the slot's lump. A lump is an amount that is
// too large for the grid. Reading the arrivals clears them.
type Arrivals struct {
	Grid *Grid
	Rate int64
	Peak int64 // no running total of Grid is larger

	gathered int64         // the work of the last slot that Gather has read, without its lump
	lumps    *[Block]int64 // by cell
	lumped   []uint16      // the cells that have a lump
}

// NewArrivals returns arrivals with no work.
func NewArrivals(rate int64) *Arrivals { return &Arrivals{Grid: new(Grid), Rate: rate} }

// Lump adds an amount of at most MaxWork to one cell alone.
func (a *Arrivals) Lump(cell uint64, amount int64) {
	if a.lumps == nil {
		a.lumps = new([Block]int64)
	}
	if a.lumps[cell] == 0 && amount > 0 {
		a.lumped = append(a.lumped, uint16(cell))
	}
	a.lumps[cell] = min(a.lumps[cell]+amount, MaxWork)
}

func (a *Arrivals) clearLumps() {
	for _, cell := range a.lumped {
		a.lumps[cell] = 0
	}
	a.lumped = a.lumped[:0]
}

// Bound returns an amount of work that no slot exceeds.
func (a *Arrivals) Bound() float64 {
	largest := int64(0)
	for _, cell := range a.lumped {
		largest = max(largest, a.lumps[cell])
	}
	return float64(float64(a.Peak+largest) * float64(a.Rate))
}

// Gather calls visit with the work of the slots of each stretch in turn, which it
// may overwrite. It reports whether any was cut to MaxWork.
func Gather(sources []*Arrivals, work *[Steps]int64, visit func()) (cut bool) {
	for lane := range Lanes {
		for i, a := range sources {
			a.gatherGrid(lane, work, i > 0)
		}
		for _, a := range sources {
			if len(a.lumped) > 0 && a.gatherLumps(lane, work) {
				cut = true
			}
		}
		visit()
	}
	for _, a := range sources {
		clear(a.Grid[:])
		a.gathered = 0
		a.clearLumps()
	}
	return cut
}

// gatherGrid sets work to that of a stretch of the grid, or adds to it.
func (a *Arrivals) gatherGrid(lane int, work *[Steps]int64, add bool) {
	cells, rate, total := (*[Block]int32)(a.Grid[lane:]), a.Rate, a.gathered
	if add {
		for step := range work {
			total += int64(cells[step*Lanes]) * rate
			work[step] += total
		}
	} else { // the usual case, unrolled once
		for step := 0; step < Steps-1; step += 2 {
			total += int64(cells[step*Lanes]) * rate
			work[step] = total
			total += int64(cells[step*Lanes+Lanes]) * rate
			work[step+1] = total
		}
	}
	a.gathered = total
}

// gatherLumps adds the lumps of a stretch to work, and reports whether any sum was cut.
func (a *Arrivals) gatherLumps(lane int, work *[Steps]int64) (cut bool) {
	for step := range Steps {
		lump := a.lumps[step*Lanes+lane]
		switch {
		case lump == 0:
		case lump >= (MaxWork-work[step])/a.Rate:
			work[step], cut = MaxWork, true
		default:
			work[step] += lump * a.Rate
		}
	}
	return cut
}

// TakeLumps reports whether the sources have lumps, and if so sets x to their work, by cell.
func TakeLumps[T Lane](sources []*Arrivals, x *[Block]T) (some bool) {
	for _, a := range sources {
		for _, cell := range a.lumped {
			if !some {
				clear(x[:])
				some = true
			}
			x[cell] += T(a.lumps[cell] * a.Rate)
		}
		a.clearLumps()
	}
	return some
}

// Merge turns the grid of the first source into one whose running total is the work of all, which
// must fit an int32. The caller clears it.
func Merge(sources []*Arrivals) *Grid {
	g := sources[0].Grid
	if rate := int32(sources[0].Rate); rate != 1 {
		for cell := range Block {
			g[cell] *= rate
		}
	}
	for _, a := range sources[1:] {
		rate := int32(a.Rate)
		for cell := range Block {
			g[cell] += a.Grid[cell] * rate
		}
		clear(a.Grid[:])
	}
	for _, a := range sources {
		for _, cell := range a.lumped { // a rise in its slot, and a fall in the next
			work, next := int32(a.lumps[cell]*a.Rate), uint64(cell)+Lanes
			g[cell] += work
			if next < Block {
				g[next] -= work
			} else if next < Block+Lanes-1 { // the first slot of the next stretch
				g[next-Block+1] -= work
			}
		}
		a.clearLumps()
	}
	return g
}
