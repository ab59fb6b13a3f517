package main

import (
	"math"

	. "github.com/mmcloughlin/avo/build"   //nolint:revive,staticcheck // avo is made to read like assembly
	. "github.com/mmcloughlin/avo/operand" //nolint:revive,staticcheck // likewise
)

func (v isa) rotate(x vec, n uint8) {
	if v.masks() {
		VPROLQ(U8(n), x, x)
		return
	}
	high := v.op(VPSLLQ, U8(n), x)
	VPSRLQ(U8(64-n), x, x)
	VPOR(high, x, x)
}

// xoshiro is a rng.Wide in registers, in parts of one vector.
type xoshiro struct {
	isa
	wide   gp
	states [][4]vec
}

func (v isa) loadXoshiro(wide gp) xoshiro {
	x := xoshiro{isa: v, wide: wide, states: make([][4]vec, row/v.width)}
	for part := range x.states {
		for word := range 4 {
			x.states[part][word] = v.load(at(wide, word*row+part*v.width))
		}
	}
	return x
}

func (x xoshiro) store() {
	for part, s := range x.states {
		for word, state := range s {
			VMOVUPD(state, at(x.wide, word*row+part*x.width))
		}
	}
}

// next is one step of xoshiro256++.
func (x xoshiro) next(part int) vec {
	s := x.states[part]
	out := x.op(VPADDQ, s[0], s[3])
	x.rotate(out, 23)
	VPADDQ(s[0], out, out)
	t := x.op(VPSLLQ, U8(17), s[1])
	VXORPD(s[1], s[3], s[3])
	if x.masks() {
		const xor3 = U8(0x96)
		VPTERNLOGQ(xor3, s[0], s[2], s[1])
		VPTERNLOGQ(xor3, s[0], t, s[2])
	} else {
		VXORPD(s[0], s[2], s[2])
		VXORPD(s[2], s[1], s[1])
		VXORPD(t, s[2], s[2])
	}
	VXORPD(s[3], s[0], s[0])
	x.rotate(s[3], 45)
	return out
}

func (v isa) fill() {
	v.text("fill", "(w *rng.Wide, dst []uint64)")
	dst, n := Load(Param("dst").Base(), GP64()), Load(Param("dst").Len(), GP64())
	x := v.loadXoshiro(pointer("w"))
	loop(n, 8, func(i gp) {
		for part := range x.states {
			VMOVUPD(x.next(part), indexed(dst, i, 8, part*v.width))
		}
	})
	x.store()
	leave()
}

// horner evaluates a polynomial whose coefficients start at the highest power.
func (v isa) horner(x vec, coefficients ...float64) vec {
	sum := v.float(coefficients[0])
	for _, c := range coefficients[1:] {
		VMULPD(x, sum, sum)
		VADDPD(v.float(c), sum, sum)
	}
	return sum
}

// log mirrors det.LogNormal, operation by operation.
func (v isa) log(x vec) vec {
	const halfRoot, whole = 0x3fe6a09e667f3bcd, 0x433 << 52
	bits := v.op(VPADDQ, v.word(1023<<52-halfRoot), x)
	k := v.op(VSUBPD, v.float(1<<52+1023), v.op(VORPD, v.word(whole), v.op(VPSRLQ, U8(52), bits)))
	m := v.op(VPADDQ, v.word(halfRoot), v.op(VANDPD, v.word(1<<52-1), bits))
	one := v.float(1)
	s := v.op(VDIVPD, v.op(VADDPD, one, m), v.op(VSUBPD, one, m))
	z := v.op(VMULPD, s, s)
	w := v.op(VMULPD, z, z)
	even := v.horner(w, 2.0/17, 2.0/13, 2.0/9, 2.0/5, 2.0/1)
	odd := v.horner(w, 2.0/19, 2.0/15, 2.0/11, 2.0/7, 2.0/3)
	series := v.op(VMULPD, s, v.op(VADDPD, even, v.op(VMULPD, odd, z)))
	return v.op(VADDPD, series, v.op(VMULPD, v.float(math.Ln2), k))
}

// exp mirrors det.ExpBounded.
func (v isa) exp(x vec) vec {
	const ln2Hi = 0x1.62e42feep-1
	rounder := v.float(0x1.8p52)
	t := v.op(VADDPD, rounder, v.op(VMULPD, v.float(math.Log2E), x))
	k := v.op(VSUBPD, rounder, t)
	r := v.op(VSUBPD, v.op(VMULPD, v.float(ln2Hi), k), x)
	VSUBPD(v.op(VMULPD, v.float(math.Ln2-ln2Hi), k), r, r)
	z := v.op(VMULPD, r, r)
	even := v.horner(z, 1.0/479001600, 1.0/3628800, 1.0/40320, 1.0/720, 1.0/24, 1.0/2, 1)
	odd := v.horner(z, 1.0/6227020800, 1.0/39916800, 1.0/362880, 1.0/5040, 1.0/120, 1.0/6, 1)
	return v.op(VPADDQ, v.op(VPSLLQ, U8(52), t), v.op(VADDPD, even, v.op(VMULPD, odd, r)))
}

// transform sets each element of the slice dst to f of the one in src.
func (v isa) transform(src, dst string, f func(vec) vec) {
	from, to := Load(Param(src).Base(), GP64()), Load(Param(dst).Base(), GP64())
	loop(Load(Param(dst).Len(), GP64()), v.width/8, func(i gp) {
		VMOVUPD(f(v.load(indexed(from, i, 8, 0))), indexed(to, i, 8, 0))
	})
}

func (v isa) hazards() {
	v.text("hazards", "(bits []uint64, dst []float64) float64")
	largest := v.zero()
	v.transform("bits", "dst", func(bits vec) vec {
		unit := v.op(VSUBPD, v.float(1-0x1p-53), v.op(VORPD, v.float(1), v.op(VPSRLQ, U8(12), bits)))
		e := v.op(VXORPD, v.word(1<<63), v.log(unit))
		VMAXPD(e, largest, largest)
		return e
	})
	v.reduce(VMAXPD, largest)
	Store(largest.AsX(), ReturnIndex(0))
	leave()
}

// halve joins the 128-bit parts of x in its lowest.
func (v isa) halve(join func(...Op), x vec) {
	half := v.vec()
	if v.masks() {
		VEXTRACTF64X4(U8(1), x, half.AsY())
		join(half.AsY(), x.AsY(), x.AsY())
	}
	VEXTRACTF128(U8(1), x.AsY(), half.AsX())
	join(half.AsX(), x.AsX(), x.AsX())
}

// reduce joins the 64-bit lanes of x in its lowest.
func (v isa) reduce(join func(...Op), x vec) {
	v.halve(join, x)
	upper := XMM()
	VPSHUFD(U8(0xee), x.AsX(), upper)
	join(upper, x.AsX(), x.AsX())
}

func (v isa) logs() {
	v.text("logs", "(x []float64)")
	v.transform("x", "x", v.log)
	leave()
}

func (v isa) exps() {
	v.text("exps", "(x []float64, inner, outer float64)")
	inner, outer := v.op(VBROADCASTSD, param("inner")), v.op(VBROADCASTSD, param("outer"))
	v.transform("x", "x", func(x vec) vec {
		held := v.op(VMAXPD, v.float(-700), v.op(VMINPD, v.float(700), v.op(VMULPD, inner, x)))
		return v.op(VMULPD, outer, v.exp(held))
	})
	leave()
}

// wholes mirrors kernel.wholesGo below 2^52, where adding 2^52 leaves a whole
// number in the low bits.
func (v isa) wholes() {
	v.text("wholes", "(x []float64, dst []int64, factor, up, least float64) bool")
	factor, up, least := v.op(VBROADCASTSD, param("factor")), v.op(VBROADCASTSD, param("up")), v.op(VBROADCASTSD, param("least"))
	largest, big := v.zero(), v.float(1<<52)
	v.transform("x", "dst", func(x vec) vec {
		const down = U8(9)
		VMULPD(factor, x, x)
		if v.masks() {
			VRNDSCALEPD(down, x, x)
		} else {
			VROUNDPD(down, x, x)
		}
		whole := v.op(VMAXPD, least, v.op(VADDPD, up, x))
		VMAXPD(whole, largest, largest)
		return v.op(VPSUBQ, big, v.op(VADDPD, big, whole))
	})
	v.reduce(VMAXPD, largest)
	fits := GP8()
	VUCOMISD(big.AsX(), largest.AsX())
	SETCS(fits)
	Store(fits, ReturnIndex(0))
	leave()
}
