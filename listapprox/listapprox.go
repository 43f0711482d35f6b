// Package listapprox approximates bitwise soft output from a list of codewords
// alone, as found by exact successive cancellation list decoding.
//
// Where every word of the list agrees on a bit there is no competitor, and the
// extrinsic LLR is infinite. An iterative decoder replaces it with a saturation
// value; package gmi finds the best one.
package listapprox

import (
	"github.com/sisometer/sisometer/code"
	"github.com/sisometer/sisometer/internal/scl"
)

// Decoder is a list decoder for one code. It is not safe for concurrent use,
// and allocates nothing in steady state.
type Decoder struct{ inner *scl.Decoder }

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

func newDecoder(c *code.Code, listSize int, rule scl.Rule) (*Decoder, error) {
	inner, err := scl.New(c, listSize, rule)
	if err != nil {
		return nil, err
	}
	return &Decoder{inner}, nil
}

// Decode writes the extrinsic LLRs of whole frames to ext.
func (d *Decoder) Decode(ext, llr []float64) error { return d.inner.Decode(ext, llr) }

// Decode32 is Decode in single precision.
func (d *Decoder) Decode32(ext, llr []float32) error { return d.inner.Decode32(ext, llr) }
