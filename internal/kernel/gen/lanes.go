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
	narrow = laneType{"Narrow", "int32", 4, VPADDD, VPSUBD, VPMULLD, VPMINSD, VPMAXSD, VBROADCASTSS}
	wide   = laneType{"Wide", "float64", 8, VADDPD, VSUBPD, VMULPD, VMINPD, VMAXPD, VBROADCASTSD}
)

// The rows of kernel.stretches.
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

func (v isa) accumulate(t laneType) {
	v.text("accumulate"+t.name, fmt.Sprintf("(grid *Grid, x *[Block]%s, rate %[1]s, add bool, totals *[Lanes]int32)", t.goType))
	grid, x, out := pointer("grid"), pointer("x"), pointer("totals")
	rate, zero := v.op(t.broadcast, param("rate")), v.zero()
	either("add", func(add bool) {
		totals := make([]vec, row/v.width)
		for p := range totals {
			totals[p] = v.zero()
		}
		loop(U32(block), lanes, func(i gp) {
			for p, total := range totals {
				cells := indexed(grid, i, 4, p*v.width)
				VPADDD(cells, total, total)
				VMOVUPD(zero, cells)
				parts := []vec{total}
				if t.size == 8 {
					parts = v.widen(total)
				}
				for h, part := range parts {
					dst := indexed(x, i, t.size, (p*len(parts)+h)*v.width)
					work := v.op(t.mul, rate, part)
					if add {
						t.add(dst, work, work)
					}
					VMOVUPD(work, dst)
				}
			}
		})
		for p, total := range totals {
			VMOVUPD(total, at(out, p*v.width))
		}
	})
}

// widen converts the two halves of a vector of int32 to float64.
func (v isa) widen(x vec) []vec {
	upper := v.vec()
	if v.masks() {
		VEXTRACTF64X4(U8(1), x, upper.AsY())
		return []vec{v.op(VCVTDQ2PD, x.AsY()), v.op(VCVTDQ2PD, upper.AsY())}
	}
	VEXTRACTF128(U8(1), x, upper.AsX())
	return []vec{v.op(VCVTDQ2PD, x.AsX()), v.op(VCVTDQ2PD, upper.AsX())}
}

// column is one vector's share of the stretches. It gives the body of a step, and
// the registers to store in the rows afterwards.
type column func(field func(row int) Mem) (step func(x Mem), results []result)

type result struct {
	row   int
	value vec
}

// sweep runs down the block with two columns at a time, which hides latency and
// fits the 16 registers of AVX2.
func (v isa) sweep(t laneType, x, s gp, begin column) {
	bytes := lanes * t.size
	for first := 0; first < bytes; first += 2 * v.width {
		var (
			columns []int
			bodies  []func(Mem)
			stores  [][]result
		)
		for c := first; c < min(first+2*v.width, bytes); c += v.width {
			body, results := begin(func(row int) Mem { return at(s, row*bytes+c) })
			columns, bodies, stores = append(columns, c), append(bodies, body), append(stores, results)
		}
		loop(U32(block), lanes, func(i gp) {
			for j, c := range columns {
				bodies[j](indexed(x, i, t.size, c))
			}
		})
		for j, c := range columns {
			for _, r := range stores[j] {
				VMOVUPD(r.value, at(s, r.row*bytes+c))
			}
		}
	}
}

// operand keeps a row in a register where there are enough of them.
func (v isa) operand(m Mem) Op {
	if v.masks() {
		return v.load(m)
	}
	return m
}

// With no ceiling, the backlog is the running sum less its running minimum. That
// form has chains of one operation, where the recursion has chains of two.
func (v isa) compose(t laneType) {
	v.text("compose"+t.name, fmt.Sprintf("(x *[Block]%s, s *stretches[%[1]s], capped bool)", t.goType))
	x, s, zero := pointer("x"), pointer("s"), v.zero()
	either("capped", func(capped bool) {
		v.sweep(t, x, s, func(field func(int) Mem) (func(Mem), []result) {
			shift, sum, empty := v.load(field(offset)), v.zero(), v.zero()
			if !capped {
				least := v.zero()
				return func(x Mem) {
					t.add(v.op(t.add, x, shift), sum, sum)
					t.min(sum, least, least)
				}, []result{{net, sum}, {fromEmpty, least}}
			}
			top := v.load(field(ceiling))
			full := v.op(t.max, zero, top)
			return func(x Mem) {
				d := v.op(t.add, x, shift)
				t.add(d, sum, sum)
				for _, backlog := range []vec{empty, full} {
					t.add(d, backlog, backlog)
					t.min(top, backlog, backlog)
					t.max(zero, backlog, backlog)
				}
			}, []result{{net, sum}, {fromEmpty, empty}, {fromFull, full}}
		})
		for c := 0; !capped && c < lanes*t.size; c += v.width {
			least := at(s, fromEmpty*lanes*t.size+c)
			VMOVUPD(v.op(t.sub, least, v.load(at(s, net*lanes*t.size+c))), least)
		}
	})
}

func (v isa) run(t laneType) {
	v.text("run"+t.name, fmt.Sprintf("(x *[Block]%s, s *stretches[%[1]s], capped bool)", t.goType))
	x, s, zero := pointer("x"), pointer("s"), v.zero()
	either("capped", func(capped bool) {
		v.sweep(t, x, s, func(field func(int) Mem) (func(Mem), []result) {
			shift, state := v.operand(field(offset)), v.load(field(start))
			lowest, highest, sum, other := v.load(field(low)), v.load(field(high)), v.zero(), v.zero()
			results := []result{{low, lowest}, {high, highest}, {area, sum}}
			var top Op
			if capped {
				top, results = v.operand(field(ceiling)), append(results, result{lost, other})
			}
			return func(x Mem) {
				y := v.op(t.add, shift, v.load(x))
				if capped { // state is the backlog, other the loss
					unbounded := v.op(t.add, state, y)
					t.min(top, unbounded, y)
					t.max(zero, y, state)
					t.add(state, sum, sum)
					t.add(v.op(t.sub, y, unbounded), other, other)
				} else { // state is the running sum, other its minimum
					t.add(y, state, state)
					t.sub(other, state, y)
					t.min(state, other, other)
					t.add(v.op(t.max, zero, y), sum, sum)
				}
				VMOVUPD(y, x)
				t.min(y, lowest, lowest)
				t.max(y, highest, highest)
			}, results
		})
	})
}
