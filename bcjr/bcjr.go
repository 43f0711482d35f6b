// Package bcjr computes exact a-posteriori LLRs with the algorithm of Bahl,
// Cocke, Jelinek and Raviv, on the code's minimal trellis.
//
// It is the standard against which the other decoders are measured. Its cost is
// proportional to the number of trellis states; see package trellis for the
// limit.
package bcjr

import (
	"fmt"
	"math"

	"github.com/sisometer/sisometer/code"
	"github.com/sisometer/sisometer/internal/decode/precision"
	"github.com/sisometer/sisometer/internal/kernel"
	"github.com/sisometer/sisometer/trellis"
)

// Decoder is an exact decoder for one code. It is not safe for concurrent use,
// and allocates nothing in steady state.
type Decoder struct {
	code     *code.Code
	n        int
	trellis  *trellis.Trellis
	tiers    *precision.Decoder
	codebook []float64 // where the current call of LogCodebook writes
	list     *List     // nil until block output is asked for
}

// New returns a decoder, or an error if the code's trellis is too large.
func New(c *code.Code) (*Decoder, error) {
	t, err := trellis.New(c)
	if err != nil {
		return nil, err
	}
	d := &Decoder{code: c, n: c.N(), trellis: t}
	d.tiers = precision.New(c, kernel.Active(), d.compile)
	return d, nil
}

// Decode writes the exact extrinsic LLRs of whole frames to ext. Add the input
// with siso.APP for the a-posteriori LLRs.
func (d *Decoder) Decode(ext, llr []float64) error { return decode(d, ext, llr) }

// Decode32 is Decode in single precision.
func (d *Decoder) Decode32(ext, llr []float32) error { return decode(d, ext, llr) }

// Exact implements [siso.Exact].
func (*Decoder) Exact() bool { return true }

// Interrupt implements [siso.Interrupter].
func (d *Decoder) Interrupt() { d.tiers.Interrupt() }

func decode[F precision.Float](d *Decoder, ext, llr []F) error {
	if ext == nil {
		// A nil output would mean "not wanted". An empty one is reported as too short.
		ext = []F{}
	}
	return precision.Decode(d.tiers, [][]F{ext, nil}, llr)
}

// LogCodebook writes, for each frame, the logarithm of the codebook
// probability: the sum over all codewords c of ∏ P(c_j|y_j).
func (d *Decoder) LogCodebook(dst, llr []float64) error {
	if len(dst)*d.n != len(llr) {
		return fmt.Errorf("%d LLRs do not make %d frames of %d bits; give one result for each frame", len(llr), len(dst), d.n)
	}
	// Output 1 is delivered to d.codebook by the collector. Passing llr only asks for it.
	d.codebook = dst
	return precision.Decode(d.tiers, [][]float64{nil, llr}, llr)
}

// collector returns the function that reads the codebook probability of a lane.
func (d *Decoder) collector(m *kernel.Machine, at uint32) func(lane, frame int) {
	return func(lane, frame int) {
		q := kernel.View[float64](m, at, int(m.Lanes()))[lane]
		if m.Arithmetic != kernel.Log {
			q = math.Log(q)
		}
		d.codebook[frame] = q
	}
}
