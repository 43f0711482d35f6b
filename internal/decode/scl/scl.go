// Package scl compiles successive cancellation list (SCL) decoding, and every soft
// output that is drawn from it, for the machine of package kernel. The public
// packages soscl and listapprox give its decoders their names.
package scl

import (
	"fmt"
	"math/bits"

	"github.com/sisometer/sisometer/code"
	"github.com/sisometer/sisometer/internal/decode/precision"
	"github.com/sisometer/sisometer/internal/gf2"
	"github.com/sisometer/sisometer/internal/kernel"
)

// Rule is a way to draw LLRs from a search.
type Rule int

// The rules. Hard gives the best word of the list, as infinite LLRs.
const (
	SoftSCL Rule = iota
	ListSum
	ListMax
	Adjoint
	Hard
	Rules // how many there are

	listOutput  = int(Rules) // the compiled output that collects the list
	outputCount = listOutput + 1
)

// Limits on the list, once it is cut to the number of codewords.
const (
	MaxList      = 1 << 15
	MaxListTimes = 1 << 21 // L·N
	maxVector    = 64      // a longer list runs on the portable machine
)

// Search is the list search of one code and list size.
type Search struct {
	code  *code.Code
	size  int
	taped bool
	tiers *precision.Decoder
	list  List
}

// NewSearch returns a search. The rule Adjoint runs the search's steps backward, so
// it needs taped set, which keeps every intermediate value instead of reusing memory.
func NewSearch(c *code.Code, size int, taped bool) (*Search, error) {
	if size < 1 {
		return nil, fmt.Errorf("list size %d is impossible; use 1 or more", size)
	}
	s := &Search{code: c, size: min(size, 1<<min(c.K(), 30)), taped: taped}
	if limit := min(MaxList, MaxListTimes/c.N()); s.size > limit {
		return nil, fmt.Errorf("list size %d is past the limit for %s; use at most %d", size, c.Name(), limit)
	}
	isa := kernel.Active()
	if s.size > maxVector {
		isa = kernel.Portable
	}
	// A weight has been through the input, the tree, the pruned mass and the list, or back through every level.
	sums := 3*c.N() + (s.size+2)*bits.Len(uint(c.N())) + s.size
	s.tiers = precision.New(c, isa, sums, s.compile)
	s.list = List{size: s.size, words: gf2.Words(c.N())}
	return s, nil
}

// Outputs has the destination of each rule's extrinsic LLRs, or nil.
type Outputs[F precision.Float] [Rules][]F

// Decode searches once and writes every output that is not nil.
func Decode[F precision.Float](s *Search, outputs *Outputs[F], llr []F) error {
	return precision.Decode(s.tiers, outputs[:], llr)
}

// DecodeList returns the lists of the frames, which last until the next call.
func DecodeList[F precision.Float](s *Search, llr []F) (*List, error) {
	var outputs [outputCount][]F
	outputs[listOutput] = llr
	s.list.resize(len(llr) / s.code.N())
	return &s.list, precision.Decode(s.tiers, outputs[:], llr)
}
