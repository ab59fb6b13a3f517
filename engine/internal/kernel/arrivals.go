package kernel

// MaxWork is the ceiling on any amount of work, in a queue's whole units. The sum of two such
// amounts still fits an int64.
const MaxWork = 1 << 61

// Arrivals is the work that sources of one rate bring in a block. In each slot that is Rate times
// the sum of three parts:
//
//   - Base plus the running total of Grid;
//   - the running total of a second grid with 32 bits, which takes what would overflow the first;
//   - the slot's lump: an amount of any size that counts for that slot alone.
//
// Reading the arrivals clears them.
type Arrivals struct {
	Grid *Grid
	Rate int64
	Base int64 // the running total before the first slot that is yet to be read

	most     int64 // that the first two parts ever come to
	reserved int64 // in this block
	held     int64 // of that, what Grid holds
	spilled  bool  // large is in use
	large    *[gridCells]int32
	lumps    *[Block]int64 // by cell
	lumped   []uint16      // the cells that have a lump
}

// NewArrivals returns arrivals with no work. Without its lump, no slot will have more than `most`.
func NewArrivals(rate, most int64) *Arrivals {
	return &Arrivals{Grid: new(Grid), Rate: rate, most: most}
}

// Admit allows for one more source, with its own most.
func (a *Arrivals) Admit(most int64) { a.most += most }

// Reserve makes room for writes to Grid that only raise running totals, or only lower them, by at
// most n ≤ GridRoom.
// If even the most that can be active fits, no room is needed: a cell that overflows on the way
// comes back.
func (a *Arrivals) Reserve(n int64) {
	if a.held+n > GridRoom && a.most > GridRoom {
		a.spill()
	}
	a.reserved += n
	a.held += n
}

// spill empties Grid into the large one.
func (a *Arrivals) spill() {
	if a.large == nil {
		a.large = new([gridCells]int32)
	}
	large := a.large
	for cell, n := range a.Grid {
		large[cell] += int32(n)
	}
	clear(a.Grid[:])
	a.spilled, a.held = true, 0
}

// Add changes the running total from a cell on, by an amount that fits an int32.
func (a *Arrivals) Add(cell uint64, n int64) {
	size := max(n, -n)
	a.reserved += size
	if a.held+size <= GridRoom || a.most <= GridRoom {
		a.Grid[cell] += int16(n)
		a.held += size
		return
	}
	if !a.spilled {
		a.spill()
	}
	a.large[cell] += int32(n)
}

// Spilled reports whether Grid lacks some of the changes.
func (a *Arrivals) Spilled() bool { return a.spilled }

// Change returns the change in the running total at a cell.
func (a *Arrivals) Change(cell uint64) int64 {
	if a.spilled {
		return int64(a.Grid[cell]) + int64(a.large[cell])
	}
	return int64(a.Grid[cell])
}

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

// Bound returns an amount of work that no slot exceeds.
func (a *Arrivals) Bound() float64 {
	largest := int64(0)
	for _, cell := range a.lumped {
		largest = max(largest, a.lumps[cell])
	}
	return float64(float64(min(a.Base+a.reserved, a.most)+largest) * float64(a.Rate))
}

// Rewritten says that Grid alone now has the running totals, and that none is above n ≤ GridRoom.
func (a *Arrivals) Rewritten(n int64) {
	if a.spilled {
		clear(a.large[:])
	}
	a.Base, a.reserved, a.held, a.spilled = 0, n, n, false
}

// Reset clears all but Grid, which the reader clears as it goes.
func (a *Arrivals) Reset() {
	for _, cell := range a.lumped {
		a.lumps[cell] = 0
	}
	a.lumped = a.lumped[:0]
	a.Rewritten(0)
}
