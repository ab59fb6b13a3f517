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
}

var (
	narrow = laneType{
		name: "Narrow", goType: "int32", size: 4,
		add: VPADDD, sub: VPSUBD, mul: VPMULLD, min: VPMINSD, max: VPMAXSD, broadcast: VBROADCASTSS,
	}
	wide = laneType{
		name: "Wide", goType: "float64", size: 8,
		add: VADDPD, sub: VSUBPD, mul: VMULPD, min: VMINPD, max: VMAXPD, broadcast: VBROADCASTSD,
	}
)

// The rows of kernel.Stretches.
const (
	offset = iota
	ceiling
	net
	fromEmpty
	fromFull
	start
	low
	high
	area
	lost
)

// totals sums each lane of the grid, in four sums that need not wait for each other.
func (v isa) totals() {
	v.text("totals", "the loop at LaneOps.Totals", "(grid *Grid, totals *[Lanes]int32)")
	grid, out, parts := pointer("grid"), pointer("totals"), row/v.width
	sums := make([]vec, 4*parts)
	for p := range sums {
		sums[p] = v.zero()
	}
	loop(U32(steps*row), 4*row, func(i gp) {
		for p, sum := range sums {
			VPADDD(indexed(grid, i, 1, p*v.width), sum, sum)
		}
	})
	for p := range parts {
		first, second := v.op(VPADDD, sums[p], sums[p+parts]), v.op(VPADDD, sums[p+2*parts], sums[p+3*parts])
		VMOVUPD(v.op(VPADDD, first, second), at(out, p*v.width))
	}
	leave()
}

// A column is one vector's share of the stretches. Given its first lane, it
// returns the body of a step, whose argument counts cells, and what to do after the last.
type column func(lane int) (step func(i gp), finish func())

// sweep runs down the block with two columns at a time, which hides latency and
// fits the 16 registers of AVX2.
func (v isa) sweep(t laneType, begin column) {
	each := v.width / t.size
	for first := 0; first < lanes; first += 2 * each {
		var (
			bodies   []func(gp)
			finishes []func()
		)
		for lane := first; lane < min(first+2*each, lanes); lane += each {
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
	if t.size == 4 {
		defer VMOVUPD(zero, cells)
		return v.load(cells)
	}
	if v.masks() {
		defer VMOVUPD(zero.AsY(), cells)
	} else {
		defer VMOVUPD(zero.AsX(), cells)
	}
	return v.op(VCVTDQ2PD, cells)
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
				work, sum, empty := v.load(t.field(s, offset, lane)), v.zero(), v.zero()
				var (
					top  Op
					full vec
				)
				if capped {
					top = v.operand(t.field(s, ceiling, lane))
					full = v.op(t.max, top, zero)
				}
				step := func(i gp) {
					t.add(v.op(t.mul, rate, v.change(t, indexed(grid, i, 4, 4*lane), zero)), work, work)
					d, cell := work, indexed(x, i, t.size, t.size*lane)
					if add {
						d = v.op(t.add, cell, work)
					}
					VMOVUPD(d, cell)
					t.add(d, sum, sum)
					if !capped {
						t.min(sum, empty, empty)
						return
					}
					for _, backlog := range []vec{empty, full} {
						t.add(d, backlog, backlog)
						t.min(top, backlog, backlog)
						t.max(zero, backlog, backlog)
					}
				}
				return step, func() {
					if capped {
						VMOVUPD(full, t.field(s, fromFull, lane))
					} else {
						t.sub(empty, sum, empty)
					}
					VMOVUPD(sum, t.field(s, net, lane))
					VMOVUPD(empty, t.field(s, fromEmpty, lane))
				}
			})
		})
	})
	leave()
}

// run is the second pass, in the same two forms.
func (v isa) run(t laneType) {
	signature := "(x *[Block]%s, s *Stretches[%[1]s], capped bool)"
	v.text("run"+t.name, "the loop at Recursion.Run", fmt.Sprintf(signature, t.goType))
	x, s, zero := pointer("x"), pointer("s"), v.zero()
	either("capped", func(capped bool) {
		v.sweep(t, func(lane int) (func(gp), func()) {
			state, sum, other := v.load(t.field(s, start, lane)), v.zero(), v.zero()
			lowest := v.op(t.add, at(x, t.size*lane), state) // the first y
			var top Op
			if capped {
				top = v.operand(t.field(s, ceiling, lane))
				t.min(top, lowest, lowest)
			}
			highest := v.op(VMOVUPD, lowest)
			step := func(i gp) {
				cell := indexed(x, i, t.size, t.size*lane)
				var y vec
				if capped { // state is the backlog, other the loss
					unbounded := v.op(t.add, cell, state)
					y = v.op(t.min, top, unbounded)
					t.min(y, lowest, lowest)
					t.max(zero, y, state)
					t.add(state, sum, sum)
					t.add(v.op(t.sub, y, unbounded), other, other)
				} else { // state is the running sum, other its minimum
					t.add(cell, state, state)
					y = v.op(t.sub, other, state)
					t.min(state, other, other)
					t.add(v.op(t.sub, other, state), sum, sum)
				}
				VMOVUPD(y, cell)
				t.max(y, highest, highest)
			}
			return step, func() {
				if capped {
					VMOVUPD(other, t.field(s, lost, lane))
					VMOVUPD(lowest, t.field(s, low, lane))
				}
				VMOVUPD(highest, t.field(s, high, lane))
				VMOVUPD(sum, t.field(s, area, lane))
			}
		})
	})
	leave()
}
