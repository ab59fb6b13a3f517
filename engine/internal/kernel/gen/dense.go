package main

import (
	. "github.com/mmcloughlin/avo/build"   //nolint:revive,staticcheck // avo is made to read like assembly
	. "github.com/mmcloughlin/avo/operand" //nolint:revive,staticcheck // likewise
)

// Offsets in kernel.Dense and kernel.DenseScratch.
const (
	denseLimits   = 0
	densePatterns = 64
	densePlanes   = 128
	denseWidth    = 256
	denseMask     = 264
	denseLastSure = 272

	escapedSize = 8
	scratchBits = steps * escapedSize
	denseSpan   = 4
)

// denseArgs are the registers that the parts of dense share.
type denseArgs struct {
	isa
	grid, d, s gp
	noted      gp // the entries of DenseScratch.escaped so far
}

// dense mirrors kernel.denseGo. AVX-512 does all in one loop, where the generator's latency hides
// behind the rest. AVX2 has too few registers: its caller draws the bits, and it takes a loop a step.
func (v isa) dense() {
	v.text("dense", "denseGo", "(w *Bundle, grid *Grid, d *Dense, s *DenseScratch) int")
	a := denseArgs{isa: v, grid: pointer("grid"), d: pointer("d"), s: pointer("s"), noted: GP64()}
	XORQ(a.noted, a.noted)
	if v.masks() {
		a.inOneLoop()
	} else {
		a.inSteps()
	}
	Store(a.noted, ReturnIndex(0))
	leave()
}

// rowsInTurn share a test for escapes, and a turn of a loop.
const rowsInTurn = 4

func (a denseArgs) inOneLoop() {
	x := a.loadXoshiro(pointer("w"))
	limits, patterns := a.load(at(a.d, denseLimits)), a.load(at(a.d, densePatterns))
	lastSure, spread := a.op(VPBROADCASTW, at(a.d, denseLastSure)), a.newSpreader()
	loop(U32(steps*row), rowsInTurn*row, func(i gp) {
		var rows []group
		for r := range rowsInTurn {
			u, below, drawn := x.next(0), K(), a.vec()
			VPCMPGTW(u, a.op(VPERMW, limits, u), below)
			VPERMW_Z(patterns, u, below, drawn)
			spread.add(i, r, []Op{drawn})
			rows = append(rows, group{u})
		}
		a.noteEscapes(i, rows, lastSure)
	})
	spread.finish()
	x.store()
}

func (a denseArgs) inSteps() {
	bits := func(i gp, r, part int) Mem { return indexed(a.s, i, 1, scratchBits+r*row+part*a.width) }
	loadRow := func(i gp, r int) group { return group{a.load(bits(i, r, 0)), a.load(bits(i, r, 1))} }
	lastSure := a.op(VPBROADCASTW, at(a.d, denseLastSure))
	loop(U32(steps*row), rowsInTurn*row, func(i gp) {
		var rows []group
		for r := range rowsInTurn {
			rows = append(rows, loadRow(i, r))
		}
		a.noteEscapes(i, rows, lastSure)
	})
	lookUp := a.newShuffler()
	loop(U32(steps*row), row, func(i gp) {
		for part, patterns := range lookUp([]Mem{bits(i, 0, 0), bits(i, 0, 1)}) {
			VMOVUPD(patterns, bits(i, 0, part))
		}
	})
	spread := a.newSpreader()
	loop(U32(steps*row), rowsInTurn*row, func(i gp) {
		for r := range rowsInTurn {
			spread.add(i, r, []Op{bits(i, r, 0), bits(i, r, 1)})
		}
	})
	spread.finish()
}

// noteEscapes takes the random bits of some rows from the offset i on, and lists those that have an
// escape in DenseScratch.escaped.
func (a denseArgs) noteEscapes(i gp, rows []group, lastSure vec) {
	ifEscaped := func(u group, then func(lanes gp)) {
		plain, lanes := label("plain"), a.greater(u, lastSure)
		TESTL(lanes, lanes)
		JEQ(LabelRef(plain))
		then(lanes)
		Label(plain)
	}
	highest := rows[0]
	for _, u := range rows[1:] {
		highest = a.pair(VPMAXSW, u, highest)
	}
	ifEscaped(highest, func(gp) {
		for r, u := range rows { // an entry without an escape is overwritten
			number, lanes := GP64(), a.greater(u, lastSure)
			LEAQ(at(i, r*row), number)
			SHRQ(U8(6), number) // from bytes to rows
			MOVL(number.As32(), indexed(a.s, a.noted, escapedSize, 0))
			MOVL(lanes, indexed(a.s, a.noted, escapedSize, 4))
			NEGL(lanes) // which sets the carry unless it is 0
			ADCQ(U8(0), a.noted)
		}
	})
}

// greater returns a bit for each lane of a row that is greater than the limit.
func (v isa) greater(parts group, limit vec) gp {
	bits := GP32()
	if v.masks() {
		k := K()
		VPCMPGTW(limit, parts[0], k)
		KMOVD(k, bits)
		return bits
	}
	const inOrder = U8(0b11_01_10_00) // packing interleaves the halves of its operands
	above := v.with(VPCMPGTW, limit, parts)
	VPMOVMSKB(v.op(VPERMQ, inOrder, v.op(VPACKSSWB, above[1], above[0])), bits)
	return bits
}

// spreader mirrors kernel.spread for a whole row.
type spreader struct {
	denseArgs
	shift         func(...Op)
	width, mask   vec
	pending, last group
}

func (a denseArgs) newSpreader() spreader {
	s := spreader{denseArgs: a, mask: a.op(VPBROADCASTW, at(a.d, denseMask))}
	if a.masks() {
		s.shift, s.width = VPSRLVW, a.op(VPBROADCASTW, at(a.d, denseWidth))
	} else {
		s.shift, s.width = VPSRLW, XMM()
		VMOVQ(at(a.d, denseWidth), s.width)
	}
	for range row / a.width {
		s.pending, s.last = append(s.pending, a.zero()), append(s.last, a.zero())
	}
	return s
}

// add takes the patterns, if any, of the r-th row after the offset i.
func (s spreader) add(i gp, r int, patterns []Op) {
	for p, pending := range s.pending {
		s.shift(s.width, pending, pending)
		if patterns != nil {
			VPADDW(patterns[p], pending, pending)
		}
		cells := indexed(s.grid, i, 1, r*row+p*s.isa.width)
		before := s.op(VPSUBW, s.last[p], s.load(cells))
		VANDPD(s.mask, pending, s.last[p])
		VMOVUPD(s.op(VPADDW, s.last[p], before), cells)
	}
}

// finish lets the last patterns run out in the spare rows.
func (s spreader) finish() { loop(U32(denseSpan*row), row, func(i gp) { s.add(i, steps, nil) }) }

// newShuffler returns AVX2's way from the random bits of a row to its patterns. It packs the
// buckets into bytes, and looks up each byte of the limits and the patterns in two tables of 16.
func (a denseArgs) newShuffler() func(u []Mem) group {
	var tables [4][2]vec // by plane and half
	for plane := range tables {
		for half := range 2 {
			tables[plane][half] = a.vec()
			VBROADCASTI128(at(a.d, densePlanes+plane*32+half*16), tables[plane][half])
		}
	}
	low5 := a.word(0x1f * eachInt16)
	return func(u []Mem) group {
		bucket := a.op(VPACKUSWB, a.op(VANDPD, u[1], low5), a.op(VANDPD, u[0], low5))
		inSecond := a.op(VPSLLW, U8(3), bucket) // in the top bit of each byte
		lookUp := func(plane int) group {
			var bytes [2]vec
			for b := range bytes {
				bytes[b] = a.op(VPSHUFB, bucket, tables[plane+b][0])
				VPBLENDVB(inSecond, a.op(VPSHUFB, bucket, tables[plane+b][1]), bytes[b], bytes[b])
			}
			return group{a.op(VPUNPCKLBW, bytes[1], bytes[0]), a.op(VPUNPCKHBW, bytes[1], bytes[0])}
		}
		below := lookUp(0)
		for p, limit := range below {
			VPCMPGTW(u[p], limit, limit)
		}
		return a.pair(VANDPD, below, lookUp(2))
	}
}
