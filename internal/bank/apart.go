package bank

import (
	"slices"

	"github.com/sisometer/sisometer/bcjr"
)

// DecodeApart gives each bit an output that owes nothing to its own a-priori LLR:
// it comes from a decoding in which that bit's input is own, and the others' are
// input. That takes N decodings a frame, except with BCJR, whose output never
// depends on the bit's own input.
func (b *Bank) DecodeApart(i int, ext, input, own []float32) error {
	if _, exact := b.decoders[i].(*bcjr.Decoder); exact {
		return b.DecodeOne(i, ext, input)
	}
	n := b.code.N()
	batch := max(64, 1<<13/n/64*64)
	for k := range b.copies {
		b.copies[k] = slices.Grow(b.copies[k][:0], batch*n)[:batch*n]
	}
	for first := 0; first < len(input); first += batch {
		count := min(batch, len(input)-first)
		in, out := b.copies[0][:count*n], b.copies[1][:count*n]
		for k := range count {
			j := (first + k) % n
			copy(in[k*n:][:n], input[first+k-j:])
			in[k*n+j] = own[first+k]
		}
		if err := b.DecodeOne(i, out, in); err != nil {
			return err
		}
		for k := range count {
			ext[first+k] = out[k*n+(first+k)%n]
		}
	}
	return nil
}
