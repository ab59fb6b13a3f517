package main

import (
	"fmt"
	"sync"

	. "github.com/mmcloughlin/avo/build"   //nolint:revive,staticcheck // avo is made to read like assembly
	. "github.com/mmcloughlin/avo/operand" //nolint:revive,staticcheck // likewise
)

func (v isa) keys() {
	v.text("keys", "the loop at LaneOps.Keys", "(y *[Block]float64, dst *[Block]int32, origin, scale float64)")
	y, dst := pointer("y"), pointer("dst")
	origin, scale := v.op(VBROADCASTSD, param("origin")), v.op(VBROADCASTSD, param("scale"))
	loop(U32(block), v.width/8, func(i gp) {
		key := v.op(VMULPD, scale, v.op(VSUBPD, origin, v.load(indexed(y, i, 8, 0))))
		if v.masks() {
			VCVTTPD2DQ(key, key.AsY())
			VMOVUPD(key.AsY(), indexed(dst, i, 4, 0))
		} else {
			VCVTTPD2DQY(key, key.AsX())
			VMOVUPD(key.AsX(), indexed(dst, i, 4, 0))
		}
	})
	leave()
}

// pack narrows keys of 2 or 4 bytes to one, with saturation.
func (v isa) pack(size int) {
	signature := fmt.Sprintf("(keys *[Block]int%d, dst *[Block]int8, origin int32)", 8*size)
	v.text(fmt.Sprint("pack", 8*size), "the loop at Counter.pack", signature)
	keys, dst := pointer("keys"), pointer("dst")
	broadcast, sub := VPBROADCASTW, VPSUBSW
	if size == 4 {
		broadcast, sub = VPBROADCASTD, VPSUBD
	}
	origin := v.vec()
	VMOVD(Load(Param("origin"), GP32()), origin.AsX())
	broadcast(origin.AsX(), origin)
	const together = 4 // vectors of bytes in a turn of the loop
	loop(U32(block), together*v.width, func(i gp) {
		for p := range together {
			var parts []vec
			for n := range size {
				parts = append(parts, v.op(sub, origin, v.load(indexed(keys, i, size, (p*size+n)*v.width))))
			}
			if size == 4 {
				parts = []vec{v.op(VPACKSSDW, parts[0], parts[1]), v.op(VPACKSSDW, parts[2], parts[3])}
			}
			VMOVUPD(v.op(VPACKSSWB, parts[0], parts[1]), indexed(dst, i, 1, p*v.width))
		}
	})
	leave()
}

// count handles keys of 1, 2 or 4 bytes. Half of the keys of a vector lane are too few for their
// count to overflow it.
func (v isa) count(size int) {
	signature := fmt.Sprintf("(keys *[Block]int%d, limits []int32)", 8*size)
	v.text(fmt.Sprint("count", 8*size), "the loop at Counter.countKeys", signature)
	keys, limits := pointer("keys"), Load(Param("limits").Base(), GP64())
	ops := map[int]struct{ broadcast, greater, add, sub func(...Op) }{
		1: {VPBROADCASTB, VPCMPGTB, VPADDB, VPSUBB},
		2: {VPBROADCASTW, VPCMPGTW, VPADDW, VPSUBW},
		4: {VPBROADCASTD, VPCMPGTD, VPADDD, VPSUBD},
	}[size]
	minusOne, zero := v.word(1<<64-1), v.zero()
	loop(Load(Param("limits").Len(), GP64()), 1, func(j gp) {
		limit := v.op(ops.broadcast, indexed(limits, j, 4, 0))
		sums := []vec{v.zero(), v.zero(), v.zero(), v.zero()}
		loop(U32(block*size), 8*v.width, func(i gp) {
			for p := range 8 {
				part, sum := indexed(keys, i, 1, p*v.width), sums[p%4]
				if v.masks() {
					k := K()
					ops.greater(part, limit, k)
					ops.sub(minusOne, sum, k, sum)
				} else {
					ops.sub(v.op(ops.greater, part, limit), sum, sum)
				}
			}
		})
		halves := []vec{v.op(ops.add, sums[0], sums[1]), v.op(ops.add, sums[2], sums[3])}
		for _, half := range halves {
			switch size {
			case 1:
				VPSADBW(zero, half, half)
			case 2:
				VPMADDWD(v.word(eachInt16), half, half)
			}
		}
		total := v.op(VPADDD, halves[0], halves[1])
		if size > 1 {
			VPADDD(v.op(VPSRLQ, U8(32), total), total, total)
		}
		v.reduce(VPADDD, total)
		VMOVD(total.AsX(), indexed(limits, j, 4, 0))
	})
	leave()
}

// countLowest counts against 16 limits at once. Each of four tables turns a key into a byte with two
// bits for each of four limits. Three such bytes can be added; then their fields part into half bytes,
// which take five such sums; and those part into bytes.
func (v isa) countLowest() {
	const (
		tables, inPairs, inHalves = 4, 3, 5
		turn                      = inPairs * inHalves // vectors
		eachByte                  = 0x0101_0101_0101_0101
	)
	v.text("countLowest", "the loop at Counter.countLowest",
		"(keys *paddedBytes, scratch *lowestScratch, counts *[lowestLimits]int32)")
	keys, scratch, counts := pointer("keys"), at(pointer("scratch"), 0), pointer("counts")
	sumOf := func(limit int) Mem { return scratch.Offset(limit * v.width) }
	index := func(n int) Mem { return scratch.Offset((4*tables + n) * v.width) }
	zero := v.zero()
	for limit := range 4 * tables {
		VMOVUPD(zero, sumOf(limit))
	}
	fields, pairs, halves := fieldTables(), v.word(0x33*eachByte), v.word(0x0f*eachByte)
	sign, lift := v.word(0x80*eachByte), v.word(0x70*eachByte)
	loop(U32(block), turn*v.width, func(i gp) {
		for n := range turn { // the 16 lowest keys pick an entry; the others set the top bit, which picks 0
			VMOVUPD(v.op(VPADDUSB, lift, v.op(VXORPD, indexed(keys, i, 1, n*v.width), sign)), index(n))
		}
		for t := range tables {
			table, sums := v.load(fields.Offset(64*t)), group{v.zero(), v.zero()}
			for n := 0; n < turn; n += inPairs {
				sum := v.op(VPSHUFB, index(n), table)
				for more := 1; more < inPairs; more++ {
					VPADDB(v.op(VPSHUFB, index(n+more), table), sum, sum)
				}
				VPADDB(v.op(VANDPD, pairs, sum), sums[0], sums[0])
				VPADDB(v.op(VANDPD, pairs, v.op(VPSRLW, U8(2), sum)), sums[1], sums[1])
			}
			for field, part := range append(sums, v.with(VPSRLW, U8(4), sums)...) {
				total, bytes := sumOf(4*t+field), v.op(VANDPD, halves, part)
				VPSADBW(zero, bytes, bytes)
				VMOVUPD(v.op(VPADDQ, total, bytes), total)
			}
		}
	})
	for limit := range 4 * tables {
		total := v.load(sumOf(limit))
		v.reduce(VPADDQ, total)
		VMOVD(total.AsX(), at(counts, 4*limit))
	}
	leave()
}

// fieldTables are those of countLowest, each repeated to fill 64 bytes. Field f of table t is 1 in
// the entries up to 4t + f.
var fieldTables = sync.OnceValue(func() Mem {
	data := GLOBL("fieldTables", RODATA|NOPTR)
	for offset := range 4 * 64 {
		t, entry, fields := offset/64, offset%16, 0
		for f := range 4 {
			if entry <= 4*t+f {
				fields |= 1 << (2 * f)
			}
		}
		DATA(offset, U8(fields))
	}
	return data
})

// countNear counts against 24 limits at once. A table turns each key into a byte
// with a bit for each of 8 limits. Transposing the bits of 8 such bytes puts those
// of one limit in one byte, whose population is then counted.
func (v isa) countNear() {
	const groups = 3 // of 8 limits
	const batch = 16 // vectors whose counts fit a byte, since it gains at most 8 from each
	v.text("countNear", "the loop at Counter.countNear",
		"(keys *[Block]int8, tables *nearTables, counts *[nearLimits]int32)")
	keys, tables, counts := pointer("keys"), pointer("tables"), pointer("counts")
	last := v.word(1<<64 - 1)                // the key −1, which picks entry 127
	columns := v.word(0x8040_2010_0804_0201) // the identity matrix, with which the affine step transposes
	var (
		lookups [groups][2]vec
		totals  [groups]vec
	)
	for g := range groups {
		lookups[g] = [2]vec{v.load(at(tables, 2*g*v.width)), v.load(at(tables, (2*g+1)*v.width))}
		totals[g] = v.zero()
	}
	loop(U32(block), batch*v.width, func(i gp) {
		var sums [groups]vec
		for p := range batch {
			index := v.op(VPMINSB, indexed(keys, i, 1, p*v.width), last)
			for g := range groups {
				bits := v.op(VMOVUPD, index)
				VPERMI2B(lookups[g][1], lookups[g][0], bits)
				n := v.op(VPOPCNTB, v.op(VGF2P8AFFINEQB, U8(0), bits, columns))
				if p > 0 {
					VPADDB(sums[g], n, n)
				}
				sums[g] = n
			}
		}
		for g, sum := range sums {
			upper := v.vec()
			VEXTRACTF64X4(U8(1), sum, upper.AsY())
			VPADDW(v.op(VPMOVZXBW, sum.AsY()), totals[g], totals[g])
			VPADDW(v.op(VPMOVZXBW, upper.AsY()), totals[g], totals[g])
		}
	})
	for g, total := range totals {
		v.halve(VPADDW, total)
		VPMOVZXWD(total.AsX(), total.AsY())
		VMOVUPD(total.AsY(), at(counts, 32*g))
	}
	leave()
}

// halve joins the 128-bit parts of x in its lowest.
func (v isa) halve(join func(...Op), x vec) {
	half := v.vec()
	if v.masks() {
		VEXTRACTF64X4(U8(1), x, half.AsY())
		join(half.AsY(), x.AsY(), x.AsY())
		VEXTRACTF32X4(U8(1), x.AsY(), half.AsX()) // this form reaches all 32 registers
	} else {
		VEXTRACTF128(U8(1), x.AsY(), half.AsX())
	}
	join(half.AsX(), x.AsX(), x.AsX())
}

// reduce joins the 64-bit lanes of x in its lowest.
func (v isa) reduce(join func(...Op), x vec) {
	v.halve(join, x)
	upper := XMM()
	VPSHUFD(U8(0xee), x.AsX(), upper)
	join(upper, x.AsX(), x.AsX())
}
