// Package scl compiles successive cancellation list (SCL) decoding, and every soft
// output that is drawn from it, for the machine of package kernel. The public
// packages soscl and listapprox give its decoders their names.
package scl

import (
	"fmt"
	"math"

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

	listOutput  = int(Hard) // the compiled output that collects the list, from which Hard is drawn
	outputCount = int(Rules)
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
	s.tiers = precision.New(c, isa, s.compile)
	s.list = List{size: s.size, words: gf2.Words(c.N())}
	return s, nil
}

// Outputs has the destination of each rule's extrinsic LLRs, or nil.
type Outputs[F precision.Float] [Rules][]F

// Decode searches once and writes every output that is not nil.
func Decode[F precision.Float](s *Search, outputs *Outputs[F], llr []F) error {
	n, hard := s.code.N(), outputs[Hard]
	if hard != nil {
		s.list.resize(len(llr) / n)
	}
	if err := precision.Decode(s.tiers, outputs[:], llr); err != nil {
		return err
	}
	certain := [2]F{F(math.Inf(1)), F(math.Inf(-1))}
	for f := range len(hard) / n {
		word := s.list.Word(f, s.list.Block(f).Path)
		for j := range hard[f*n:][:n] {
			hard[f*n+j] = certain[word.Bit(j)]
		}
	}
	return nil
}

// DecodeList returns the lists of the frames, which last until the next call.
func DecodeList[F precision.Float](s *Search, llr []F) (*List, error) {
	var outputs Outputs[F]
	outputs[listOutput] = llr
	s.list.resize(len(llr) / s.code.N())
	return &s.list, precision.Decode(s.tiers, outputs[:], llr)
}
