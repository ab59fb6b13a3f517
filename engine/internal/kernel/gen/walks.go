package main

import (
	. "github.com/mmcloughlin/avo/build"   //nolint:revive,staticcheck // avo is made to read like assembly
	. "github.com/mmcloughlin/avo/operand" //nolint:revive,staticcheck // likewise
	"github.com/mmcloughlin/avo/reg"
)

// The routines of this file are scalar, and serve both vector kernels. They need two thirds of the
// instructions that the compiler gives them.
var amd64 = isa{name: "AMD64"}

// alternate mirrors kernel.alternateGo.
func (v isa) alternate() {
	const cellBits = 13
	v.text("alternate", "alternateGo", "(grid *Grid, on, off []uint16, start, stride uint64) (int, uint64)")
	grid, start, stride := pointer("grid"), loadInt(param("start")), pointer("stride")
	on, off, n := Load(Param("on").Base(), GP64()), Load(Param("off").Base(), GP64()), Load(Param("on").Len(), GP64())
	limit, i := loadInt(stride), loadInt(n)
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
	const (
		cellAt, activeAt, sumAt, usedAt, mostAt = 0, 8, 16, 24, 32 // in kernel.PacketWalk
		packetSteps                             = 4
	)
	v.text("packetize", "packetizeGo", "(w *PacketWalk, grid *Grid, totals []int64)")
	w, grid, totals := pointer("w"), pointer("grid"), Load(Param("totals").Base(), GP64())
	cell, active, last := loadInt(at(w, cellAt)), loadInt(at(w, activeAt)), loadInt(at(w, sumAt))
	used, drawn := loadInt(at(w, usedAt)), Load(Param("totals").Len(), GP64())
	top, test, done := label("loop"), label("test"), label("done")
	JMP(LabelRef(test))
	align()
	Label(top)
	step := func(n int) Mem { return indexed(grid, cell, 2, n*row) }
	now, uses := GP64(), []gp{used} // the draws that are used before each slot, and after the last
	MOVQ(active, now)
	for n := range packetSteps {
		next := GP64()
		MOVWQSX(step(n), next)
		ADDQ(next, now)
		LEAQ(indexed(uses[n], now, 1, 0), next)
		uses = append(uses, next)
	}
	CMPQ(uses[packetSteps], drawn)
	JCC(LabelRef(done))
	total := func(n int) Mem { return indexed(totals, uses[n], 8, 0) }
	sum := loadInt(total(packetSteps))
	SUBQ(total(0), sum)
	CMPQ(sum, at(w, mostAt))
	JGT(LabelRef(done))
	MOVQ(now, active)
	for n := range packetSteps {
		MOVQ(total(n+1), sum)
		SUBQ(total(n), sum)
		change := loadInt(sum)
		SUBQ(last, change)
		MOVW(change.As16(), step(n))
		MOVQ(sum, last)
	}
	MOVQ(uses[packetSteps], used)
	ADDQ(U32(packetSteps*lanes), cell)
	Label(test)
	CMPQ(cell, U32(block))
	JLT(LabelRef(top))
	Label(done)
	MOVQ(cell, at(w, cellAt))
	MOVQ(active, at(w, activeAt))
	MOVQ(last, at(w, sumAt))
	MOVQ(used, at(w, usedAt))
	RET()
}

// placeShort mirrors kernel.placeShortGo.
func (v isa) placeShort() {
	const shortBits, rowBits = 12, 6
	v.text("placeShort", "placeShortGo", "(grid *Grid, lengths *ShortLengths, words []uint64)")
	grid, lengths := pointer("grid"), pointer("lengths")
	words, n := Load(Param("words").Base(), GP64()), Load(Param("words").Len(), GP64())
	loop(n, 1, func(i gp) {
		for half := range 2 {
			cell, end := GP64(), GP64()
			MOVL(indexed(words, i, 8, 4*half), cell.As32())
			MOVL(cell.As32(), end.As32())
			ANDL(U32(block-1), cell.As32())
			SHRL(U8(32-shortBits), end.As32())
			MOVBQZX(indexed(lengths, end, 1, 0), end)
			SHLQ(U8(rowBits), end)
			ADDQ(grid, end)
			INCW(indexed(grid, cell, 2, 0))
			DECW(indexed(end, cell, 2, 0))
		}
	})
	RET()
}
