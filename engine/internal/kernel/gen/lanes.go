package main

import (
	"fmt"

	. "github.com/mmcloughlin/avo/build"   //nolint:revive,staticcheck // avo is made to read like assembly
	. "github.com/mmcloughlin/avo/operand" //nolint:revive,staticcheck // likewise
)

// laneType is the arithmetic of one kind of lane.
type laneType struct {
	name, goType                       string
	size                               int
	add, sub, mul, min, max, broadcast func(...Op)
	addHeld                            func(...Op) // stops at the ends of the range, where add would wrap around
}

var (
	narrow = laneType{
		name: "Narrow", goType: "int16", size: 2, addHeld: VPADDSW,
		add: VPADDW, sub: VPSUBW, mul: VPMULLW, min: VPMINSW, max: VPMAXSW, broadcast: VPBROADCASTW,
	}
	wide = laneType{
		name: "Wide", goType: "float64", size: 8, addHeld: VADDPD,
		add: VADDPD, sub: VSUBPD, mul: VMULPD, min: VMINPD, max: VMAXPD, broadcast: VBROADCASTSD,
	}
)

// The rows of kernel.Stretches.
const (
	offset = iota
	ceiling
	net
	fall
	rise
	fromEmpty
	fromFull
	start
	low
	high
)

// totals sums each lane of the grid, in four sums that need not wait for each other.
func (v isa) totals() {
	v.text("totals", "the loop at LaneOps.Totals", "(grid *Grid, totals *[Lanes]int16)")
	grid, out, parts := pointer("grid"), pointer("totals"), row/v.width
	sums := make([]vec, 4*parts)
	for p := range sums {
		sums[p] = v.zero()
	}
	loop(U32(steps*row), 4*row, func(i gp) {
		for p, sum := range sums {
			VPADDW(indexed(grid, i, 1, p*v.width), sum, sum)
		}
	})
	for p := range parts {
		first, second := v.op(VPADDW, sums[p], sums[p+parts]), v.op(VPADDW, sums[p+2*parts], sums[p+3*parts])
		VMOVUPD(v.op(VPADDW, first, second), at(out, p*v.width))
	}
	leave()
}

// A column is one vector's share of the stretches. Given its first lane, it
// returns the body of a step, whose argument counts cells, and what to do after the last.
type column func(lane int) (step func(i gp), finish func())

// sweep runs down the block with several columns at a time, which hides latency: two with the 16
// registers of AVX2, and all with AVX-512.
func (v isa) sweep(t laneType, begin column) {
	each := v.width / t.size
	together := 2 * each // lanes
	if v.masks() {
		together = lanes
	}
	for first := 0; first < lanes; first += together {
		var (
			bodies   []func(gp)
			finishes []func()
		)
		for lane := first; lane < first+together; lane += each {
			body, finish := begin(lane)
			bodies, finishes = append(bodies, body), append(finishes, finish)
		}
		loop(U32(block), 2*lanes, func(i gp) {
			next := GP64()
			LEAQ(at(i, lanes), next)
			for _, cell := range []gp{i, next} {
				for _, body := range bodies {
					body(cell)
				}
			}
		})
		for _, finish := range finishes {
			finish()
		}
	}
}

func (t laneType) isNarrow() bool { return t.size == narrow.size }

// field returns a column's part of a row of kernel.Stretches.
func (t laneType) field(s gp, row, lane int) Mem { return at(s, (row*lanes+lane)*t.size) }

// operand keeps a value in a register where there are enough of them.
func (v isa) operand(m Mem) Op {
	if v.masks() {
		return v.load(m)
	}
	return m
}

// change returns a vector of cells of the grid as lanes of type t, and clears them.
func (v isa) change(t laneType, cells Mem, zero vec) vec {
	if t.isNarrow() {
		defer VMOVUPD(zero, cells)
		return v.load(cells)
	}
	out := v.vec()
	if v.masks() {
		VPMOVSXWD(cells, out.AsY())
		VCVTDQ2PD(out.AsY(), out)
		VMOVUPD(zero.AsX(), cells)
	} else {
		VPMOVSXWD(cells, out.AsX())
		VCVTDQ2PD(out.AsX(), out)
		VMOVQ(zero.AsX(), cells)
	}
	return out
}

// compose is the first pass. With no ceiling, the backlog is the running sum less its running
// minimum. That form has chains of one operation, where the recursion has chains of two.
func (v isa) compose(t laneType) {
	signature := "(grid *Grid, x *[Block]%s, s *Stretches[%[1]s], rate %[1]s, add, capped bool)"
	v.text("compose"+t.name, "the loop at Recursion.Compose", fmt.Sprintf(signature, t.goType))
	grid, x, s := pointer("grid"), pointer("x"), pointer("s")
	rate, zero := v.op(t.broadcast, param("rate")), v.zero()
	either("add", func(add bool) {
		either("capped", func(capped bool) {
			v.sweep(t, func(lane int) (func(gp), func()) {
				work, top := v.load(t.field(s, offset, lane)), Op(nil)
				rows := [high + 1]vec{net: v.zero()} // those that this form of the loop finds
				if t.isNarrow() || !capped {
					rows[fall] = v.zero()
				}
				if t.isNarrow() {
					rows[rise] = v.zero()
				}
				if capped {
					top = v.operand(t.field(s, ceiling, lane))
					rows[fromEmpty], rows[fromFull] = v.zero(), v.op(t.max, top, zero)
				}
				step := func(i gp) {
					d := v.change(t, indexed(grid, i, 2, 2*lane), zero)
					t.mul(rate, d, d)
					t.add(d, work, work)
					cell := indexed(x, i, t.size, t.size*lane)
					if d = work; add {
						d = v.op(t.add, cell, work)
					}
					VMOVUPD(d, cell)
					t.addHeld(d, rows[net], rows[net])
					if rows[fall] != nil {
						t.min(rows[net], rows[fall], rows[fall])
					}
					if rows[rise] != nil {
						t.max(rows[net], rows[rise], rows[rise])
					}
					if capped {
						for _, backlog := range []vec{rows[fromEmpty], rows[fromFull]} {
							t.add(d, backlog, backlog)
							t.min(top, backlog, backlog)
							t.max(zero, backlog, backlog)
						}
					}
				}
				return step, func() {
					for number, found := range rows {
						if found != nil {
							VMOVUPD(found, t.field(s, number, lane))
						}
					}
				}
			})
		})
	})
	leave()
}

// laneSum sums lanes that are not negative, over a stretch. Narrow ones are summed in 32 bits.
type laneSum struct {
	isa
	t   laneType
	sum vec
}

func (s laneSum) add(x vec, ones Op) {
	if s.t.isNarrow() {
		VPADDD(s.op(VPMADDWD, ones, x), s.sum, s.sum)
	} else {
		VADDPD(x, s.sum, s.sum)
	}
}

// addTo adds all lanes to an int64.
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

// run is the second pass, in the same two forms.
func (v isa) run(t laneType) {
	signature := "(x *[Block]%s, s *Stretches[%[1]s], capped bool) (area, lost int64)"
	v.text("run"+t.name, "the loop at Recursion.Run", fmt.Sprintf(signature, t.goType))
	x, s, zero, allArea, allLost := pointer("x"), pointer("s"), v.zero(), GP64(), GP64()
	XORQ(allArea, allArea)
	XORQ(allLost, allLost)
	var ones Op
	if t.isNarrow() {
		ones = v.word(eachInt16)
	}
	either("capped", func(capped bool) {
		v.sweep(t, func(lane int) (func(gp), func()) {
			state, area := v.load(t.field(s, start, lane)), laneSum{v, t, v.zero()}
			highest := v.op(t.add, at(x, t.size*lane), state) // the first y
			if !capped {
				least := v.zero() // of the running sum, which is the state
				step := func(i gp) {
					cell := indexed(x, i, t.size, t.size*lane)
					t.add(cell, state, state)
					y := v.op(t.sub, least, state)
					VMOVUPD(y, cell)
					t.max(y, highest, highest)
					t.min(state, least, least)
					area.add(v.op(t.sub, least, state), ones)
				}
				return step, func() {
					VMOVUPD(highest, t.field(s, high, lane))
					area.addTo(allArea)
				}
			}
			top, lost := v.operand(t.field(s, ceiling, lane)), laneSum{v, t, v.zero()}
			t.min(top, highest, highest)
			lowest := v.op(VMOVUPD, highest)
			step := func(i gp) { // the state is the backlog
				cell := indexed(x, i, t.size, t.size*lane)
				unbounded := v.op(t.add, cell, state)
				y := v.op(t.min, top, unbounded)
				VMOVUPD(y, cell)
				t.max(zero, y, state)
				t.min(y, lowest, lowest)
				t.max(y, highest, highest)
				lost.add(v.op(t.sub, y, unbounded), ones)
				area.add(state, ones)
			}
			return step, func() {
				VMOVUPD(lowest, t.field(s, low, lane))
				VMOVUPD(highest, t.field(s, high, lane))
				area.addTo(allArea)
				lost.addTo(allLost)
			}
		})
	})
	Store(allArea, Return("area"))
	Store(allLost, Return("lost"))
	leave()
}
