package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
)

// BCJR, with a frame in each lane.

// layer computes a trellis layer, two states at a time. It shows visit each
// state's offset, its parity and its two neighbours.
func (m machine) layer(visit func(i gp, parity int, neighbours pair)) {
	dst, table := m.pointer("Dst"), m.pointer("B")
	channel := m.loadPair(at(m.pointer("C")))
	size := m.field("Count")
	IMUL3Q(U32(m.bytes), size, size)
	sweep(size, 2*m.bytes, func(i gp) {
		for parity := range 2 {
			byZero, byOne := entry(at(table).Offset(8 * parity))
			x := pair{m.load(row(m.memory, byZero)), m.load(row(m.memory, byOne))}
			m.store(m.next(row(dst, i), parity), m.dot(x[0], channel[0], x[1], channel[1]))
			visit(i, parity, x)
		}
		ADDQ(U32(16), table)
	})
}

func (m machine) forward() { m.layer(func(gp, int, pair) {}) }

func (m machine) backward() {
	alphas := m.pointer("A")
	sums := m.noSums()
	m.layer(func(i gp, parity int, x pair) {
		alpha := m.load(m.next(row(alphas, i), parity))
		m.timesPlusBothTo(sums[parity], alpha, x)
	})
	m.storeSums(sums)
}

// storeSums merges two running sums, which were kept apart to hide latency.
func (m machine) storeSums(sums [2]pair) {
	m.plusEachTo(sums[0][:], sums[1][0], sums[1][1])
	m.storePair(at(m.pointer("D")), sums[0][0], sums[0][1])
}

func (m machine) forwardPairs() {
	dst, alphas, table := m.pointer("Dst"), m.pointer("A"), m.pointer("B")
	channel := m.loadPair(at(m.pointer("C")))
	m.eachEntry(table, func(i, j gp) {
		x := m.crossed(pair{m.load(row(alphas, i)), m.load(row(alphas, j))}, channel)
		m.storePair(at(dst), x[0], x[1])
		ADDQ(U32(2*m.bytes), dst)
	})
}

func (m machine) backwardPairs() {
	dst, alphas, table, later := m.pointer("Dst"), m.pointer("A"), m.pointer("B"), m.pointer("E")
	channel, sums := m.loadPair(at(m.pointer("C"))), m.noSums()
	m.eachEntry(table, func(i, j gp) {
		if m.log { // whose sums need the registers
			channel = m.loadPair(at(m.pointer("C")))
		}
		beta := m.loadPair(at(later))
		earlier := m.crossed(beta, channel)
		m.store(row(dst, i), earlier[0])
		m.store(row(dst, j), earlier[1])
		for k, state := range []gp{i, j} {
			if m.log {
				beta = m.loadPair(at(later))
			}
			alpha := m.load(row(alphas, state))
			m.timesPlusBothTo(sums[k], alpha, pair{beta[k], beta[1-k]})
		}
		ADDQ(U32(2*m.bytes), later)
	})
	m.storeSums(sums)
}
