package main

import (
	. "github.com/mmcloughlin/avo/build"   //nolint:revive,staticcheck // avo is made to read like assembly
	. "github.com/mmcloughlin/avo/operand" //nolint:revive,staticcheck // likewise
)

func (v isa) rotate(x vec, n uint8, dst vec) {
	if v.masks() {
		VPROLQ(U8(n), x, dst)
		return
	}
	high := v.op(VPSLLQ, U8(n), x)
	VPSRLQ(U8(64-n), x, dst)
	VPOR(high, dst, dst)
}

// xoshiro is a Bundle in registers, in parts of one vector.
type xoshiro struct {
	isa
	bundle gp
	states [][4]vec
}

func (v isa) loadXoshiro(bundle gp) xoshiro {
	x := xoshiro{isa: v, bundle: bundle, states: make([][4]vec, row/v.width)}
	for part := range x.states {
		for word := range 4 {
			x.states[part][word] = v.load(at(bundle, word*row+part*v.width))
		}
	}
	return x
}

func (x xoshiro) store() {
	for part, s := range x.states {
		for word, state := range s {
			VMOVUPD(state, at(x.bundle, word*row+part*x.width))
		}
	}
}

// next is one step of xoshiro256++. The fourth word has the longest chain from step to step, so its
// instructions come first, where they need not wait for the others.
func (x xoshiro) next(part int) vec {
	s := x.states[part]
	mixed, out := x.op(VXORPD, s[1], s[3]), x.op(VPADDQ, s[0], s[3])
	x.rotate(mixed, 45, s[3])
	t := x.op(VPSLLQ, U8(17), s[1])
	if x.masks() {
		const xor3 = U8(0x96)
		VPTERNLOGQ(xor3, s[0], s[2], s[1])
		VPTERNLOGQ(xor3, s[0], t, s[2])
	} else {
		VXORPD(s[0], s[2], s[2])
		VXORPD(s[2], s[1], s[1])
		VXORPD(t, s[2], s[2])
	}
	x.rotate(out, 23, out)
	VPADDQ(s[0], out, out)
	VXORPD(mixed, s[0], s[0])
	return out
}

func (v isa) fill() {
	v.text("fill", "fillGo", "(w *Bundle, dst []uint64)")
	dst, n := Load(Param("dst").Base(), GP64()), Load(Param("dst").Len(), GP64())
	x := v.loadXoshiro(pointer("w"))
	loop(n, 8, func(i gp) {
		for part := range x.states {
			VMOVUPD(x.next(part), indexed(dst, i, 8, part*v.width))
		}
	})
	x.store()
	leave()
}
