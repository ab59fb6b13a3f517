package main

import (
	. "github.com/mmcloughlin/avo/build"   //nolint:revive,staticcheck // avo is made to read like assembly
	. "github.com/mmcloughlin/avo/operand" //nolint:revive,staticcheck // likewise
	"github.com/mmcloughlin/avo/reg"
)

// The steps of the sort: rank, firstPlaces and place are a counting sort, and exchange orders the
// keys within each bucket.

// eachKey runs body with each key and its bucket. The key is number i + j, where j is a constant.
func eachKey(body func(i gp, j int, key, bucket reg.GPVirtual)) {
	const unrolled = 4 // keys that share the loop's own instructions
	keys, n := sliceParam("keys")
	Load(Param("shift"), reg.RCX)
	i := zeroInt()
	for _, size := range []int{unrolled, 1} {
		top, test, last := label("loop"), label("test"), GP64()
		LEAQ(at(n, -size), last)
		JMP(LabelRef(test))
		align()
		Label(top)
		for j := range size {
			key := loadInt(indexed(keys, i, 8, 8*j))
			bucket := loadInt(key)
			SHRQ(reg.CL, bucket)
			body(i, j, key, bucket)
		}
		ADDQ(U8(size), i)
		Label(test)
		CMPQ(i, last)
		JLE(LabelRef(top))
	}
}

func loadUint16(m Mem) reg.GPVirtual {
	r := GP64()
	MOVWLZX(m, r.As32())
	return r
}

func (v isa) rank() {
	v.text("rank", "Sorter.count, and notes the count that each key finds",
		"(keys []uint64, shift uint, counts, ranks *uint16)")
	counts, ranks := pointer("counts"), pointer("ranks")
	eachKey(func(i gp, j int, _, bucket reg.GPVirtual) {
		count := loadUint16(indexed(counts, bucket, 2, 0))
		MOVW(count.As16(), indexed(ranks, i, 2, 2*j))
		INCL(count.As32())
		MOVW(count.As16(), indexed(counts, bucket, 2, 0))
	})
	RET()
}

func (v isa) place() {
	v.text("place", "Sorter.place, with the ranks in place of counting again",
		"(keys []uint64, shift uint, first, ranks *uint16, sorted *uint64)")
	first, ranks, sorted := pointer("first"), pointer("ranks"), pointer("sorted")
	eachKey(func(i gp, j int, key, bucket reg.GPVirtual) {
		place := loadUint16(indexed(first, bucket, 2, 0))
		ADDW(indexed(ranks, i, 2, 2*j), place.As16())
		MOVQ(key, indexed(sorted, place, 8, 0))
	})
	RET()
}

// firstPlaces sums the four counts within each 64-bit lane, and then over the lanes.
func (v isa) firstPlaces() {
	v.text("firstPlaces", "the running sum in sortGo", "(counts []uint16)")
	counts, n := sliceParam("counts")
	// A shuffle of bytes, within 16, that copies the last count of each lane to its four.
	lastCount := v.byLane(func(lane int) uint64 { return [2]uint64{0x0706070607060706, 0x0f0e0f0e0f0e0f0e}[lane%2] })
	before, zero, last := v.zero(), v.zero(), v.lastLane()
	loop(n, v.width/2, func(i gp) {
		own := v.load(indexed(counts, i, 2, 0))
		sums := v.op(VPADDW, v.op(VPSLLQ, U8(16), own), own)
		sums = v.op(VPADDW, v.op(VPSLLQ, U8(32), sums), sums)
		ofLane := v.op(VPSHUFB, lastCount, sums)
		upToLane := v.running(VPADDW, ofLane, zero)
		inVector := v.op(VPADDW, v.op(VPSUBW, ofLane, v.op(VPSUBW, own, sums)), upToLane)
		VMOVUPD(v.op(VPADDW, before, inVector), indexed(counts, i, 2, 0))
		VPADDW(last(upToLane), before, before)
	})
	leave()
}

// ordered returns the lesser and the larger key of each lane.
func (v isa) ordered(a, b vec) (lesser, larger vec) {
	if v.masks() {
		return v.op(VPMINSQ, a, b), v.op(VPMAXSQ, a, b)
	}
	above := v.vec()
	VPCMPGTQ(b, a, above)
	lesser, larger = v.vec(), v.vec()
	VBLENDVPD(above, b, a, lesser)
	VBLENDVPD(above, a, b, larger)
	return lesser, larger
}

// pairBefore returns a function that gives each pair of exchange the key x of the pair before. The
// first pair gets it from the last call, through `carry`.
func (v isa) pairBefore() func(x, carry vec) vec {
	// Unpacking puts the pairs of the first vector in the even lanes, and those of the second in the odd.
	// So the pair before is two lanes down, but for the first of each vector.
	lanes := v.width / 8
	from := func(lane int) int { return append([]int{lanes - 1, lanes - 2}, 0, 1, 2, 3, 4, 5)[lane] }
	if v.masks() {
		index := v.byLane(func(lane int) uint64 { return uint64(from(lane) + lanes*min(lane, 1)) })
		return func(x, carry vec) vec {
			r := v.op(VMOVAPD, carry)
			VPERMT2Q(x, index, r)
			VMOVAPD(x, carry)
			return r
		}
	}
	return func(x, carry vec) vec {
		r, moved := v.vec(), v.op(VPERMQ, U8(from(0)|from(1)<<2|from(2)<<4|from(3)<<6), x)
		VPBLENDD(U8(0b11), carry, moved, r)
		VMOVAPD(moved, carry)
		return r
	}
}

// exchange is an odd-even transposition sort, cut short, with all its rounds in one pass. Keys go in
// pairs. Each round takes the second key of a pair to the next pair, and puts that in order. So the keys
// move up by one place a round, and zeros come in below.
func (v isa) exchange() {
	const rounds = 6 // kernel.exchanges
	v.text("exchange", "insert, if it returns true, but moves the keys up by `exchanges` places", "(keys []uint64) bool")
	keys, n := sliceParam("keys")
	before, disorder := v.pairBefore(), v.zero()
	var carries [rounds + 1]vec
	for i := range carries {
		carries[i] = v.zero()
	}
	loop(n, v.width/4, func(i gp) {
		a, b := v.load(indexed(keys, i, 8, 0)), v.load(indexed(keys, i, 8, v.width))
		first, second := v.op(VPUNPCKLQDQ, b, a), v.op(VPUNPCKHQDQ, b, a)
		for _, carry := range carries[:rounds] {
			first, second = v.ordered(before(second, carry), first)
		}
		VMOVUPD(v.op(VPUNPCKLQDQ, second, first), indexed(keys, i, 8, 0))
		VMOVUPD(v.op(VPUNPCKHQDQ, second, first), indexed(keys, i, 8, v.width))
		// Keys have 63 bits, so a step down from one pair to the next sets the sign.
		VORPD(v.op(VPSUBQ, before(second, carries[rounds]), first), disorder, disorder)
	})
	signs, sorted := v.signs(disorder), GP8()
	TESTQ(signs, signs)
	SETEQ(sorted)
	Store(sorted, ReturnIndex(0))
	leave()
}
