// Package soscl implements soft-output successive cancellation list decoding.
//
// The list search is exact, with static or dynamic frozen bits and any list
// size. As it prunes, it adds up φ, an estimate of the probability of the
// codewords that it leaves out. With the list, that gives the codebook
// probability, the block and list soft outputs, and two bitwise soft outputs:
// the paper's ([New]) and the adjoint one ([NewAdjoint]).
//
// Reference: P. Yuan, K. R. Duffy and M. Médard, "Soft-Output Successive
// Cancellation List Decoding", IEEE Trans. Inf. Theory 71(2), 2025.
package soscl

import (
	"fmt"

	"github.com/sisometer/sisometer/code"
	"github.com/sisometer/sisometer/internal/scl"
)

// Decoder is a list decoder for one code. It is not safe for concurrent use,
// and allocates nothing in steady state.
type Decoder struct {
	n     int
	inner *scl.Decoder
}

// New returns the SO-SCL decoder, which shares φ between the two values of a
// bit in the ratio of its channel probabilities. The list size may be up to
// 32768, and up to 2^21/N.
func New(c *code.Code, listSize int) (*Decoder, error) { return newDecoder(c, listSize, scl.SoftSCL) }

// NewAdjoint returns the decoder whose extrinsic LLR is the log-ratio of the
// derivatives of the estimated codebook probability by the bit's two channel
// probabilities. Its list and block outputs are those of [New].
func NewAdjoint(c *code.Code, listSize int) (*Decoder, error) {
	return newDecoder(c, listSize, scl.Adjoint)
}

func newDecoder(c *code.Code, listSize int, rule scl.Rule) (*Decoder, error) {
	inner, err := scl.New(c, listSize, rule)
	if err != nil {
		return nil, err
	}
	return &Decoder{c.N(), inner}, nil
}

// Decode writes the extrinsic LLRs of whole frames to ext.
func (d *Decoder) Decode(ext, llr []float64) error { return d.inner.Decode(ext, llr) }

// Decode32 is Decode in single precision.
func (d *Decoder) Decode32(ext, llr []float32) error { return d.inner.Decode32(ext, llr) }

// Block is the block soft output of one frame.
type Block struct {
	// Word is the decision: the most probable word of the list.
	Word []byte
	// Wrong is the estimated probability that Word was not sent.
	Wrong float64
	// NotInList is the estimated probability that no word of the list was sent.
	NotInList float64
	// WrongInList is Forney's estimate of Wrong, from the list alone.
	WrongInList float64
	// LogCodebook is the logarithm of the estimated codebook probability.
	LogCodebook float64
}

// DecodeBlocks writes the block soft output of each frame to dst, and reuses
// any Word that it finds there.
func (d *Decoder) DecodeBlocks(dst []Block, llr []float64) error {
	if len(dst)*d.n != len(llr) {
		return fmt.Errorf("%d LLRs do not make %d frames of %d bits; give one block for each frame", len(llr), len(dst), d.n)
	}
	list, err := scl.DecodeList(d.inner.Search, llr)
	if err != nil {
		return err
	}
	for f := range dst {
		b, word := list.Block(f), dst[f].Word
		if len(word) != d.n {
			word = make([]byte, d.n)
		}
		dst[f] = Block{
			Word: list.Word(f, b.Path).Unpack(word), Wrong: b.Wrong(), NotInList: b.NotInList(),
			WrongInList: b.WrongInList(), LogCodebook: b.LogCodebook(),
		}
	}
	return nil
}
