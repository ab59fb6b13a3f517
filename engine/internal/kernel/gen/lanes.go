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

// A column is one vector's share of the stretches. Given its first lane, it returns the body of two
// steps, whose argument counts the cells before them, and what to do after the last.
type column func(lane int) (twoSteps func(i gp), finish func())

// sweep runs down the block with several columns at a time, which hides latency: as many as the
// registers allow.
func (v isa) sweep(t laneType, columns int, begin column) {
	each := v.width / t.size
	together := min(columns*each, lanes)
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
			for _, body := range bodies {
				body(i)
			}
		})
		for _, finish := range finishes {
			finish()
		}
	}
}

// columns is the number for which a sweep has registers: 16 vectors hold two, and 32 four.
func (v isa) columns() int { return v.width / 16 }

// cell returns a column's part of the row of x that lies some steps after the cell i.
func (t laneType) cell(x, i gp, step, lane int) Mem {
	return indexed(x, i, t.size, t.size*(step*lanes+lane))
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

// take returns a vector of cells of the grid as lanes of type t, and clears them.
func (v isa) take(t laneType, cells Mem, zero vec) vec {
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
// minimum. Each running value takes two steps at once, since it is the chain from one to the next
// that takes the time.
func (v isa) compose(t laneType) {
	signature := "(grid *Grid, x *[Block]%s, s *Stretches[%[1]s], rate %[1]s, add, capped bool)"
	v.text("compose"+t.name, "the loop at Recursion.Compose", fmt.Sprintf(signature, t.goType))
	grid, x, s := pointer("grid"), pointer("x"), pointer("s")
	rate, zero := v.op(t.broadcast, param("rate")), v.zero()
	either("add", func(add bool) {
		either("capped", func(capped bool) {
			columns := v.columns()
			if capped && t.isNarrow() { // has the most to keep
				columns = 1
			}
			v.sweep(t, columns, func(lane int) (func(gp), func()) {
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
				twoSteps := func(i gp) {
					changes := make(group, 2)
					for step := range changes {
						changes[step] = v.op(t.mul, rate, v.take(t, narrow.cell(grid, i, step, lane), zero))
					}
					t.add(changes[0], changes[1], changes[1])
					t.add(work, changes[0], changes[0])
					t.add(changes[1], work, work)
					xs := group{changes[0], work}
					for step := range xs {
						if add {
							xs[step] = v.op(t.add, t.cell(x, i, step, lane), xs[step])
						}
						VMOVUPD(xs[step], t.cell(x, i, step, lane))
						if capped {
							for _, backlog := range []vec{rows[fromEmpty], rows[fromFull]} {
								t.add(xs[step], backlog, backlog)
								t.min(top, backlog, backlog)
								t.max(zero, backlog, backlog)
							}
						}
					}
					both := v.op(t.add, xs[0], xs[1])
					between := v.op(t.addHeld, xs[0], rows[net])
					t.addHeld(both, rows[net], rows[net])
					if rows[fall] != nil {
						t.min(v.op(t.min, between, rows[net]), rows[fall], rows[fall])
					}
					if rows[rise] != nil {
						t.max(v.op(t.max, between, rows[net]), rows[rise], rows[rise])
					}
				}
				return twoSteps, func() {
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
