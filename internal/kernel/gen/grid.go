package main

import (
	. "github.com/mmcloughlin/avo/build"   //nolint:revive,staticcheck // avo is made to read like assembly
	. "github.com/mmcloughlin/avo/operand" //nolint:revive,staticcheck // likewise
)

func (v isa) dense() {
	v.text("dense", "(grid *Grid, bits *DenseBits, limits []int16, escape, weight int16, span int, rows *[Steps]uint8) int")
	grid, bits, rows := pointer("grid"), pointer("bits"), pointer("rows")
	limits, n := Load(Param("limits").Base(), GP64()), Load(Param("limits").Len(), GP64())
	ends, escapes := pointer("span"), GP64()
	IMUL3Q(U8(row), ends, ends)
	ADDQ(grid, ends)
	XORQ(escapes, escapes)
	escape, weight := v.op(VPBROADCASTW, param("escape")), v.op(VPBROADCASTW, param("weight"))
	cells, low := v.word(0x7fff_7fff_7fff_7fff), v.word(0x0000_ffff_0000_ffff)
	loop(U32(steps/2*row), row, func(i gp) {
		var u, counts []vec
		for part := 0; part < row; part += v.width {
			u, counts = append(u, v.op(VANDPD, indexed(bits, i, 1, part), cells)), append(counts, v.zero())
		}
		inside := label("inside")
		if v.masks() {
			k := K()
			VPCMPW(U8(5), escape, u[0], k) // not less
			KORTESTD(k, k)
		} else {
			mask := GP32()
			VPMOVMSKB(v.op(VPCMPGTW, v.op(VPMAXSW, u[0], u[1]), escape), mask)
			INCL(mask)
		}
		JEQ(LabelRef(inside))
		number := GP64()
		MOVQ(i, number)
		SHRQ(U8(5), number) // two rows for every 64 bytes of bits
		MOVB(number.As8(), indexed(rows, escapes, 1, 0))
		INCQ(escapes)
		Label(inside)
		loop(n, 1, func(j gp) {
			limit := v.op(VPBROADCASTW, indexed(limits, j, 2, 0))
			for p := range u {
				if v.masks() {
					k := K()
					VPCMPGTW(u[p], limit, k)
					VPADDW(weight, counts[p], k, counts[p])
				} else {
					VPSUBW(v.op(VPCMPGTW, u[p], limit), counts[p], counts[p])
				}
			}
		})
		for p, count := range counts {
			if !v.masks() {
				VPMULLW(weight, count, count)
			}
			for r, c := range []vec{v.op(VANDPD, low, count), v.op(VPSRLD, U8(16), count)} {
				start, end := indexed(grid, i, 2, r*row+p*v.width), indexed(ends, i, 2, r*row+p*v.width)
				VMOVUPD(v.op(VPADDD, start, c), start)
				VMOVUPD(v.op(VPSUBD, c, v.load(end)), end)
			}
		}
	})
	Store(escapes, ReturnIndex(0))
	leave()
}

func (v isa) fold() {
	v.text("fold", "(grid *Grid)")
	grid, zero := pointer("grid"), v.zero()
	loop(U32(reach*row), v.width, func(i gp) {
		spare, cells := indexed(grid, i, 1, steps*row), indexed(grid, i, 1, 4)
		VMOVUPD(v.op(VPADDD, cells, v.load(spare)), cells)
		VMOVUPD(zero, spare)
	})
	leave()
}
