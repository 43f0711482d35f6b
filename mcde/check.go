package mcde

import (
	"cmp"
	"context"
	"math/rand/v2"

	"github.com/sisometer/sisometer/internal/gf2"
	"github.com/sisometer/sisometer/internal/kernel"
	"github.com/sisometer/sisometer/internal/run/frames"
	"github.com/sisometer/sisometer/internal/run/message"
)

// check is the copies of one check of a protograph. Within a block its values lie node after node, as
// a decoder takes them. On the fast path for parity checks they lie position after position.
type check struct {
	*lifted
	blocks blocks
	// bits has the variable at each position, and slots that edge's row among the variable's messages.
	bits, slots []int
	// component is the index of its decoders, or −1 for the fast path.
	component int
	// from has each value's place in sums, and to is its inverse.
	from, to []uint32
	channel  []float32
	sent     gf2.Vec
	// turn rotates the permutations. Under the protocols that reshuffle, it is new at each decoding.
	turn uint64
	half halfIteration
	last Step
}

// place returns where a node's value at a position lies.
func (c *check) place(node, position int) int {
	n := len(c.bits)
	if c.component >= 0 {
		return node*n + position
	}
	block := node * n / c.blocks.size
	return block*c.blocks.size + position*(c.blocks.length(block)/n) + node - block*c.blocks.size/n
}

// connect draws the permutations. words has the nodes' codewords end to end, or is nil for the zero
// word. A node's ones go to copies that are 1, and its zeros to the others.
func (c *check) connect(ctx context.Context, words gf2.Vec, r *rand.Rand) error {
	size := c.blocks.bits
	c.from, c.to, c.channel = make([]uint32, size), make([]uint32, size), make([]float32, size)
	if words != nil {
		c.sent = gf2.NewVec(size)
	}
	for position, at := range c.bits {
		ones := c.variables[at].ones
		zeros, err := randomPermutation(ctx, c.copies-ones, r)
		others, otherErr := randomPermutation(ctx, ones, r)
		if err = cmp.Or(err, otherErr); err != nil {
			return err
		}
		for node := range c.copies {
			place, target := c.place(node, position), position*c.copies
			if words != nil && words.Has(node*len(c.bits)+position) {
				c.sent.Flip(place)
				target, others = target+int(others[0]), others[1:]
			} else {
				target, zeros = target+ones+int(zeros[0]), zeros[1:]
			}
			c.from[place], c.to[target] = uint32(target), uint32(place)
		}
	}
	return nil
}

// eachRun works through the check's edges in runs: n copies of a variable from first on, which stand
// in sums from at on. The turn rotates the copies that are 1, and those that are 0, among themselves.
func (c *check) eachRun(body func(v *variable, slot, first, at, n int)) error {
	return c.eachRow(len(c.bits), func(_ *worker, position, block int) {
		v, turn := &c.variables[c.bits[position]], c.turn
		if turn != 0 {
			turn = kernel.Mix(turn + uint64(position)*kernel.Golden)
		}
		for first, end := block*c.rows.size, block*c.rows.size+c.rows.length(block); first < end; {
			low, high := v.ones, c.copies
			if first < v.ones {
				low, high = 0, v.ones
			}
			at := low + (first-low+int(turn%uint64(high-low)))%(high-low)
			n := min(end-first, high-first, high-at)
			body(v, c.slots[position], first, position*c.copies+at, n)
			first += n
		}
	})
}

// fetchChannel puts the channel LLRs in the nodes' order.
func (c *check) fetchChannel() error {
	err := c.eachRun(func(v *variable, _, first, at, n int) { copy(c.sums[at:][:n], v.channel[first:]) })
	return cmp.Or(err, c.half.eachBlock(func(_ *worker, block int) error {
		kernel.Gather(of(c.blocks, c.channel, block), nil, c.sums, of(c.blocks, c.from, block))
		return nil
	}))
}

// update decodes the check in step h, and renews its messages.
func (c *check) update(h, index int) (err error) {
	if c.half.Protocol != Graph {
		c.turn = frames.Derive(frames.Derive(c.seed, frames.Purpose(index)), frames.Purpose(h)) | 1
		err = c.fetchChannel()
	}
	if err = cmp.Or(err, c.eachRun(func(v *variable, slot, first, at, n int) { v.sum(c.sums[at:][:n], first, slot) })); err != nil {
		return err
	}
	if c.last, err = c.half.run(h, usable(c.last.Params)); err != nil {
		return err
	}
	return c.eachRun(func(v *variable, slot, first, at, n int) {
		kernel.Gather(v.messages[slot][first:][:n], nil, c.ext, c.to[at:][:n])
	})
}

func (c *check) current(int) (channel, ext []float32) { return c.channel, c.ext }

func (c *check) input(w *worker, _, block int) []float32 {
	input := w.input[:c.blocks.length(block)]
	kernel.Gather(input, nil, c.sums, of(c.blocks, c.from, block))
	return input
}

func (c *check) decode(w *worker, decoder, _, block int, input []float32) error {
	switch ext := of(c.blocks, c.ext, block); {
	case c.component < 0:
		kernel.ParityChecks(ext, input, len(c.bits))
		return nil
	case c.half.Protocol == Graph:
		return w.sets[c.component].DecodeOne(decoder, ext, input)
	default:
		return w.sets[c.component].DecodeApart(decoder, ext, input, of(c.blocks, c.channel, block))
	}
}

func (c *check) publish(_ *worker, _, block int, step message.Step) {
	step.Apply(of(c.blocks, c.ext, block), of(c.blocks, c.ext, block))
}
