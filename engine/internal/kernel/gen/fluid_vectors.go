package main

import (
	. "github.com/mmcloughlin/avo/build"   //nolint:revive,staticcheck // avo is made to read like assembly
	. "github.com/mmcloughlin/avo/operand" //nolint:revive,staticcheck // likewise
	"github.com/mmcloughlin/avo/reg"
)

// Steps on vectors of 64-bit lanes, which the routines for continuous time share.

// floatAbove is the predicate "greater than" of VCMPPD.
const floatAbove = U8(0x1e)

// byLane returns a constant that has f(i) in its 64-bit lane i.
func (v isa) byLane(f func(lane int) uint64) vec {
	data := GLOBL(label("byLane"), RODATA|NOPTR)
	for lane := range v.width / 8 {
		DATA(8*lane, U64(f(lane)))
	}
	return v.load(data)
}

// maskOf returns a new mask register that holds instruction(operands...).
func maskOf(instruction func(...Op), operands ...Op) reg.OpmaskVirtual {
	k := K()
	instruction(append(operands, k)...)
	return k
}

// maskBits returns a mask of eight lanes as a number.
func maskBits(k Op) reg.GPVirtual {
	r := GP64()
	KMOVB(k, r.As32())
	return r
}

// maskFrom is the inverse of maskBits.
func maskFrom(bits reg.GPVirtual) reg.OpmaskVirtual {
	k := K()
	KMOVB(bits.As32(), k)
	return k
}

// signs returns the sign bits of the lanes, as a number.
func (v isa) signs(x vec) reg.GPVirtual {
	if v.masks() {
		k := K()
		VPMOVQ2M(x, k)
		return maskBits(k)
	}
	r := GP64()
	VMOVMSKPD(x, r.As32())
	return r
}

// keeper returns a function that appends the lanes that have a bit to lists of `count` entries, and
// raises the count. It writes whole vectors, which is far quicker than compressing into memory.
func (v isa) keeper() func(bits reg.GPVirtual, count gp, lists ...appended) {
	var orders gp // AVX2 cannot compress, so it permutes
	if !v.masks() {
		orders = GP64()
		LEAQ(keepingOrders(), orders)
	}
	return func(bits reg.GPVirtual, count gp, lists ...appended) {
		var keep func(x vec) vec
		if v.masks() {
			k := maskFrom(bits)
			keep = func(x vec) vec {
				r := v.vec()
				VPCOMPRESSQ_Z(x, k, r)
				return r
			}
		} else {
			row := loadInt(bits)
			SHLQ(U8(5), row) // of 32 bytes
			order := v.load(indexed(orders, row, 1, 0))
			keep = func(x vec) vec {
				r := v.vec()
				VPERMD(x, order, r)
				return r
			}
		}
		for _, l := range lists {
			VMOVUPD(keep(l.lanes), l.list.Idx(count, 8))
		}
		addLanes(bits, count)
	}
}

// appended is a vector, and the list that some of its lanes go to.
type appended struct {
	lanes vec
	list  Mem
}

// keepingOrders returns a table that has, for each set of four lanes, the halves of those lanes.
func keepingOrders() Mem {
	table := GLOBL(label("orders"), RODATA|NOPTR)
	for set := range 16 {
		var kept []int
		for lane := range 4 {
			if set>>lane&1 == 1 {
				kept = append(kept, lane)
			}
		}
		for i, lane := range append(kept, 0, 0, 0, 0)[:4] {
			DATA(32*set+8*i, U64(2*lane|(2*lane+1)<<32))
		}
	}
	return table
}

// addLanes adds the number of lanes in a mask to a count.
func addLanes(bits reg.GPVirtual, count gp) {
	POPCNTL(bits.As32(), bits.As32())
	ADDQ(bits, count)
}

// byVectors runs body for each vector of n elements, from i on. For a last vector that is not full,
// `valid` has a bit for each element that is there; before that it is nil.
func (v isa) byVectors(n gp, body func(i gp, valid reg.GPVirtual)) {
	i, whole := zeroInt(), loadInt(n)
	top, rest, end := label("loop"), label("rest"), label("end")
	ANDQ(I8(-v.width/8), whole)
	JEQ(LabelRef(rest))
	align()
	Label(top)
	body(i, nil)
	ADDQ(U8(v.width/8), i)
	CMPQ(i, whole)
	JLT(LabelRef(top))
	Label(rest)
	left, valid := loadInt(n), zeroInt()
	SUBQ(i, left)
	JEQ(LabelRef(end))
	BTSQ(left, valid)
	DECQ(valid)
	body(i, valid)
	Label(end)
}

// lanesUp returns x moved up by n lanes of 64 bits, with the first n of `zero` below.
func (v isa) lanesUp(x, zero vec, n int) vec {
	if v.masks() {
		return v.op(VALIGNQ, U8(8-n), zero, x)
	}
	r, rotations := v.vec(), [...]U8{1: 0b10_01_00_11, 2: 0b01_00_11_10}
	VPBLENDD(U8(1<<(2*n)-1), zero, v.op(VPERMQ, rotations[n], x), r)
	return r
}

// running returns the running sums, or whatever the instruction gives, over the 64-bit lanes.
// Zero must be neutral to it.
func (v isa) running(instruction func(...Op), x, zero vec) vec {
	for n := 1; n < v.width/8; n *= 2 {
		x = v.op(instruction, v.lanesUp(x, zero, n), x)
	}
	return x
}

// lastLane returns a function that copies the last 64-bit lane of a vector to all.
func (v isa) lastLane() func(vec) vec {
	if !v.masks() {
		return func(x vec) vec { return v.op(VPERMQ, U8(0b11_11_11_11), x) }
	}
	last := v.word(7)
	return func(x vec) vec { return v.op(VPERMQ, x, last) }
}
