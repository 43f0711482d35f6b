package mcde

import (
	"math/rand/v2"
	"slices"

	"github.com/sisometer/sisometer/bcjr"
	"github.com/sisometer/sisometer/gmi"
	"github.com/sisometer/sisometer/internal/kernel"
	"github.com/sisometer/sisometer/internal/source"
)

// shuffled is the population of the Extrinsic protocol. Each member is a channel
// LLR with its last Degree−1 messages. Every half-iteration draws its nodes from
// the last one's members through a random permutation, turned by a fresh offset.
type shuffled struct {
	blocks
	length      int
	seed        uint64
	permutation []uint32
	// generations has the members of even and of odd half-iterations: the
	// channel LLRs, and then the messages from the newest.
	generations [2][][]float32
}

func newShuffled(b blocks, length, degree int, seed uint64) *shuffled {
	s := &shuffled{blocks: b, length: length, seed: seed, permutation: randomPermutation(b.bits, rand.New(rand.NewPCG(seed, 0)))}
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
	kernel.Gather(input, from[0], w.index)
	copy(of(s.blocks, to[0], block), input)
	for age := 1; age < len(from); age++ {
		kernel.GatherAdd(input, input, from[age], w.index)
		if age+1 < len(to) {
			kernel.Gather(of(s.blocks, to[age+1], block), from[age], w.index)
		}
	}
	return input
}

func (s *shuffled) decode(w *worker, decoder, h, block int, input []float32) error {
	channel, ext := s.current(h)
	channel, ext = of(s.blocks, channel, block), of(s.blocks, ext, block)
	if _, exact := w.Decoder(decoder).(*bcjr.Decoder); exact {
		return w.DecodeOne(decoder, ext, input) // its output ignores the bit's own input
	}
	// Decode a copy of its node for each bit, with that bit's message left out.
	n := s.length
	batch := max(64, 1<<13/n/64*64)
	for i := range w.copies {
		w.copies[i] = slices.Grow(w.copies[i][:0], batch*n)[:batch*n]
	}
	for first := 0; first < len(input); first += batch {
		count := min(batch, len(input)-first)
		in, out := w.copies[0][:count*n], w.copies[1][:count*n]
		for k, j := 0, first%n; k < count; k, j = k+1, j+1 {
			if j == n {
				j = 0
			}
			copy(in[k*n:][:n], input[first+k-j:])
			in[k*n+j] = channel[first+k]
		}
		if err := w.DecodeOne(decoder, out, in); err != nil {
			return err
		}
		for k := range count {
			ext[first+k] = out[k*n+(first+k)%n]
		}
	}
	return nil
}

func (s *shuffled) publish(_ *worker, h, block int, p gmi.Params) {
	_, ext := s.current(h)
	ext = of(s.blocks, ext, block)
	kernel.Scale(ext, ext, float32(p.Delta), float32(p.Gamma))
}
