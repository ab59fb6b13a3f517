package kernel

// Gather sets work to that of the slots of each stretch in turn, and calls visit, which
// may overwrite it. It reports whether any was cut to MaxWork.
func Gather(sources []*Arrivals, work *[Steps]int64, visit func()) (cut bool) {
	for _, a := range sources {
		if a.spilled {
			a.spill()
		}
	}
	for lane := range Lanes {
		for i, a := range sources {
			if a.spilled {
				a.Base = gatherGrid(a.large, lane, a.Base, a.Rate, work, i > 0)
			} else {
				a.Base = gatherGrid((*[gridCells]int16)(a.Grid), lane, a.Base, a.Rate, work, i > 0)
			}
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
		a.Reset()
	}
	return cut
}

// gatherGrid sets work to that of a stretch of a grid, or adds to it. It takes the running total
// before the stretch, and returns that after it.
func gatherGrid[T int16 | int32](g *[gridCells]T, lane int, total, rate int64, work *[Steps]int64, add bool) int64 {
	cells := (*[Block]T)(g[lane:])
	if add {
		for step := range work {
			total += int64(cells[step*Lanes])
			work[step] += total * rate
		}
		return total
	}
	for step := 0; step < Steps-1; step += 2 { // the usual case, unrolled once
		total += int64(cells[step*Lanes])
		work[step] = total * rate
		total += int64(cells[step*Lanes+Lanes])
		work[step+1] = total * rate
	}
	return total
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

// Extras reports whether the sources have work outside Base and Grid, and if so sets x to it, by cell.
func Extras[T Lane](sources []*Arrivals, x *[Block]T) (some bool) {
	for _, a := range sources {
		if !some && (a.spilled || len(a.lumped) > 0) {
			clear(x[:])
			some = true
		}
		for _, cell := range a.lumped {
			x[cell] += T(a.lumps[cell] * a.Rate)
		}
		if a.spilled {
			total := int64(0)
			for slot := range uint64(Block) {
				cell := Cell(slot)
				total += int64(a.large[cell])
				x[cell] += T(total * a.Rate)
			}
		}
	}
	return some
}

// Merge turns the grid of the first source into one whose running total, from `first` on, is the
// work of all. Their Bounds together must be at most GridRoom. The caller clears the grid.
func Merge(sources []*Arrivals) (g *Grid, first int64) {
	g = sources[0].Grid
	if rate := int16(sources[0].Rate); rate != 1 {
		for cell := range Block {
			g[cell] *= rate
		}
	}
	for _, a := range sources[1:] {
		rate := int16(a.Rate)
		for cell := range Block {
			g[cell] += a.Grid[cell] * rate
		}
		clear(a.Grid[:])
	}
	for _, a := range sources {
		for _, cell := range a.lumped { // a rise in its slot, and a fall in the next
			work, next := int16(a.lumps[cell]*a.Rate), uint64(cell)+Lanes
			g[cell] += work
			if next < Block {
				g[next] -= work
			} else if next < Block+Lanes-1 { // the first slot of the next stretch
				g[next-Block+1] -= work
			}
		}
		first += a.Base * a.Rate
		a.Reset()
	}
	return g, first
}
