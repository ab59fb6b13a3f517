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
	endTag, one := v.op(VPORQ, v.word(endBit), tag), v.word(1)
	shift, ticksInBlock := v.float(1<<tickBits), v.word(1<<tickBits)
	event := func(tick, tag vec) vec { return v.op(VPORQ, tag, v.op(VPSLLQ, U8(tagBits), tick)) }
	next, late := loadInt(n), zeroInt()
	byEights(n, func(i gp, valid reg.GPVirtual) {
		word, length := v.load(indexed(words, i, 8, 0)), v.load(indexed(lengths, i, 8, 0))
		ticks := v.op(VPMAXUQ, one, v.op(VPSUBQ, shift, v.op(VADDPD, shift, v.op(VMULPD, perLength, length))))
		start := v.op(VPSRLQ, U8(64-tickBits), word)
		end := v.op(VPADDQ, ticks, start)
		var only []Op // the lanes that have a burst, if not all
		if valid != nil {
			only = []Op{maskFrom(valid)}
		}
		VMOVUPD(append(append([]Op{event(start, tag)}, only...), indexed(events, i, 8, 0))...)

		const below, notBelow = U8(1), U8(5)
		inside := maskOf(VPCMPUQ, append([]Op{below, ticksInBlock, end}, only...)...)
		keepLanes(event(end, endTag), inside, indexed(events, next, 8, 0))
		addLanes(maskBits(inside), next)

		beyond := maskOf(VPCMPUQ, append([]Op{notBelow, ticksInBlock, end}, only...)...)
		keepLanes(word, beyond, indexed(words, late, 8, 0))
		keepLanes(length, beyond, indexed(lengths, late, 8, 0))
		addLanes(maskBits(beyond), late)
	})
	Store(late, ReturnIndex(0))
	leave()
}
