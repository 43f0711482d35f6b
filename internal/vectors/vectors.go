// Package vectors makes test vectors: the frames of an experiment, with their
// exact a-posteriori LLRs.
package vectors

import (
	"cmp"
	"context"

	"github.com/sisometer/sisometer/bcjr"
	"github.com/sisometer/sisometer/channel"
	"github.com/sisometer/sisometer/code"
	"github.com/sisometer/sisometer/internal/kernel"
	"github.com/sisometer/sisometer/internal/source"
)

// Kind is one of the things that a frame has.
type Kind string

// The kinds.
const (
	Bits Kind = "bits"
	LLR  Kind = "llr"
	APP  Kind = "app"
)

const batch = 256

// Set is a run of frames.
type Set struct {
	n           int
	channel     channel.AWGN
	seed        uint64
	first, stop int64
	source      *source.Source
	exact       *bcjr.Decoder
}

// New returns count frames from number first. They can give APP only if withAPP is set.
func New(c *code.Code, ebn0 float64, seed uint64, first, count int64, withAPP bool) (s *Set, err error) {
	s = &Set{
		n: c.N(), channel: channel.AWGN{EbN0: ebn0, Rate: c.Rate()}, seed: seed, first: first, stop: first + count,
		source: source.New(source.NewEncoder(c), batch),
	}
	if withAPP {
		s.exact, err = bcjr.New(c)
	}
	return s, err
}

// Each visits the values of one kind, some whole frames at a time.
func (s *Set) Each(ctx context.Context, kind Kind, visit func(values []float64) error) (err error) {
	values, ext := make([]float64, batch*s.n), make([]float64, batch*s.n)
	for start := s.first / batch * batch; start < s.stop && err == nil; start += batch {
		s.source.Fill(s.channel, s.seed, start, batch)
		kernel.Convert(values, s.source.LLR)
		from, to := int(max(s.first-start, 0))*s.n, int(min(s.stop-start, batch))*s.n
		if kind == APP {
			err = s.exact.Decode(ext[from:to], values[from:to])
		}
		for i := from; i < to; i++ {
			if values[i] += ext[i]; kind == Bits {
				values[i] = float64(s.source.Sent.Bit(i))
			}
		}
		if err = cmp.Or(err, context.Cause(ctx)); err == nil {
			err = visit(values[from:to])
		}
	}
	return err
}
