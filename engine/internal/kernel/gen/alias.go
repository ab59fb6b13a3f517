package main

import (
	. "github.com/mmcloughlin/avo/build"   //nolint:revive,staticcheck // avo is made to read like assembly
	. "github.com/mmcloughlin/avo/operand" //nolint:revive,staticcheck // likewise
)

// alias mirrors kernel.aliasGo. Each of the three tables of kernel.Alias lies in four registers.
func (v isa) alias() {
	const tableBytes = 128 * 2
	v.text("alias", "aliasGo", "(w *Bundle, a *Alias, dst []uint16)")
	dst, n := Load(Param("dst").Base(), GP64()), Load(Param("dst").Len(), GP64())
	x, a := v.loadXoshiro(pointer("w")), pointer("a")
	var limits, below, above [4]vec
	for i, table := range []*[4]vec{&limits, &below, &above} {
		for part := range table {
			table[part] = v.load(at(a, i*tableBytes+part*v.width))
		}
	}
	bit6 := v.word(64 * eachInt16)
	loop(n, v.width/2, func(i gp) {
		u, upperHalf, isBelow := x.next(0), K(), K()
		VPTESTMW(bit6, u, upperHalf)
		// A permutation looks up 64 entries by the low 6 bits, and the next bit picks one of two.
		lookUp := func(table [4]vec) vec {
			lower, upper := v.op(VMOVUPD, u), v.op(VMOVUPD, u)
			VPERMI2W(table[1], table[0], lower)
			VPERMI2W(table[3], table[2], upper)
			return v.op(VPBLENDMW, upper, lower, upperHalf)
		}
		const less = U8(1)
		VPCMPUW(less, lookUp(limits), u, isBelow)
		VMOVUPD(v.op(VPBLENDMW, lookUp(below), lookUp(above), isBelow), indexed(dst, i, 2, 0))
	})
	x.store()
	leave()
}
