package main

import (
	"math"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
)

// LLRs in and LLRs out, with a frame in each lane.

// lowering runs body with a running minimum that starts and ends at field C.
func (m machine) lowering(body func(least vec)) {
	least := m.load(at(m.pointer("C")))
	body(least)
	m.store(at(m.pointer("C")), least)
}

func (m machine) input() {
	dst, src := m.pointer("Dst"), m.pointer("A")
	m.lowering(func(least vec) {
		repeat(m.field("Count"), func() {
			x := m.load(at(src))
			var likely, unlikely vec
			if m.maxLog { // a common factor changes no maximum, and leaving it out keeps whole numbers whole
				likely = m.integer(0)
				unlikely = m.sub(likely, m.abs(x))
			} else if odds := m.expNegAbs(x); m.log {
				likely = m.sub(m.integer(0), m.log1p(odds))
				unlikely = m.sub(likely, m.abs(x))
			} else {
				likely = m.div(m.float(1), m.add(odds, m.float(1)))
				unlikely = m.mul(likely, odds)
			}
			m.minTo(least, unlikely)
			one := m.less(x, m.integer(0))
			m.storePair(at(dst), m.blend(one, likely, unlikely), m.blend(one, unlikely, likely))
			ADDQ(U32(m.bytes), src)
			m.advance(dst)
		})
	})
}

// A combiner takes a path's metric into sums[1] where its bit is 1, and into
// sums[0] elsewhere.
type combiner func(one mask, sums pair, metric vec)

func (m machine) sumEither(one mask, sums pair, metric vec) {
	if !m.log {
		m.applyEither(bySize(m.lanes, VADDPS, VADDPD), one, sums[0], sums[1], metric)
		return
	}
	m.combineEither(one, sums, func(sum vec) { m.plusTo(sum, metric) })
}

func (m machine) maxEither(one mask, sums pair, metric vec) {
	if !m.log {
		m.applyEither(bySize(m.lanes, VMAXPS, VMAXPD), one, sums[0], sums[1], metric)
		return
	}
	m.combineEither(one, sums, func(sum vec) { VMAXPD(metric, sum, sum) })
}

func (m machine) combineEither(one mask, sums pair, update func(sum vec)) {
	sum := m.blend(one, sums[0], sums[1])
	update(sum)
	m.store(sums[0], m.blend(one, sum, sums[0]))
	m.store(sums[1], m.blend(one, sums[1], sum))
}

// listOutput writes finish(sums) − input for each bit, where sums begins as
// start() and takes in every path.
func (m machine) listOutput(start func() pair, combine combiner, finish func(pair) vec) {
	dst, metrics, words, input := m.pointer("Dst"), m.pointer("B"), m.pointer("D"), m.pointer("F")
	size, bit := m.field("Size"), m.firstBit()
	repeat(m.field("Count"), func() {
		sums := start()
		sweep(size, m.bytes, func(i gp) { combine(m.has(bit, row(words, i)), sums, m.load(row(metrics, i))) })
		m.store(at(dst), m.sub(finish(sums), at(input)))
		ADDQ(U32(m.bytes), dst)
		ADDQ(U32(m.bytes), input)
		m.nextBit(bit)
	})
}

func (m machine) softSCL() {
	channel, mass := m.pointer("A"), m.load(at(m.pointer("E")))
	m.lowering(func(least vec) {
		m.listOutput(func() pair {
			sums := pair{m.times(mass, at(channel)), m.times(mass, m.next(at(channel), 1))}
			m.advance(channel)
			return sums
		}, m.sumEither, func(sums pair) vec {
			m.minTo(least, m.min(sums[0], sums[1]))
			return m.llr(sums[0], sums[1])
		})
	})
}

func (m machine) listOnly(combine combiner) {
	m.listOutput(func() pair { return pair{m.zero(), m.zero()} }, combine, func(sums pair) vec {
		out := m.blend(m.equal(sums[0], m.zero()), m.llr(sums[0], sums[1]), m.float(math.Inf(-1)))
		return m.blend(m.equal(sums[1], m.zero()), out, m.float(math.Inf(1)))
	})
}

func (m machine) ratio() {
	dst, src, channel := m.pointer("Dst"), m.pointer("A"), m.pointer("B")
	m.lowering(func(least vec) {
		repeat(m.field("Count"), func() {
			x := m.loadPair(at(src))
			m.minTo(least, m.min(m.times(x[0], at(channel)), m.times(x[1], m.next(at(channel), 1))))
			m.store(at(dst), m.llr(x[0], x[1]))
			ADDQ(U32(m.bytes), dst)
			m.advance(src, channel)
		})
	})
}
