package mcde

import (
	"math/rand/v2"

	"github.com/sisometer/sisometer/gmi"
	"github.com/sisometer/sisometer/internal/kernel"
	"github.com/sisometer/sisometer/internal/source"
)

// shuffled is the population of the protocols Extrinsic and Paper.
// Each member is a channel
// LLR with its last Degree−1 messages. Every half-iteration draws its nodes from
// the last one's members through a random permutation, turned by a fresh offset.
type shuffled struct {
	blocks
	seed        uint64
	permutation []uint32
	// generations has the members of even and of odd half-iterations: the
	// channel LLRs, and then the messages from the newest.
	generations [2][][]float32
}

func newShuffled(b blocks, degree int, seed uint64) *shuffled {
	s := &shuffled{blocks: b, seed: seed, permutation: randomPermutation(b.bits, rand.New(rand.NewPCG(seed, 0)))}
	for g := range s.generations {
		for range degree {
			s.generations[g] = append(s.generations[g], make([]float32, b.bits))
		}
	}
	return s
}

func (s *shuffled) current(h int) (channel, ext []float32) {
	return s.generations[h%2][0], s.generations[h%2][1]
}

func (s *shuffled) reset(eachBlock) error {
	copy(s.generations[1][0], s.generations[0][0])
	for _, messages := range s.generations[1][1:] {
		clear(messages)
	}
	return nil
}

// input also moves the block's members to this generation, where their oldest
// message makes room for the new one.
func (s *shuffled) input(w *worker, h, block int) []float32 {
	from, to, n := s.generations[1-h%2], s.generations[h%2], uint32(s.bits)
	offset := uint32(source.Derive(s.seed, source.Purpose(h)) % uint64(n))
	w.index = w.index[:0]
	for _, j := range of(s.blocks, s.permutation, block) {
		w.index = append(w.index, min(j+offset, j+offset-n))
	}
	input := w.input[:len(w.index)]
	kernel.Gather(input, nil, from[0], w.index)
	copy(of(s.blocks, to[0], block), input)
	for age := 1; age < len(from); age++ {
		kernel.Gather(input, input, from[age], w.index)
		if age+1 < len(to) {
			kernel.Gather(of(s.blocks, to[age+1], block), nil, from[age], w.index)
		}
	}
	return input
}

func (s *shuffled) decode(w *worker, decoder, h, block int, input []float32) error {
	channel, ext := s.current(h)
	return w.DecodeApart(decoder, of(s.blocks, ext, block), input, of(s.blocks, channel, block))
}

func (s *shuffled) publish(_ *worker, h, block int, p gmi.Params) {
	_, ext := s.current(h)
	ext = of(s.blocks, ext, block)
	kernel.Scale(ext, ext, float32(p.Delta), float32(p.Gamma))
}
