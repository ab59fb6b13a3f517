package main

import (
	. "github.com/mmcloughlin/avo/build"   //nolint:revive,staticcheck // avo is made to read like assembly
	. "github.com/mmcloughlin/avo/operand" //nolint:revive,staticcheck // likewise
)

// What findBins leaves for addLines, for the beginning of each line: the content, its bin, and the
// floor of that. The ends of the lines are the same lists from their second entry, which is aligned.
const (
	countFrom   = pathScratch + 64 - 8
	countBins   = countFrom + 8*pathRoom + 64
	countFloors = countBins + 8*pathRoom + 64
)

// beginLine notes that line i + j begins at a content, given as its bits.
func beginLine(p, i gp, j int, content, bin, floors gp) {
	MOVQ(content, indexed(p, i, 8, countFrom+8*j))
	MOVQ(bin, indexed(p, i, 8, countBins+8*j))
	MOVQ(loadInt(indexed(floors, bin, 8, 0)), indexed(p, i, 8, countFloors+8*j))
}

// findBins mirrors bins.Index.Bin, and follows the heights. It compares floats by their bits, since
// none is negative.
func (v isa) findBins() {
	const cellShift = 49 // of package bins
	v.text("findBins", "the bins and heights of countGo", "(p *Path, guide *uint16, floors *float64)")
	p, guide, floors := pointer("p"), pointer("guide"), pointer("floors")
	bin, height, ended := loadInt(at(p, pathBin)), loadInt(at(p, pathHeight)), zeroInt()
	n, to, zero := loadInt(at(p, pathNLines)), loadInt(at(p, pathContent)), zeroInt()
	beginLine(p, zero, 0, to, bin, floors)
	loop(n, 1, func(i gp) {
		MOVQ(indexed(p, i, 8, pathTo), to)
		TESTQ(to, to)
		CMOVQMI(zero, to)
		MOVQ(to, bin)
		SHRQ(U8(cellShift), bin)
		MOVWLZX(indexed(guide, bin, 2, 0), bin.As32())
		ceiling, higher := indexed(floors, bin, 8, 8), label("higher")
		CMPQ(ceiling, to)
		Label(higher)
		ADCQ(U8(0), bin)
		CMPQ(ceiling, to)
		JCS(LabelRef(higher)) // only where extra levels crowd a cell
		beginLine(p, i, 1, to, bin, floors)

		CMPQ(bin, height)
		CMOVQGT(bin, height)
		MOVW(height.As16(), indexed(p, ended, 2, pathHeights))
		CMPQ(bin, U8(1))
		CMOVQCS(bin, height)
		ADCQ(U8(0), ended)
	})
	for j := range turns { // the lines that fill the last vector
		beginLine(p, n, j+1, to, bin, floors)
	}
	MOVQ(height, at(p, pathHeight))
	MOVQ(ended, at(p, pathNHeights))
	RET()
}

// findLowBins does the work of findBins in vectors, by a binary search among the lowest levels, whose
// tree fits eight registers. That is much quicker than gathering from the guide.
func (v isa) findLowBins() {
	const (
		leaves  = 64 // bins.TreeSize
		vectors = 4  // are searched in turns, since each step waits for the last
	)
	v.text("findLowBins", "findBinsAVX if it returns true, which it does if the tree has all bins",
		"(p *Path, tree, floors *float64) bool")
	p, nodes := pointer("p"), pointer("tree")
	n, zero, highest := loadInt(at(p, pathNLines)), v.zero(), v.zero()
	beginLine(p, zeroInt(), 0, loadInt(at(p, pathContent)), loadInt(at(p, pathBin)), pointer("floors"))
	last := v.op(VBROADCASTSD, indexed(p, n, 8, pathTo)) // of the lines that go nowhere
	for j := range vectors {
		VMOVUPD(last, indexed(p, n, 8, pathTo+j*v.width))
	}
	var tree group
	for j := range leaves / 8 {
		tree = append(tree, v.load(at(nodes, j*v.width)))
	}
	one, firstLeaf, withFill := v.word(1), v.word(leaves), GP64()
	LEAQ(at(n, turns), withFill)
	loop(withFill, 8*vectors, func(i gp) {
		var to, node, floor group
		for j := range vectors {
			to = append(to, v.op(VMAXPD, zero, v.load(indexed(p, i, 8, pathTo+j*v.width))))
			node, floor = append(node, v.op(VMOVAPD, one)), append(floor, v.zero())
		}
		for first := 1; first < leaves; first *= 2 {
			for j := range vectors {
				level := v.levelOfNode(tree, first, node[j])
				higher := maskOf(VCMPPD, floatAbove, level, to[j])
				VPADDQ(node[j], node[j], node[j])
				VPADDQ(one, node[j], higher, node[j])
				VMOVAPD(level, higher, floor[j])
			}
		}
		for j := range raise(highest, to) {
			VMOVUPD(to[j], indexed(p, i, 8, countFrom+8+j*v.width))
			VMOVUPD(v.op(VPSUBQ, firstLeaf, node[j]), indexed(p, i, 8, countBins+8+j*v.width))
			VMOVUPD(floor[j], indexed(p, i, 8, countFloors+8+j*v.width))
		}
	})
	beyond := maskOf(VCMPPD, floatAbove, v.op(VBROADCASTSD, at(nodes, 8*(leaves-1))), highest)
	found, end := GP8(), label("end")
	KORTESTB(beyond, beyond)
	SETEQ(found)
	Store(found, ReturnIndex(0))
	JNE(LabelRef(end))
	v.heights(p, n)
	Label(end)
	leave()
}

// levelOfNode looks up nodes from `first` to twice that. A permutation reads only the bits that it needs.
func (v isa) levelOfNode(tree group, first int, node vec) vec {
	amongSixteen := func(j int) vec {
		r := v.op(VMOVAPD, node)
		VPERMI2PD(tree[j+1], tree[j], r)
		return r
	}
	switch first {
	case 16:
		return amongSixteen(2)
	case 32:
		return v.op(VBLENDMPD, amongSixteen(6), amongSixteen(4), maskOf(VPTESTMQ, v.word(16), node))
	}
	return v.op(VPERMPD, tree[first/8], node)
}

// heights takes the running maximum of the bins, which starts anew at each bin 0, in lanes of 32 bits.
func (v isa) heights(p, n gp) {
	const lanes = 16
	lowHalves := v.byLane(func(lane int) uint64 { return uint64(4*lane) | uint64(4*lane+2)<<32 })
	zero, last := v.zero(), v.word((lanes-1)<<32|(lanes-1))
	height, ended := v.op(VPBROADCASTD, at(p, pathHeight)), zeroInt()
	loop(n, lanes, func(i gp) {
		most := v.load(indexed(p, i, 8, countBins+8))
		VPERMT2D(indexed(p, i, 8, countBins+8+v.width), lowHalves, most)
		empty, busy := maskOf(VPTESTNMD, most, most), maskOf(VPTESTMD, most, most)
		for step := 1; step < lanes; step *= 2 { // busy has the lanes that end `step` busy ones
			VPMAXSD(v.op(VALIGND, U8(lanes-step), zero, most), most, busy, most)
			if 2*step < lanes {
				shifted := K()
				KSHIFTLW(U8(step), busy, shifted)
				KANDW(shifted, busy, busy)
			}
		}
		// The lanes below the first empty one go on with the busy period of the vector before.
		bits, less, goingOn := GP64(), GP32(), K()
		KMOVW(empty, bits.As32())
		LEAL(at(bits, -1), less)
		KMOVW(less, goingOn)
		KANDNW(goingOn, empty, goingOn)
		VPMAXSD(height, most, goingOn, most)

		kept, words := v.vec(), YMM()
		VPCOMPRESSD_Z(v.op(VALIGND, U8(lanes-1), height, most), empty, kept)
		VPMOVDW(kept, words)
		VMOVDQU(words, indexed(p, ended, 2, pathHeights))
		addLanes(bits, ended)
		VPERMD(most, last, height)
	})
	// If the queue ends empty, each line that fills the last vector has counted as a busy period.
	final, filling, none := GP64(), loadInt(n), zeroInt()
	VMOVD(height.AsX(), final.As32())
	NEGQ(filling)
	ANDQ(U8(lanes-1), filling)
	TESTQ(final, final)
	CMOVQNE(none, filling)
	SUBQ(filling, ended)
	MOVQ(final, at(p, pathHeight))
	MOVQ(ended, at(p, pathNHeights))
}
