package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"

	"github.com/sisometer/sisometer/internal/kernel/op"
)

// The reverse sweep of the adjoint decoder.

func (m machine) seed() {
	dst, src, tags, keeps := m.pointer("Dst"), m.pointer("A"), m.pointer("B"), m.pointer("C")
	frames, least, others := m.pointer("D"), m.pointer("E"), m.pointer("F")
	shift, groupMask := m.field("Shift"), m.field("Mask")
	weight, none := m.value(), m.zero()
	sweep(m.field("Size"), m.bytes, func(i gp) {
		j, keep := source(i, shift, groupMask), m.load(row(keeps, i))
		cut := m.follow(m.load(row(frames, i)), j, groupMask, row(least, j))[0]
		seed := m.blend(m.equal(keep, m.integer(0)), weight, none)
		for u, key := range m.keys(pairs(src, i), pairs(tags, i), keep) {
			m.store(m.next(pairs(dst, i), u), m.blend(m.less(key, cut), m.load(m.next(pairs(others, i), u)), seed))
		}
	})
}

func (m machine) checkBack() {
	a, b, back := m.pointer("A"), m.pointer("B"), m.pointer("C")
	byA, byB := m.pointer("Dst"), m.pointer("D")
	sweep(m.field("Size"), m.bytes, func(i gp) {
		d := m.loadPair(pairs(back, i))
		for _, side := range [][2]gp{{byA, b}, {byB, a}} {
			sum, other := m.loadPair(pairs(side[0], i)), m.loadPair(pairs(side[1], i))
			for x := range 2 {
				m.timesPlusTo(sum[x], d[0], other[x])
				m.timesPlusTo(sum[x], d[1], other[1-x])
			}
			m.storePair(pairs(side[0], i), sum[0], sum[1])
		}
	})
}

// descendants are the outputs of a bit step, as its reverse sees them.
type descendants struct {
	back, words gp
	bit         vec // the partial sum of the current element
}

// A collector returns, for the source vector at offset i, the sums of the
// derivatives by the pairs of its descendants that decided 0, and 1.
type collector func(d descendants, i gp) [2]pair

// bitBack sums over each path's descendants first, and then differentiates the
// bit step once.
func (m machine) bitBack(collect collector) {
	d := descendants{back: m.pointer("C"), words: m.pointer("E"), bit: m.firstBit()}
	a, byA, size := m.pointer("A"), m.pointer("Dst"), m.field("Size")
	// Both halves of an array, and of its derivatives, are equally far apart.
	half := m.field("B")
	SUBQ(m.field("A"), half)
	repeat(m.field("Count"), func() {
		sweep(size, m.bytes, func(i gp) {
			sums := collect(d, i)
			y := m.loadPair(row(a, half))
			m.storePair(at(byA), m.dot(sums[0][0], y[0], sums[1][1], y[1]), m.dot(sums[1][0], y[0], sums[0][1], y[1]))
			x := m.loadPair(at(a))
			m.storePair(row(byA, half), m.dot(sums[0][0], x[0], sums[1][0], x[1]), m.dot(sums[0][1], x[1], sums[1][1], x[0]))
			ADDQ(U32(2*m.bytes), a)
			ADDQ(U32(2*m.bytes), byA)
		})
		m.advance(d.back)
		m.nextBit(d.bit)
	})
}

func (m machine) noSums() [2]pair { return [2]pair{{m.zero(), m.zero()}, {m.zero(), m.zero()}} }

// take adds in the lanes whose tag, an ancestor and a decision, is the source's.
func (m machine) take(sums [2]pair, self pair, tag vec, derivative func(x int) vec) {
	zero, one := m.equal(tag, self[0]), m.adder(m.equal(tag, self[1]))
	for x := range 2 {
		d := derivative(x)
		m.plusWhere(zero, sums[0][x], d)
		one(sums[1][x], d)
	}
}

func (m machine) collectByTable(d descendants, i gp) [2]pair {
	sums, first := m.noSums(), source(i, nil, m.field("Mask"))
	table := m.pointer("F")
	repeat(m.field("Fan"), func() {
		j, lanes := entry(at(table))
		ADDQ(first, j)
		permutation := m.permutation(m.load(row(m.memory, lanes)))
		self := m.load(row(m.pointer("G"), i))
		tag := m.and(m.permute(permutation, row(d.words, j)), m.or(d.bit, m.integer(1<<op.AncestorBits-1)))
		m.take(sums, pair{self, m.or(self, d.bit)}, tag, func(x int) vec { return m.permute(permutation, m.next(pairs(d.back, j), x)) })
		ADDQ(U32(8), table)
	})
	return sums
}

func (m machine) collectInVector(n int) collector {
	return func(d descendants, i gp) [2]pair {
		sums, self := m.noSums(), m.load(m.table(func(lane int) int { return lane }))
		selves := pair{self, m.or(self, d.bit)}
		tags := m.exchanged(m.and(m.or(d.bit, m.integer(1<<op.AncestorBits-1)), row(d.words, i)), n)
		back := m.loadPair(pairs(d.back, i))
		derivatives := [2]func(int) vec{m.exchanged(back[0], n), m.exchanged(back[1], n)}
		for r := range n {
			m.take(sums, selves, tags(r), func(x int) vec { return derivatives[x](r) })
		}
		return sums
	}
}

func (m machine) collectAll(d descendants, i gp) [2]pair {
	sums, j := m.noSums(), GP64()
	SHLXQ(m.field("Shift"), i, j)
	repeat(m.field("Fan"), func() {
		one := m.has(d.bit, row(d.words, j))
		for x := range 2 {
			m.sumEither(one, pair{sums[0][x], sums[1][x]}, m.load(m.next(pairs(d.back, j), x)))
		}
		ADDQ(U32(m.bytes), j)
	})
	return sums
}
