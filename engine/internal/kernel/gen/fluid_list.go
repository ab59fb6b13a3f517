package main

import (
	. "github.com/mmcloughlin/avo/build"   //nolint:revive,staticcheck // avo is made to read like assembly
	. "github.com/mmcloughlin/avo/operand" //nolint:revive,staticcheck // likewise
	"github.com/mmcloughlin/avo/reg"
)

const listSignature = "(p *Path, events []uint64, effects *Effects) float64"

// list mirrors kernel.listGo, an event at a time.
func (v isa) list() {
	v.text("list", "listGo", listSignature)
	p, effects := pointer("p"), pointer("effects")
	events, n := sliceParam("events")
	now, perDrift := loadFloat(at(p, pathNow)), loadFloat(at(p, pathPerDrift))
	sum, least, zero := loadFloat(at(p, pathContent)), zeroFloat(), zeroFloat()
	drift, lines, marks, busy := loadInt(at(p, pathDrift)), zeroInt(), zeroInt(), zeroInt()
	toFloat := func(whole gp) vec {
		r := XMM()
		VCVTSI2SDQ(whole, zero, r)
		return r
	}
	isIdle := func() reg.GPVirtual {
		r := zeroInt()
		CMPQ(drift, at(p, pathIdle))
		SETEQ(r.As8())
		return r
	}
	idle := isIdle()
	VUCOMISD(zero, sum)
	SETHI(busy.As8())
	loop(n, 1, func(i gp) {
		event := loadInt(indexed(events, i, 8, 0))
		whole := loadInt(event)
		SHRQ(U8(tagBits), whole)
		tick := toFloat(whole)
		span := scalar(VSUBSD, now, tick)
		VMOVAPD(tick, now)
		change := scalar(VMULSD, span, scalar(VMULSD, perDrift, toFloat(drift)))
		VADDSD(change, sum, sum)
		to := scalar(VMAXSD, scalar(VSUBSD, least, sum), change)
		VMINSD(least, sum, least)
		VMOVSD(to, indexed(p, lines, 8, pathTo))
		VMOVSD(span, indexed(p, lines, 8, pathSpan))
		filled := zeroInt()
		VUCOMISD(zero, to)
		SETHI(filled.As8())
		ORQ(filled, busy)
		ADDQ(busy, lines)
		MOVQ(filled, busy)

		MOVQ(event, indexed(p, marks, 8, pathMarks)) // overwritten unless it is a mark
		VMOVSD(to, indexed(p, marks, 8, pathMarkContent))
		ANDQ(U32(1<<tagBits-1), event)
		ADDQ(indexed(effects, event, 8, 0), drift)
		idleNow := isIdle()
		XORQ(idleNow, idle)
		ADDQ(idle, marks)
		MOVQ(idleNow, idle)
	})
	MOVQ(lines, at(p, pathNLines))
	MOVQ(marks, at(p, pathNMarks))
	MOVQ(drift, at(p, pathDrift))
	VMOVSD(now, at(p, pathNow))
	Store(scalar(VSUBSD, at(p, pathContent), sum), ReturnIndex(0))
	RET()
}

// What the first loop of listWide leaves for the second: for each event a span and a change of the
// content, and at the first of each eight the mask of those that leave no burst on.
const (
	listSpans   = pathScratch
	listChanges = listSpans + 8*pathRoom
	listIdle    = listChanges + 8*pathRoom
)

// listWide mirrors kernel.listGo, eight events at a time, for at most eight sources. It has two loops,
// since the CPU overlaps more rounds of a short one.
func (v isa) listWide() {
	v.text("list", "listGo, for at most 8 sources", listSignature)
	p := pointer("p")
	events, n := sliceParam("events")
	wasIdle := zeroInt()
	CMPQ(loadInt(at(p, pathDrift)), at(p, pathIdle))
	SETEQ(wasIdle.As8())
	v.listChanges(p, events, n)
	v.listLines(p, events, n, wasIdle)
	leave()
}

// listChanges follows the drift, which is whole, so that the order of its sums does not matter.
func (v isa) listChanges(p, events, n gp) {
	broadcast := func(offset int) vec { return v.op(VBROADCASTSD, at(p, offset)) }
	ticks, drift := broadcast(pathNow), broadcast(pathDrift)
	idle, perDrift := broadcast(pathIdle), broadcast(pathPerDrift)
	rates, zero, last := v.load(at(pointer("effects"), 0)), v.zero(), v.lastLane()
	pause, end := v.word(pauseTag), v.word(endBit)
	pauseBit := v.word((pauseTag + 1) / 2) // none of the first sources has it
	v.byVectors(n, func(i gp, valid reg.GPVirtual) {
		var event vec
		if valid == nil {
			event = v.load(indexed(events, i, 8, 0))
		} else { // fill up with pauses at the last tick, which change nothing
			event = v.op(VPORQ, pause, v.op(VBROADCASTSD, indexed(events, n, 8, -8)))
			VMOVUPD(indexed(events, i, 8, 0), maskFrom(valid), event)
		}
		tick := v.op(VCVTQQ2PD, v.op(VPSRLQ, U8(tagBits), event))
		span := v.op(VSUBPD, v.op(VALIGNQ, U8(7), ticks, tick), tick)
		VMOVAPD(tick, ticks)

		effect := v.vec()
		VPERMQ_Z(rates, event, maskOf(VPTESTNMQ, pauseBit, event), effect) // by the last 3 bits
		VPSUBQ(effect, zero, maskOf(VPTESTMQ, end, event), effect)
		after := v.op(VPADDQ, drift, v.running(VPADDQ, effect, zero))
		before := v.op(VPSUBQ, effect, after)
		VMOVAPD(last(after), drift)

		VMOVUPD(span, indexed(p, i, 8, listSpans))
		VMOVUPD(v.op(VMULPD, span, v.op(VMULPD, perDrift, v.op(VCVTQQ2PD, before))), indexed(p, i, 8, listChanges))
		KMOVB(maskOf(VPCMPEQQ, idle, after), indexed(p, i, 1, listIdle))
	})
	VMOVSD(last(ticks).AsX(), at(p, pathNow))
	VMOVSD(drift.AsX(), at(p, pathDrift))
}

// listLines follows the content. Its sums are rounded, so it adds the changes one by one, in all lanes,
// and each lane keeps the sum that its own event finds.
func (v isa) listLines(p, events, n, wasIdle gp) {
	sum, least, zero, last := v.op(VBROADCASTSD, at(p, pathContent)), v.zero(), v.zero(), v.lastLane()
	lines, marks, wasBusy, keep := zeroInt(), zeroInt(), zeroInt(), v.keeper()
	VUCOMISD(zero.AsX(), sum.AsX())
	SETHI(wasBusy.As8())
	var fromLane [8]vec // all bits set, from that lane on
	for j := 1; j < len(fromLane); j++ {
		fromLane[j] = v.byLane(func(lane int) uint64 { return uint64(int64(j-1-lane) >> 63) })
	}
	v.byVectors(n, func(i gp, valid reg.GPVirtual) {
		found := v.op(VMOVAPD, sum)
		for j := range fromLane {
			if j > 0 {
				const secondIfThird = U8(0xd8) // and else the first
				VPTERNLOGQ(secondIfThird, fromLane[j], sum, found)
			}
			VADDPD_BCST(indexed(p, i, 8, listChanges+8*j), sum, sum)
		}
		change, leastHere := v.load(indexed(p, i, 8, listChanges)), v.op(VMINPD, least, v.running(VMINPD, found, zero))
		to := v.op(VMAXPD, v.op(VSUBPD, leastHere, v.op(VADDPD, change, found)), change)
		VMOVAPD(last(leastHere), least)

		// withEarlier joins each bit of a mask with that of the event before, which `carry` has for the first.
		withEarlier := func(join func(a, b Op), bits, carry gp) reg.GPVirtual {
			r := GP64()
			LEAQ(indexed(carry, bits, 2, 0), r)
			join(bits, r)
			MOVQ(bits, carry)
			SHRQ(U8(7), carry)
			if valid == nil {
				MOVBLZX(r.As8(), r.As32())
			} else {
				ANDQ(valid, r)
			}
			return r
		}
		kept := withEarlier(ORQ, maskBits(maskOf(VCMPPD, floatAbove, zero, to)), wasBusy)
		keep(kept, lines, appended{to, at(p, pathTo)}, appended{v.load(indexed(p, i, 8, listSpans)), at(p, pathSpan)})

		idle := GP64()
		MOVBLZX(indexed(p, i, 1, listIdle), idle.As32())
		marked := withEarlier(XORQ, idle, wasIdle)
		event := v.vec()
		if valid == nil {
			VMOVUPD(indexed(events, i, 8, 0), event)
		} else {
			VMOVUPD_Z(indexed(events, i, 8, 0), maskFrom(valid), event)
		}
		keep(marked, marks, appended{event, at(p, pathMarks)}, appended{to, at(p, pathMarkContent)})
	})
	MOVQ(lines, at(p, pathNLines))
	MOVQ(marks, at(p, pathNMarks))
	net := XMM()
	VSUBSD(at(p, pathContent), sum.AsX(), net)
	Store(net, ReturnIndex(0))
}
