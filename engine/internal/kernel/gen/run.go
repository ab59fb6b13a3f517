package main

import (
	"fmt"

	. "github.com/mmcloughlin/avo/build"   //nolint:revive,staticcheck // avo is made to read like assembly
	. "github.com/mmcloughlin/avo/operand" //nolint:revive,staticcheck // likewise
)

// laneSum sums the lanes of a column over its stretches. Narrow ones are summed in 32 bits.
type laneSum struct {
	isa
	t         laneType
	sum, ones vec
}

func (s laneSum) add(x vec) {
	if s.t.isNarrow() {
		VPADDD(s.op(VPMADDWD, s.ones, x), s.sum, s.sum)
	} else {
		VADDPD(x, s.sum, s.sum)
	}
}

// addTo adds all lanes, of which none is negative, to an int64.
func (s laneSum) addTo(total gp) {
	if s.t.isNarrow() {
		VPADDD(s.op(VPSLLQ, U8(32), s.sum), s.sum, s.sum)
		VPSRLQ(U8(32), s.sum, s.sum)
	} else { // adding 2^52 leaves a smaller whole number in the low bits
		big := s.float(1 << 52)
		VADDPD(big, s.sum, s.sum)
		VPSUBQ(big, s.sum, s.sum)
	}
	s.reduce(VPADDQ, s.sum)
	part := GP64()
	VMOVQ(s.sum.AsX(), part)
	ADDQ(part, total)
}

// runArgs are the registers that the two forms of run share.
type runArgs struct {
	isa
	t           laneType
	x, s        gp
	area, lost  gp
	zeros, ones vec
}

// run is the second pass.
func (v isa) run(t laneType) {
	signature := "(x *[Block]%s, s *Stretches[%[1]s], capped bool) (area, lost int64)"
	v.text("run"+t.name, "the loop at Recursion.Run", fmt.Sprintf(signature, t.goType))
	a := runArgs{
		isa: v, t: t, x: pointer("x"), s: pointer("s"), area: GP64(), lost: GP64(), zeros: v.zero(),
	}
	XORQ(a.area, a.area)
	XORQ(a.lost, a.lost)
	if t.isNarrow() {
		a.ones = v.word(eachInt16)
	}
	either("capped", func(capped bool) {
		if capped {
			v.sweep(t, v.columns(), a.capped)
		} else {
			v.sweep(t, v.columns(), a.uncapped)
		}
	})
	Store(a.area, Return("area"))
	Store(a.lost, Return("lost"))
	leave()
}

func (a runArgs) newSum() laneSum { return laneSum{isa: a.isa, t: a.t, sum: a.zero(), ones: a.ones} }

// uncapped keeps the running sum and its minimum, which is minus the capacity that went unused. The
// backlogs sum to that capacity plus the sum of y.
func (a runArgs) uncapped(lane int) (twoSteps func(gp), finish func()) {
	t := a.t
	sum, least, area := a.load(t.field(a.s, start, lane)), a.zero(), a.newSum()
	highest := a.op(t.add, at(a.x, t.size*lane), sum) // the first y
	twoSteps = func(i gp) {
		ys := make(group, 2)
		for step := range ys {
			t.add(t.cell(a.x, i, step, lane), sum, sum)
			ys[step] = a.op(t.sub, least, sum)
			t.min(sum, least, least)
			VMOVUPD(ys[step], t.cell(a.x, i, step, lane))
		}
		t.max(a.op(t.max, ys[0], ys[1]), highest, highest)
		area.add(a.op(t.add, ys[0], ys[1]))
	}
	return twoSteps, func() {
		VMOVUPD(highest, t.field(a.s, high, lane))
		area.add(a.op(t.sub, least, a.zeros))
		area.addTo(a.area)
	}
}

func (a runArgs) capped(lane int) (twoSteps func(gp), finish func()) {
	t := a.t
	backlog, top := a.load(t.field(a.s, start, lane)), a.operand(t.field(a.s, ceiling, lane))
	area, lost := a.newSum(), a.newSum()
	highest := a.op(t.min, top, a.op(t.add, at(a.x, t.size*lane), backlog)) // the first y
	lowest := a.op(VMOVUPD, highest)
	twoSteps = func(i gp) {
		for step := range 2 {
			unbounded := a.op(t.add, t.cell(a.x, i, step, lane), backlog)
			y := a.op(t.min, top, unbounded)
			VMOVUPD(y, t.cell(a.x, i, step, lane))
			t.max(a.zeros, y, backlog)
			t.min(y, lowest, lowest)
			t.max(y, highest, highest)
			lost.add(a.op(t.sub, y, unbounded))
			area.add(backlog)
		}
	}
	return twoSteps, func() {
		VMOVUPD(lowest, t.field(a.s, low, lane))
		VMOVUPD(highest, t.field(a.s, high, lane))
		area.addTo(a.area)
		lost.addTo(a.lost)
	}
}
