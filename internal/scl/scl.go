// Package scl compiles successive cancellation list decoding, and every soft
// output that is drawn from it, for the machine of package kernel.
package scl

import (
	"fmt"
	"math"

	"github.com/sisometer/sisometer/code"
	"github.com/sisometer/sisometer/internal/gf2"
	"github.com/sisometer/sisometer/internal/kernel"
	"github.com/sisometer/sisometer/internal/ladder"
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

	listOutput  = int(Hard) // the ladder's output from which Hard is drawn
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
	code   *code.Code
	size   int
	taped  bool
	ladder *ladder.Ladder
	list   List
}

// NewSearch returns a search. It serves the rule Adjoint only if taped is set.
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
	s.ladder = ladder.New(c, isa, s.compile)
	s.list = List{size: s.size, words: gf2.Words(c.N())}
	return s, nil
}

// Outputs has the destination of each rule's extrinsic LLRs, or nil.
type Outputs[F ladder.Float] [Rules][]F

// Decode searches once and writes every output that is not nil.
func Decode[F ladder.Float](s *Search, outputs *Outputs[F], llr []F) error {
	n, hard := s.code.N(), outputs[Hard]
	if hard != nil {
		s.list.resize(len(llr) / n)
	}
	if err := ladder.Decode(s.ladder, outputs[:], llr); err != nil {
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
func DecodeList[F ladder.Float](s *Search, llr []F) (*List, error) {
	var outputs Outputs[F]
	outputs[listOutput] = llr
	s.list.resize(len(llr) / s.code.N())
	return &s.list, ladder.Decode(s.ladder, outputs[:], llr)
}

// Decoder is one rule on a search of its own. It implements siso.Decoder32.
type Decoder struct {
	*Search
	Rule Rule
}

// New returns a decoder.
func New(c *code.Code, size int, rule Rule) (*Decoder, error) {
	s, err := NewSearch(c, size, rule == Adjoint)
	if err != nil {
		return nil, err
	}
	return &Decoder{s, rule}, nil
}

// Size returns the list size, cut to the number of codewords.
func (s *Search) Size() int { return s.size }

// Decode writes the extrinsic LLRs of whole frames.
func (d *Decoder) Decode(ext, llr []float64) error { return decodeOne(d, ext, llr) }

// Decode32 is Decode in single precision.
func (d *Decoder) Decode32(ext, llr []float32) error { return decodeOne(d, ext, llr) }

func decodeOne[F ladder.Float](d *Decoder, ext, llr []F) error {
	var outputs Outputs[F]
	if outputs[d.Rule] = ext; ext == nil {
		outputs[d.Rule] = []F{} // too short, not unwanted
	}
	return Decode(d.Search, &outputs, llr)
}
