// Package source makes the frames of a simulation: random codewords and their
// channel LLRs. A frame depends only on the seed, the point and its number.
package source

import (
	"math"

	"github.com/sisometer/sisometer/channel"
	"github.com/sisometer/sisometer/code"
	"github.com/sisometer/sisometer/internal/gf2"
	"github.com/sisometer/sisometer/internal/kernel"
)

// Encoder encodes messages systematically. It is safe for concurrent use.
type Encoder interface {
	// Sizes returns the bits of a message, some of which may go unused, and of
	// a codeword.
	Sizes() (message, word int)
	// Encode writes a codeword, and may destroy the message.
	Encode(word, message gf2.Vec)
}

type tableEncoder struct {
	*gf2.Table
	k, n int
}

func (e tableEncoder) Sizes() (int, int)            { return e.k, e.n }
func (e tableEncoder) Encode(word, message gf2.Vec) { e.Mul(word, message) }

// NewEncoder returns the encoder of a code.
func NewEncoder(c *code.Code) Encoder {
	return tableEncoder{gf2.NewTable(gf2.PackRows(c.Generator()), c.N()), c.K(), c.N()}
}

// Checker tests words against a code's parity checks. It is safe for concurrent use.
type Checker struct{ table *gf2.Table }

// NewChecker returns the checker of a code.
func NewChecker(c *code.Code) Checker {
	checks, _ := gf2.PackRows(c.ParityCheck()).Reduce()
	return Checker{gf2.NewTable(checks.Transpose(c.N()), max(len(checks), 1))}
}

// Accepts reports whether word is a codeword.
func (c Checker) Accepts(word gf2.Vec) bool { return c.table.Annihilates(word) }

// mix is the output function of SplitMix64.
func mix(x uint64) uint64 {
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}

const golden = 0x9e3779b97f4a7c15

// Purpose separates the uses of one seed.
type Purpose uint64

// The purposes other than the channel noise, which takes the seed itself.
const (
	messages Purpose = iota + 1
	APriori
	Pilot
	Graph
	Run // plus the number of the run, so it comes last
)

// Derive returns an independent seed.
func Derive(seed uint64, p Purpose) uint64 { return mix(mix(seed+golden) + uint64(p)*golden) }

// Alignment returns the least number of frames of the given length that fill
// whole blocks of noise. A batch starts at a multiple of it.
func Alignment(length int) int { return 64 / min(64, length&-length) }

// Batch returns a whole number of alignments that holds about the given bits.
func Batch(length, bits int) int {
	step := Alignment(length)
	if bits/length >= 64 {
		step = 64 // fills the lanes of any decoder
	}
	return max(bits/length/step, 1) * step
}

// Source makes batches of frames. It is not safe for concurrent use.
type Source struct {
	// LLR and Sent hold the last batch.
	LLR  []float32
	Sent gf2.Vec

	encoder       Encoder
	length        int
	message, word gf2.Vec
}

// New returns a source of batches of up to the given number of frames.
func New(e Encoder, frames int) *Source {
	k, n := e.Sizes()
	return &Source{
		LLR: make([]float32, frames*n), Sent: gf2.NewVec(frames * n),
		encoder: e, length: n, message: gf2.NewVec(k), word: gf2.NewVec(n),
	}
}

// Fill makes the frames from number first, which is aligned.
func (s *Source) Fill(ch channel.AWGN, seed uint64, first int64, frames int) {
	s.LLR, s.Sent = s.LLR[:frames*s.length], s.Sent[:gf2.Words(frames*s.length)]
	clear(s.Sent)
	state := mix(Derive(seed, messages)^math.Float64bits(ch.EbN0+0)) + uint64(first)*uint64(len(s.message))*golden
	for f := range frames {
		for w := range s.message {
			state += golden
			s.message[w] = mix(state)
		}
		s.encoder.Encode(s.word, s.message)
		s.Sent.Insert(s.word, f*s.length, s.length)
	}
	Noise(s.LLR, s.Sent, seed, ch.EbN0, ch.MeanLLR(), uint64(first)*uint64(s.length))
}

// Noise sets llr to consistent Gaussian LLRs of the sent bits, with the given
// mean. position is that of the first in the point's stream, a multiple of 64.
func Noise(llr []float32, sent gf2.Vec, seed uint64, point, mean float64, position uint64) {
	stream := kernel.NewNoiseStream(seed, point)
	stream.Fill(llr, sent, position/64, float32(mean), float32(math.Sqrt(2*mean)))
}

// Word returns the codeword of a frame of the batch. It lasts until the next call.
func (s *Source) Word(frame int) gf2.Vec {
	s.Sent.Extract(s.word, frame*s.length, s.length)
	return s.word
}
