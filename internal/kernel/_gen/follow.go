package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"

	"github.com/sisometer/sisometer/internal/kernel/op"
)

// The paths of a frame lie side by side in the lanes, so following an ancestor is a permutation.

// A follower returns each source as the ancestors in the given words see it. The sources
// are indexed by j, which it destroys, and groupMask is the op's Mask.
type follower func(words Op, j, groupMask gp, sources ...Mem) []vec

func (m machine) follow(words Op, _, _ gp, sources ...Mem) []vec {
	permutation := m.permutation(m.load(words))
	out := make([]vec, len(sources))
	for s, source := range sources {
		out[s] = m.permute(permutation, source)
	}
	return out
}

// followNear stays within groups of four lanes, which many x86 processors do several times as fast.
func (m machine) followNear(words Op, _, _ gp, sources ...Mem) []vec {
	ancestors := m.load(words)
	out := make([]vec, len(sources))
	for s, source := range sources {
		out[s] = m.binary(VPERMILPS, m.load(source), ancestors)
	}
	return out
}

// followWide tries every vector of the frame's list in turn, unless a vector has so few lanes
// that it is quicker to load each.
func (m machine) followWide(words Op, j, groupMask gp, sources ...Mem) []vec {
	if m.size == 8 && !m.avx512() {
		return m.followByLanes(words.(Mem), j, sources)
	}
	out, word := m.follow(words, j, groupMask, sources...), m.load(words)
	permutation := m.permutation(word)
	wanted := m.and(word, m.integer(uint64(1<<op.AncestorBits-m.count())))
	step := m.integer(uint64(m.count()))
	ADDQ(U32(m.bytes), j)
	top, rest := newLabel("group"), GP64()
	Label(top)
	bySize(m.lanes, VPSUBD, VPSUBQ)(step, wanted, wanted)
	here := m.equal(wanted, m.integer(0))
	for s, source := range sources {
		m.permuteWhere(here, out[s], permutation, source)
	}
	ADDQ(U32(m.bytes), j)
	ANDNQ(j, groupMask, rest)
	JNZ(LabelRef(top))
	return out
}

func (m machine) followByLanes(words Mem, j gp, sources []Mem) []vec {
	out := make([]vec, len(sources))
	for lane := range m.count() {
		index := GP64()
		MOVWLZX(words.Offset(8*lane), index.As32())
		scale := 8 / sources[0].Scale
		if sources[0].Scale == 2 { // in a pair row, each vector before the ancestor's counts twice
			earlier := copyOf(index)
			ANDQ(I32(int32(-m.count())), earlier)
			ADDQ(earlier, index)
		}
		LEAQ(Mem{Base: j, Index: index, Scale: scale}, index)
		for s, source := range sources {
			source.Index = index
			out[s] = m.withLane(out[s], lane, source)
		}
	}
	return out
}

// withLane returns x with a double from memory in one lane. Lane 0 comes first, with no x.
func (l lanes) withLane(x vec, lane int, from Mem) vec {
	switch {
	case l.neon() && lane == 0:
		return l.loadHalf(from)
	case l.neon():
		return l.binary(VUNPCKLPD, x, l.loadHalf(from))
	case lane == 0:
		return l.broadcast(from)
	}
	VBLENDPD(U8(1<<lane), l.broadcast(from), x, x)
	return x
}

// loadHalf loads 8 bytes into a 128-bit vector.
func (lanes) loadHalf(from Mem) vec {
	out := XMM()
	VMOVSD(from, out)
	return out
}

// source returns (i>>shift)&mask. A nil shift is none.
func source(i, shift, mask gp) gp {
	j := GP64()
	if shift == nil {
		MOVQ(i, j)
	} else {
		SHRXQ(shift, i, j)
	}
	ANDQ(mask, j)
	return j
}
