package main

import (
	"math"

	. "github.com/mmcloughlin/avo/build"   //nolint:revive,staticcheck // avo is made to read like assembly
	. "github.com/mmcloughlin/avo/operand" //nolint:revive,staticcheck // likewise
)

// group is several vectors that go through the same steps in turns, which hides
// the latency of a long formula.
type group []vec

// with returns instruction(a, x) for each x of the group; in Go's order of
// operands, a difference is x − a.
func (v isa) with(instruction func(...Op), a Op, g group) (out group) {
	for _, x := range g {
		out = append(out, v.op(instruction, a, x))
	}
	return out
}

// pair is with for two groups.
func (v isa) pair(instruction func(...Op), a, g group) (out group) {
	for i, x := range g {
		out = append(out, v.op(instruction, a[i], x))
	}
	return out
}

// horner evaluates a polynomial whose coefficients start at the highest power.
func (v isa) horner(x group, coefficients ...float64) group {
	sum := v.with(VADDPD, v.float(coefficients[1]), v.with(VMULPD, v.float(coefficients[0]), x))
	for _, c := range coefficients[2:] {
		sum = v.pair(VMULPD, x, sum)
		sum = v.with(VADDPD, v.float(c), sum)
	}
	return sum
}

// log mirrors det.LogBounded, operation by operation.
func (v isa) log(x group) group {
	const halfRoot, whole = 0x3fe6a09e667f3bcd, 0x433 << 52
	bits := v.with(VPADDQ, v.word(1023<<52-halfRoot), x)
	m := v.with(VPADDQ, v.word(halfRoot), v.with(VANDPD, v.word(1<<52-1), bits))
	one := v.float(1)
	s := v.pair(VDIVPD, v.with(VADDPD, one, m), v.with(VSUBPD, one, m))
	k := v.with(VSUBPD, v.float(1<<52+1023), v.with(VORPD, v.word(whole), v.with(VPSRLQ, U8(52), bits)))
	z := v.pair(VMULPD, s, s)
	w := v.pair(VMULPD, z, z)
	odd := v.pair(VMULPD, v.horner(w, 2.0/19, 2.0/15, 2.0/11, 2.0/7, 2.0/3), z)
	even := v.horner(w, 2.0/17, 2.0/13, 2.0/9, 2.0/5, 2.0/1)
	return v.pair(VADDPD, v.pair(VMULPD, s, v.pair(VADDPD, even, odd)), v.with(VMULPD, v.float(math.Ln2), k))
}

// exp mirrors det.ExpBounded.
func (v isa) exp(x group) group {
	const ln2Hi, rounder = 0x1.62e42feep-1, 0x1.8p52
	t := v.with(VADDPD, v.float(rounder), v.with(VMULPD, v.float(math.Log2E), x))
	k := v.with(VSUBPD, v.float(rounder), t)
	r := v.pair(VSUBPD, v.with(VMULPD, v.float(ln2Hi), k), x)
	r = v.pair(VSUBPD, v.with(VMULPD, v.float(math.Ln2-ln2Hi), k), r)
	z := v.pair(VMULPD, r, r)
	odd := v.pair(VMULPD, v.horner(z, 1.0/6227020800, 1.0/39916800, 1.0/362880, 1.0/5040, 1.0/120, 1.0/6, 1), r)
	even := v.horner(z, 1.0/479001600, 1.0/3628800, 1.0/40320, 1.0/720, 1.0/24, 1.0/2, 1)
	return v.pair(VPADDQ, v.with(VPSLLQ, U8(52), t), v.pair(VADDPD, even, odd))
}

// transform sets each element of the slice dst to f of the one in src: in groups
// as large as the registers allow, and then vector by vector.
func (v isa) transform(src, dst string, f func(group) group) {
	from, to := Load(Param(src).Base(), GP64()), Load(Param(dst).Base(), GP64())
	left := Load(Param(dst).Len(), GP64())
	for _, size := range []int{v.width / 16, 1} {
		top, test, count := label("loop"), label("test"), U32(size*v.width/8)
		JMP(LabelRef(test))
		Label(top)
		var g group
		for i := range size {
			g = append(g, v.load(at(from, i*v.width)))
		}
		for i, y := range f(g) {
			VMOVUPD(y, at(to, i*v.width))
		}
		ADDQ(U32(size*v.width), from)
		ADDQ(U32(size*v.width), to)
		SUBQ(count, left)
		Label(test)
		CMPQ(left, count)
		JGE(LabelRef(top))
	}
}

// raise makes largest at least every value of the group, which it returns.
func raise(largest vec, g group) group {
	for _, x := range g {
		VMAXPD(x, largest, largest)
	}
	return g
}

func (v isa) hazards() {
	v.text("hazards", "hazardsGo", "(bits []uint64, dst []float64) float64")
	largest := v.zero()
	v.transform("bits", "dst", func(bits group) group {
		unit := v.with(VSUBPD, v.float(1-0x1p-53), v.with(VORPD, v.float(1), v.with(VPSRLQ, U8(12), bits)))
		logs := v.log(unit)
		return raise(largest, v.with(VXORPD, v.word(1<<63), logs))
	})
	v.reduce(VMAXPD, largest)
	Store(largest.AsX(), ReturnIndex(0))
	leave()
}

func (v isa) logs() {
	v.text("logs", "logsGo", "(x []float64)")
	v.transform("x", "x", v.log)
	leave()
}

func (v isa) exps() {
	v.text("exps", "expsGo", "(x []float64, inner, outer float64)")
	inner, outer := v.op(VBROADCASTSD, param("inner")), v.op(VBROADCASTSD, param("outer"))
	v.transform("x", "x", func(x group) group {
		const limit = 700 // det.ExpLimit
		held := v.with(VMAXPD, v.float(-limit), v.with(VMINPD, v.float(limit), v.with(VMULPD, inner, x)))
		return v.with(VMULPD, outer, v.exp(held))
	})
	leave()
}

// wholes mirrors kernel.wholesGo below 2^52, where adding 2^52 leaves a whole
// number in the low bits.
func (v isa) wholes() {
	v.text("wholes", "wholesGo, if it returns true",
		"(x []float64, dst []int64, factor, up, least float64) bool")
	broadcast := func(name string) vec { return v.op(VBROADCASTSD, param(name)) }
	factor, up, least := broadcast("factor"), broadcast("up"), broadcast("least")
	largest, big := v.zero(), v.float(1<<52)
	round := VRNDSCALEPD
	if !v.masks() {
		round = func(o ...Op) { VROUNDPD(o[0], o[1], o[2]) }
	}
	v.transform("x", "dst", func(x group) group {
		const down = U8(9) // round towards −∞, and raise no exception
		whole := v.with(VMAXPD, least, v.with(VADDPD, up, v.with(round, down, v.with(VMULPD, factor, x))))
		return v.with(VPSUBQ, big, v.with(VADDPD, big, raise(largest, whole)))
	})
	v.reduce(VMAXPD, largest)
	fits := GP8()
	VUCOMISD(big.AsX(), largest.AsX())
	SETCS(fits)
	Store(fits, ReturnIndex(0))
	leave()
}
