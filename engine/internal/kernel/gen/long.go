package main

import (
	. "github.com/mmcloughlin/avo/build"   //nolint:revive,staticcheck // avo is made to read like assembly
	. "github.com/mmcloughlin/avo/operand" //nolint:revive,staticcheck // likewise
)

// placeLong mirrors kernel.placeLongGo. A loop in vectors finds the cells of each train and lists the
// ends beyond the block; a scalar one marks the cells. An end beyond the block goes to a spare cell.
func (v isa) placeLong() {
	const (
		longTrains, stepBits, laneBits = 512, 8, 5
		cellsAt                        = 4 * (longTrains + 16) // in kernel.LongScratch
		eachInt32                      = 1<<32 | 1
		nowhere                        = block + reach*lanes - 1
	)
	v.text("placeLong", "placeLongGo", "(grid *Grid, lengths *LongLengths, words []uint64, s *LongScratch) int")
	grid, lengths, s := pointer("grid"), pointer("lengths"), pointer("s")
	words, n, beyond := Load(Param("words").Base(), GP64()), Load(Param("words").Len(), GP64()), GP64()
	XORQ(beyond, beyond)
	lastSlot, low16 := v.word((block-1)*eachInt32), v.word(0xffff*eachInt32)
	lastStep, spare := v.word((steps-1)*eachInt32), v.word(nowhere*eachInt32)
	cell := func(slot vec) vec {
		return v.op(VPORD, v.op(VPSRLD, U8(stepBits), slot), v.op(VPSLLD, U8(laneBits), v.op(VPANDD, lastStep, slot)))
	}
	loop(n, v.width/8, func(i gp) {
		u, all, outside, length := v.load(indexed(words, i, 8, 0)), K(), K(), v.zero()
		KXNORW(all, all, all)
		VPGATHERDD(Mem{Base: lengths, Index: v.op(VPSRLD, U8(16), u), Scale: 2}, all, length)
		slot := v.op(VPANDD, lastSlot, u)
		end := v.op(VPADDD, slot, v.op(VPANDD, low16, length))
		VPCMPGTD(lastSlot, end, outside)
		listed, count := v.vec(), GP64()
		VPCOMPRESSD_Z(end, outside, listed)
		VMOVUPD(listed, indexed(s, beyond, 4, 0))
		KMOVW(outside, count.As32())
		POPCNTQ(count, count)
		ADDQ(count, beyond)
		both := v.op(VPORD, cell(slot), v.op(VPSLLD, U8(16), v.op(VPBLENDMD, spare, cell(end), outside)))
		VMOVUPD(both, indexed(s, i, 8, cellsAt))
	})
	kept := GP32()
	MOVWLZX(at(grid, 2*nowhere), kept)
	loop(n, 1, func(i gp) {
		for quarter, change := range []func(Op){INCW, DECW, INCW, DECW} {
			c := GP64()
			MOVWQZX(indexed(s, i, 8, cellsAt+2*quarter), c)
			change(indexed(grid, c, 2, 0))
		}
	})
	MOVW(kept.As16(), at(grid, 2*nowhere))
	Store(beyond, ReturnIndex(0))
	leave()
}
