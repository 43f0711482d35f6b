package mcde

import (
	"cmp"
	"math/rand/v2"
	"runtime"

	"github.com/sisometer/sisometer/gmi"
	"github.com/sisometer/sisometer/internal/kernel"
	"github.com/sisometer/sisometer/internal/runner"
)

// graph is the population of the Graph protocol.
//
// Reading messages straight through a random permutation would miss the cache
// at nearly every one. So a block publishes its messages sorted by the block of
// the next side that will read them, and that block finds them in a few runs.
// This is only storage: the permutations are uniformly random.
type graph struct {
	blocks
	sides []side
}

type side struct {
	channel []float32
	ext     []float32  // in the nodes' order when decoded, and sorted once published
	order   []uint16   // the position in its block of each published message
	from    [][]uint32 // for each other side, where each bit's message is published
}

// randomPermutation returns a uniformly random permutation of n.
func randomPermutation(n int, r *rand.Rand) []uint32 {
	p := make([]uint32, n)
	for i := range p {
		j := r.Uint32N(uint32(i + 1))
		p[i], p[j] = p[j], uint32(i)
	}
	return p
}

func newGraph(b blocks, degree int, seed uint64, workers int) *graph {
	g := &graph{blocks: b, sides: make([]side, degree)}
	g.connect(seed, workers)
	runtime.GC() // the LLRs can then take the place of the permutations
	for s := range g.sides {
		g.sides[s].channel, g.sides[s].ext = make([]float32, b.bits), make([]float32, b.bits)
	}
	return g
}

// connect draws the permutations, and makes the tables from them. The bits are
// named by their positions on side 0.
func (g *graph) connect(seed uint64, workers int) {
	b, degree := g.blocks, len(g.sides)
	bitAt, positionOf := make([][]uint32, degree), make([][]uint32, degree)
	through := func(table []uint32, i int) int {
		if table == nil {
			return i
		}
		return int(table[i])
	}
	eachBlock := func(body func(first int, positions []uint16), s int) {
		_ = runner.Each(workers, b.count(), func(_, block int) error { // never fails
			body(block*b.size, of(b, g.sides[s].order, block))
			return nil
		})
	}
	for s := range g.sides {
		g.sides[s] = side{order: make([]uint16, b.bits), from: make([][]uint32, degree)}
		for t := range g.sides {
			if t != s {
				g.sides[s].from[t] = make([]uint32, b.bits)
			}
		}
		if s > 0 {
			bitAt[s], positionOf[s] = randomPermutation(b.bits, rand.New(rand.NewPCG(seed, uint64(s)))), make([]uint32, b.bits)
			eachBlock(func(first int, positions []uint16) {
				for i := range positions {
					positionOf[s][bitAt[s][first+i]] = uint32(first + i)
				}
			}, s)
		}
	}
	for s := range g.sides {
		on := func(t, position int) int { return through(positionOf[t], through(bitAt[s], position)) }
		eachBlock(func(first int, order []uint16) {
			next, starts := (s+1)%degree, make([]int, b.count()+1)
			for i := range order {
				starts[on(next, first+i)/b.size+1]++
			}
			for reader := range b.count() {
				starts[reader+1] += starts[reader]
			}
			for i := range order {
				slot := &starts[on(next, first+i)/b.size]
				order[*slot] = uint16(i)
				for t := range g.sides {
					if t != s {
						g.sides[t].from[s][on(t, first+i)] = uint32(first + *slot)
					}
				}
				*slot++
			}
		}, s)
	}
}

func (g *graph) side(h int) *side { return &g.sides[h%len(g.sides)] }

func (g *graph) current(h int) (channel, ext []float32) { return g.side(h).channel, g.side(h).ext }

// reset carries the channel LLRs to the other sides as if they were messages.
func (g *graph) reset(each eachBlock) error {
	first := g.side(0)
	return cmp.Or(each(func(_ *worker, block int) error {
		kernel.Gather(of(g.blocks, first.ext, block), of(g.blocks, first.channel, block), of(g.blocks, first.order, block))
		return nil
	}), each(func(_ *worker, block int) error {
		for _, s := range g.sides[1:] {
			kernel.Gather(of(g.blocks, s.channel, block), first.ext, of(g.blocks, s.from[0], block))
			clear(of(g.blocks, s.ext, block))
		}
		return nil
	}))
}

func (g *graph) input(w *worker, h, block int) []float32 {
	s := g.side(h)
	input := of(g.blocks, s.channel, block)
	for t, from := range s.from {
		if from != nil {
			kernel.GatherAdd(w.input, input, g.sides[t].ext, of(g.blocks, from, block))
			input = w.input[:len(input)]
		}
	}
	return input
}

func (g *graph) decode(w *worker, decoder, h, block int, input []float32) error {
	return w.DecodeOne(decoder, of(g.blocks, g.side(h).ext, block), input)
}

func (g *graph) publish(w *worker, h, block int, p gmi.Params) {
	ext := of(g.blocks, g.side(h).ext, block)
	kernel.Scale(w.spare, ext, float32(p.Delta), float32(p.Gamma))
	kernel.Gather(ext, w.spare, of(g.blocks, g.side(h).order, block))
}
