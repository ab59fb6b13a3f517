package main

import (
	. "github.com/mmcloughlin/avo/build"   //nolint:revive,staticcheck // avo is made to read like assembly
	. "github.com/mmcloughlin/avo/operand" //nolint:revive,staticcheck // likewise
	"github.com/mmcloughlin/avo/reg"
)

// alias mirrors kernel.aliasGo. For AVX2 the caller has put the random bits into dst.
func (v isa) alias() {
	v.text("alias", "aliasGo", "(w *Bundle, a *Alias, dst []uint16)")
	dst, n := Load(Param("dst").Base(), GP64()), Load(Param("dst").Len(), GP64())
	if v.masks() {
		v.aliasByPermute(pointer("a"), dst, n)
	} else {
		v.aliasByGather(pointer("a"), dst, n)
	}
	leave()
}

const aliasValues = 128

// aliasByPermute holds each half of the buckets in four registers.
func (v isa) aliasByPermute(a, dst, n gp) {
	var limits, pairs [4]vec
	for part := range 4 {
		limits[part] = v.load(at(a, 4*aliasValues+part*v.width))
		pairs[part] = v.load(at(a, 6*aliasValues+part*v.width))
	}
	x := v.loadXoshiro(pointer("w"))
	bit6, lowByte, one := v.word(64*eachInt16), v.word(0xff*eachInt16), v.word(eachInt16)
	loop(n, v.width/2, func(i gp) {
		u, upperHalf, other := x.next(0), K(), K()
		VPTESTMW(bit6, u, upperHalf)
		// A permutation looks up 64 entries by the low 6 bits, and the next bit picks one of two.
		lookUp := func(table [4]vec) vec {
			lower, upper := v.op(VMOVUPD, u), v.op(VMOVUPD, u)
			VPERMI2W(table[1], table[0], lower)
			VPERMI2W(table[3], table[2], upper)
			return v.op(VPBLENDMW, upper, lower, upperHalf)
		}
		const notLess = U8(5)
		VPCMPUW(notLess, lookUp(limits), u, other)
		pair := lookUp(pairs)
		value := v.op(VANDPD, lowByte, pair)
		VPSRLW(U8(8), pair, other, value)
		VMOVUPD(v.op(VPSUBW, one, value), indexed(dst, i, 2, 0))
	})
	x.store()
}

// aliasByGather gathers the buckets of the even draws and of the odd ones.
func (v isa) aliasByGather(a, dst, n gp) {
	const evenWords = U8(0x55)
	low7, lowByte, one := v.word((aliasValues-1)*(1<<32|1)), v.word(0xff*eachInt16), v.word(eachInt16)
	gather := func(u vec) vec {
		all, buckets := v.vec(), v.zero()
		VPCMPEQD(low7, low7, all)
		index := reg.Y15 // not left to the allocator, since QEMU 7.2 takes the index Y4 for none
		VANDPD(low7, u, index)
		VPGATHERDD(all, Mem{Base: a, Index: index, Scale: 4}, buckets)
		return buckets
	}
	loop(n, v.width/2, func(i gp) {
		u, limits, pairs, value := v.load(indexed(dst, i, 2, 0)), v.vec(), v.vec(), v.vec()
		even, odd := gather(u), gather(v.op(VPSRLD, U8(16), u))
		VPBLENDW(evenWords, even, v.op(VPSLLD, U8(16), odd), limits)
		VPBLENDW(evenWords, v.op(VPSRLD, U8(16), even), odd, pairs)
		other := v.op(VPCMPEQW, u, v.op(VPMAXUW, limits, u))
		VPBLENDVB(other, v.op(VPSRLW, U8(8), pairs), v.op(VANDPD, lowByte, pairs), value)
		VMOVUPD(v.op(VPSUBW, one, value), indexed(dst, i, 2, 0))
	})
}
