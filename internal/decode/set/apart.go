package set

import (
	"slices"
)

// DecodeApart gives each bit an output that owes nothing to its own a-priori LLR.
// input has the channel LLRs plus the a-priori LLRs, and own the channel LLRs alone.
// The output of bit j comes from a decoding in which bit j's input is own[j], and
// every other bit's is from input. That takes N decodings a frame, unless the decoder
// ignores a bit's own input anyway.
func (s *Set) DecodeApart(i int, ext, input, own []float32) error {
	if s.ignoresOwnInput(i) {
		return s.DecodeOne(i, ext, input)
	}
	n := s.code.N()
	batch := max(64, 1<<13/n/64*64)
	for k := range s.copies {
		s.copies[k] = slices.Grow(s.copies[k][:0], batch*n)[:batch*n]
	}
	for first := 0; first < len(input); first += batch {
		count := min(batch, len(input)-first)
		in, out := s.copies[0][:count*n], s.copies[1][:count*n]
		for k := range count {
			j := (first + k) % n
			copy(in[k*n:][:n], input[first+k-j:])
			in[k*n+j] = own[first+k]
		}
		if err := s.DecodeOne(i, out, in); err != nil {
			return err
		}
		for k := range count {
			ext[first+k] = out[k*n+(first+k)%n]
		}
	}
	return nil
}
