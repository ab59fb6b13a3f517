package main

import (
	. "github.com/mmcloughlin/avo/build"   //nolint:revive,staticcheck // avo is made to read like assembly
	. "github.com/mmcloughlin/avo/operand" //nolint:revive,staticcheck // likewise
	"github.com/mmcloughlin/avo/reg"
)

// The routines of this file are scalar, and serve both vector kernels. They need two thirds of the
// instructions that the compiler gives them.
var amd64 = isa{name: "AMD64"}

func copyOf(r Op) reg.GPVirtual {
	c := GP64()
	MOVQ(r, c)
	return c
}

// alternate mirrors kernel.alternateGo.
func (v isa) alternate() {
	const cellBits = 13
	v.text("alternate", "alternateGo", "(grid *Grid, on, off []uint16, start, stride uint64) (int, uint64)")
	grid, start, stride := pointer("grid"), copyOf(param("start")), pointer("stride")
	on, off, n := Load(Param("on").Base(), GP64()), Load(Param("off").Base(), GP64()), Load(Param("on").Len(), GP64())
	limit, i := copyOf(stride), copyOf(n)
	SHLQ(U8(cellBits), limit)
	// The index rises from −n to 0, which needs no comparison.
	LEAQ(indexed(on, n, 2, 0), on)
	LEAQ(indexed(off, n, 2, 0), off)
	top, done := label("loop"), label("done")
	NEGQ(i)
	JEQ(LabelRef(done))
	align()
	Label(top)
	after := func(periods, from gp) reg.GPVirtual {
		to := GP64()
		MOVWQZX(indexed(periods, i, 2, 0), to)
		IMULQ(stride, to)
		ADDQ(from, to)
		return to
	}
	end := after(on, start)
	next := after(off, end)
	CMPQ(next, limit)
	JCC(LabelRef(done))
	cell := func(strided reg.GPVirtual) Mem { // which overwrites it
		SHRL(U8(32-cellBits), strided.As32())
		return indexed(grid, strided, 2, 0)
	}
	INCW(cell(start))
	DECW(cell(end))
	MOVQ(next, start)
	INCQ(i)
	JNE(LabelRef(top))
	Label(done)
	ADDQ(n, i)
	Store(i, ReturnIndex(0))
	Store(start, ReturnIndex(1))
	RET()
}

// packetize mirrors kernel.packetizeGo.
func (v isa) packetize() {
	const cellAt, activeAt, sumAt, usedAt, mostAt = 0, 8, 16, 24, 32 // in kernel.PacketWalk
	v.text("packetize", "packetizeGo", "(w *PacketWalk, grid *Grid, totals []int64)")
	w, grid := pointer("w"), pointer("grid")
	totals, drawn := Load(Param("totals").Base(), GP64()), Load(Param("totals").Len(), GP64())
	cell, active, last := copyOf(at(w, cellAt)), copyOf(at(w, activeAt)), copyOf(at(w, sumAt))
	used, change := copyOf(at(w, usedAt)), GP64()
	before, most := copyOf(indexed(totals, used, 8, 0)), at(w, mostAt)
	top, undo, done := label("loop"), label("undo"), label("done")
	// The cell counts from −block, so that its sign ends the loop.
	SUBQ(U32(block), cell)
	JCC(LabelRef(done))
	align()
	Label(top)
	here := indexed(grid, cell, 2, 2*block)
	MOVWQSX(here, change)
	ADDQ(change, active)
	ADDQ(active, used)
	CMPQ(used, drawn)
	JCC(LabelRef(undo))
	after := copyOf(indexed(totals, used, 8, 0))
	sum := copyOf(after)
	SUBQ(before, sum)
	CMPQ(sum, most)
	JGT(LabelRef(undo))
	MOVQ(after, before)
	MOVQ(sum, change)
	SUBQ(last, change)
	MOVW(change.As16(), here)
	MOVQ(sum, last)
	ADDQ(U8(lanes), cell)
	JLT(LabelRef(top))
	JMP(LabelRef(done))
	Label(undo)
	SUBQ(active, used)
	SUBQ(change, active)
	Label(done)
	ADDQ(U32(block), cell)
	MOVQ(cell, at(w, cellAt))
	MOVQ(active, at(w, activeAt))
	MOVQ(last, at(w, sumAt))
	MOVQ(used, at(w, usedAt))
	RET()
}
