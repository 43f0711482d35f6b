// Package listapprox approximates soft output from a list of codewords
// alone, as found by exact successive cancellation list decoding.
//
// Where every word of the list agrees on a bit there is no competitor, and the
// extrinsic LLR is infinite. An iterative decoder replaces it with a saturation
// value; package gmi finds the best one.
package listapprox

import (
	"github.com/sisometer/sisometer/code"
	"github.com/sisometer/sisometer/internal/decode/lists"
	"github.com/sisometer/sisometer/internal/decode/scl"
	"github.com/sisometer/sisometer/siso"
)

// Decoder is a list decoder for one code. It is not safe for concurrent use,
// and allocates nothing in steady state.
//
// Besides the methods below, it has those of [siso.ListDecoder32],
// [siso.SearchSharer], [siso.Symmetric] and [siso.Interrupter].
type Decoder struct{ *inner }

type inner = scl.Decoder

// NewMax returns Pyndiah's list-max decoder, which compares the best word that
// has a 0 in a position with the best that has a 1.
func NewMax(c *code.Code, listSize int) (*Decoder, error) {
	return newDecoder(c, listSize, scl.ListMax)
}

// NewSum returns the list-sum decoder, which compares the total probabilities
// of those words. It is exact when the list holds the whole code.
func NewSum(c *code.Code, listSize int) (*Decoder, error) {
	return newDecoder(c, listSize, scl.ListSum)
}

// NewHard returns the plain list decoder, whose output is the best word of the list
// as a hard decision: every LLR is infinite.
func NewHard(c *code.Code, listSize int) (*Decoder, error) {
	return newDecoder(c, listSize, scl.Hard)
}

func newDecoder(c *code.Code, listSize int, rule scl.Rule) (*Decoder, error) {
	d, err := scl.New(c, listSize, rule)
	if err != nil {
		return nil, err
	}
	return &Decoder{d}, nil
}

// Decode writes the extrinsic LLRs of whole frames to ext.
func (d *Decoder) Decode(ext, llr []float64) error { return d.inner.Decode(ext, llr) }

// Decode32 is Decode in single precision.
func (d *Decoder) Decode32(ext, llr []float32) error { return d.inner.Decode32(ext, llr) }

// Forney is the decoder of [NewHard] with Forney's block soft output, which takes the
// list for the whole code: P(wrong) is the share of the list's other words.
type Forney struct{ *inner }

// NewForney returns that decoder.
func NewForney(c *code.Code, listSize int) (*Forney, error) {
	d, err := NewHard(c, listSize)
	if err != nil {
		return nil, err
	}
	return &Forney{d.inner}, nil
}

// EnableEstimates implements [siso.ListEstimator]. The list says nothing of the words
// outside it.
func (d *Forney) EnableEstimates() (notInList bool, err error) {
	scl.Estimate(d.inner, false)
	return false, nil
}

// DecodeBlocks implements [siso.BlockDecoder].
func (d *Forney) DecodeBlocks(dst []siso.Block, llr []float64) error {
	return lists.Blocks(d, scl.Length(d.inner), dst, llr)
}
