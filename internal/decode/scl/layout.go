package scl

import (
	"math/bits"

	"github.com/sisometer/sisometer/internal/kernel"
	"github.com/sisometer/sisometer/internal/kernel/op"
)

// layout places the paths of a batch in vectors.
//
// A block is one vector's worth of frames, and its lists fill `paths` vectors.
// They have two arrangements, a transposition apart:
//
//   - By frame: vector p holds path p of every frame. Sorting needs this.
//   - By path: a frame's paths lie side by side, `span` to a vector and over
//     `groups` vectors. The tree uses this, since following an ancestor then
//     costs one permutation, however long the list.
type layout struct {
	*kernel.Builder
	list     uint32 // the list size
	paths    uint32 // list, rounded up to a power of two
	pathBits uint16 // log₂ of paths
	span     uint32 // the paths of one frame that fit a vector
	groups   uint32 // the vectors that one frame's paths take: paths/span
	blocks   uint32 // in a batch
	v        uint32 // the bytes of a vector
	slots    uint32 // the vectors of a row

	// Three constant rows of words, by their offsets. In identity, each path is its own
	// ancestor, as at the start. In lanes, each lane names itself. frames is for the
	// arrangement by path: each lane names the lane that its frame has in the arrangement
	// by frame, so that following it copies a frame's value to all of its paths.
	identity, lanes, frames uint32
	// scratch marks the rows that hold temporary values, and free has those of them that
	// are no longer needed and can be handed out again.
	scratch map[uint32]bool
	free    []uint32
}

func newLayout(b *kernel.Builder, list, n int) *layout {
	l := &layout{Builder: b, list: uint32(list), v: b.VectorBytes(), scratch: map[uint32]bool{}}
	l.pathBits = uint16(bits.Len32(l.list - 1))
	l.paths = 1 << l.pathBits
	l.span = min(l.paths, b.Lanes())
	l.groups = l.paths / l.span
	l.blocks = blocksFor(b.Format, l.paths, n)
	l.slots = l.blocks * l.paths
	l.identity = l.words(l.self)
	l.lanes = l.words(func(_, lane uint32) uint32 { return lane })
	l.frames = l.words(func(slot, lane uint32) uint32 { return lane&^(l.span-1) | slot%l.paths/l.groups })
	return l
}

// blocksFor picks the batch: enough vectors in a row to hide the latency of
// pruning, and few enough that the tree stays in cache.
func blocksFor(f kernel.Format, paths uint32, n int) uint32 {
	vectors := uint32(8)
	if f.ISA == kernel.Portable {
		vectors = 32
	} else if f.ISA == kernel.NEON {
		vectors = 16
	} else if n > 256 {
		vectors = 4
	}
	return min(max(vectors/paths, 1), 64/f.Lanes())
}

// self returns the number by which an ancestor field names a lane.
func (l *layout) self(slot, lane uint32) uint32 { return slot%l.groups*l.span + lane }

// path returns the place of a lane in its frame's list.
func (l *layout) path(slot, lane uint32) uint32 { return l.self(slot, lane) % l.paths }

func (l *layout) words(value func(slot, lane uint32) uint32) uint32 {
	return l.Constant(l.slots, func(slot, lane uint32) uint64 { return uint64(value(slot, lane)) })
}

func (l *layout) rowBytes() uint32 { return l.slots * l.v }

// newRow returns a row that release can hand on.
func (l *layout) newRow() uint32 {
	if n := len(l.free); n > 0 {
		row := l.free[n-1]
		l.free = l.free[:n-1]
		return row
	}
	row := l.Alloc(l.rowBytes())
	l.scratch[row] = true
	return row
}

func (l *layout) release(rows ...uint32) {
	for _, row := range rows {
		if l.scratch[row] {
			l.free = append(l.free, row)
		}
	}
}

// following completes an op that follows the ancestors in a row of words.
func (l *layout) following(o op.Op, wide op.Code, words uint32) op.Op {
	o.D, o.Size, o.Mask = words, l.rowBytes(), -(l.groups * l.v)
	if l.groups > 1 {
		o.Code = wide
	}
	return l.near(o)
}

// near returns the Near form of an op, if it has one and the list is short enough.
func (l *layout) near(o op.Op) op.Op {
	if near, found := nearForms[o.Code]; found && l.HasNear() && l.paths <= 4 {
		o.Code = near
	}
	return o
}

var nearForms = map[op.Code]op.Code{op.Bit: op.BitNear, op.Join: op.JoinNear}

// spreading completes an op whose source has one lane for each frame.
func (l *layout) spreading(o op.Op) op.Op {
	o.D, o.Size, o.Shift, o.Mask = l.frames, l.rowBytes(), l.pathBits, -l.v
	return l.near(o)
}

// arrangement returns the tiles of one group of rows whose vectors are `gap`
// vectors apart: 1 in a row, and 2 for either half of a pair row.
type arrangement func(at, gap, group uint32) kernel.Strided

func (l *layout) byPath(at, gap, group uint32) kernel.Strided {
	return kernel.Strided{At: at + group*gap*l.v, Tile: l.paths * gap * l.v, Step: l.groups * gap * l.v}
}

func (l *layout) byFrame(at, gap, group uint32) kernel.Strided {
	return kernel.Strided{At: at + group*l.span*gap*l.v, Tile: l.paths * gap * l.v, Step: gap * l.v}
}

// transposeTarget reserves room for a row in the other arrangement. With one
// path to a vector, the two are the same.
func (l *layout) transposeTarget(row uint32) uint32 {
	if l.span == 1 {
		return row
	}
	return l.Alloc(l.rowBytes())
}

// rearrange emits the transposition of a row.
func (l *layout) rearrange(dst uint32, to arrangement, src uint32, from arrangement) {
	for g := uint32(0); g < l.groups && dst != src; g++ {
		l.Transpose(l.span, l.blocks, to(dst, 1, g), from(src, 1, g), 0)
	}
}

// framed returns a row, which is by path, by frame.
func (l *layout) framed(row uint32) uint32 {
	out := l.transposeTarget(row)
	l.rearrange(out, l.byFrame, row, l.byPath)
	return out
}
