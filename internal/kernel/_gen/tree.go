package main

import (
	. "github.com/mmcloughlin/avo/build"

	"github.com/sisometer/sisometer/internal/kernel/op"
)

// The steps of successive cancellation.

func (m machine) check() {
	dst, a, b := m.pointer("Dst"), m.pointer("A"), m.pointer("B")
	sweep(m.field("Size"), m.bytes, func(i gp) {
		x := m.crossed(m.loadPair(pairs(a, i)), m.loadPair(pairs(b, i)))
		m.storePair(pairs(dst, i), x[0], x[1])
	})
}

func (m machine) bit(follow follower) {
	dst, a, b := m.pointer("Dst"), m.pointer("A"), m.pointer("B")
	words, ancestors := m.pointer("C"), m.pointer("D")
	size, shift, groupMask := m.field("Size"), m.field("Shift"), m.field("Mask")
	bit := m.firstBit()
	repeat(m.field("Count"), func() {
		sweep(size, m.bytes, func(i gp) {
			j := source(i, shift, groupMask)
			x := follow(row(ancestors, i), j, groupMask,
				pairs(a, j), m.next(pairs(a, j), 1), pairs(b, j), m.next(pairs(b, j), 1))
			u := m.has(bit, row(words, i))
			m.storePair(pairs(dst, i), m.times(m.blend(u, x[0], x[1]), x[2]), m.times(m.blend(u, x[1], x[0]), x[3]))
		})
		LEAQ(pairs(dst, size), dst)
		m.advance(a, b)
		m.nextBit(bit)
	})
}

func (m machine) join(follow follower) {
	dst, left, right, ancestors := m.pointer("Dst"), m.pointer("A"), m.pointer("B"), m.pointer("D")
	groupMask, shift := m.field("Mask"), m.spread(m.field("Shift"))
	sums := m.integer((1<<op.WordBits - 1) << op.AncestorBits)
	sweep(m.field("Size"), m.bytes, func(i gp) {
		j := source(i, nil, groupMask)
		word := follow(row(ancestors, i), j, groupMask, row(left, j))[0]
		r := m.and(sums, row(right, i))
		m.store(row(dst, i), m.xor3(word, r, m.shiftLeftBy(r, shift)))
	})
}

func (m machine) track(follow follower) {
	dst, parities, words := m.pointer("Dst"), m.pointer("A"), m.pointer("D")
	groupMask, column, bit := m.field("Mask"), m.value(), m.firstBit()
	sweep(m.field("Size"), m.bytes, func(i gp) {
		j, word := source(i, nil, groupMask), row(words, i)
		parity := follow(word, j, groupMask, row(parities, j))[0]
		m.applyWhere(bySize(m.lanes, VXORPS, VXORPD), m.has(bit, word), parity, column)
		m.store(row(dst, i), parity)
	})
}

func (m machine) frozen() {
	dst, parities, identity := m.pointer("Dst"), m.pointer("A"), m.pointer("B")
	shift, bit := m.spread(m.field("Shift")), m.firstBit()
	sweep(m.field("Size"), m.bytes, func(i gp) {
		u := m.shiftLeft(m.shiftRightBy(m.load(row(parities, i)), shift), op.AncestorBits)
		m.store(row(dst, i), m.andOr(u, bit, row(identity, i)))
	})
}
