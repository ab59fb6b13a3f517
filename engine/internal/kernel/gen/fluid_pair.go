package main

import (
	. "github.com/mmcloughlin/avo/build"   //nolint:revive,staticcheck // avo is made to read like assembly
	. "github.com/mmcloughlin/avo/operand" //nolint:revive,staticcheck // likewise
	"github.com/mmcloughlin/avo/reg"
)

// pairUp mirrors kernel.pairUpGo.
func (v isa) pairUp() {
	v.text("pairUp", "pairUpGo", "(events, words []uint64, lengths []float64, perLength float64, tag uint64) int")
	words, n := sliceParam("words")
	events, lengths := Load(Param("events").Base(), GP64()), Load(Param("lengths").Base(), GP64())
	perLength, tag := v.op(VBROADCASTSD, param("perLength")), v.op(VBROADCASTSD, param("tag"))
	event := func(tick, tag vec) vec { return v.op(VORPD, tag, v.op(VPSLLQ, U8(tagBits), tick)) }
	tickOf := func(word vec) vec { return v.op(VPSRLQ, U8(64-tickBits), word) }
	loop(n, v.width/8, func(i gp) { // the ends overwrite what this writes too much
		VMOVUPD(event(tickOf(v.load(indexed(words, i, 8, 0))), tag), indexed(events, i, 8, 0))
	})

	endTag, ticksInBlock := v.op(VORPD, v.word(endBit), tag), v.word(1<<tickBits)
	shift, oneTick := v.float(1<<tickBits), v.float(1<<tickBits+1) // see kernel.WholeTicks
	next, late, keep := loadInt(n), zeroInt(), v.keeper()
	v.byVectors(n, func(i gp, valid reg.GPVirtual) {
		word, length := v.load(indexed(words, i, 8, 0)), v.load(indexed(lengths, i, 8, 0))
		ticks := v.op(VPSUBQ, shift, v.op(VMAXPD, oneTick, v.op(VADDPD, shift, v.op(VMULPD, perLength, length))))
		end := v.op(VPADDQ, ticks, tickOf(word))
		inside := v.signs(v.op(VPSUBQ, ticksInBlock, end))
		beyond := loadInt(inside)
		XORQ(U32(1<<(v.width/8)-1), beyond)
		if valid != nil {
			ANDQ(valid, inside)
			ANDQ(valid, beyond)
		}
		keep(inside, next, appended{event(end, endTag), at(events, 0)})
		keep(beyond, late, appended{word, at(words, 0)}, appended{length, at(lengths, 0)})
	})
	Store(late, ReturnIndex(0))
	leave()
}
