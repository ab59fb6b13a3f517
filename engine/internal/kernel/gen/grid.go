package main

import (
	. "github.com/mmcloughlin/avo/build"   //nolint:revive,staticcheck // avo is made to read like assembly
	. "github.com/mmcloughlin/avo/operand" //nolint:revive,staticcheck // likewise
)

// fold mirrors kernel.foldGo.
func (v isa) fold() {
	v.text("fold", "foldGo", "(grid *[gridCells]int16)")
	grid, zero := pointer("grid"), v.zero()
	loop(U32(reach*row), v.width, func(i gp) {
		spare, cells := indexed(grid, i, 1, steps*row), indexed(grid, i, 1, 2)
		VMOVUPD(v.op(VPADDW, cells, v.load(spare)), cells)
		VMOVUPD(zero, spare)
	})
	leave()
}
