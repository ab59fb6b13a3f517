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
