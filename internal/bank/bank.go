// Package bank runs the decoders of one table on the same frames, in single
// precision, and gives those with one list size a single search.
package bank

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/sisometer/sisometer/code"
	"github.com/sisometer/sisometer/internal/kernel"
	"github.com/sisometer/sisometer/internal/scl"
	"github.com/sisometer/sisometer/siso"
)

// Bank is one worker's decoders.
type Bank struct {
	code     *code.Code
	names    []string
	decoders []siso.Decoder
	searches []*search
	shared   []*search // of each decoder, or nil
	stops    []func() bool

	wide, wideOut []float64
	copies        [2][]float32 // the inputs and outputs of DecodeApart
	blocks        blockScratch
}

// search is a list search and the decoders that draw on it.
type search struct {
	*scl.Search
	members []int
	outputs scl.Outputs[float32]
}

// Listed is a decoder that draws on a list search.
type Listed struct {
	*scl.Decoder
	Block BlockRule
}

// interruptible is a decoder that can be stopped in the middle of a call.
type interruptible interface{ Interrupt() }

// New makes the decoders. When ctx ends, it interrupts those that allow it.
func New(ctx context.Context, c *code.Code, specs []siso.Spec) (*Bank, error) {
	if len(specs) == 0 {
		return nil, errors.New("there is no decoder; name at least one")
	}
	b := &Bank{code: c, shared: make([]*search, len(specs))}
	for i, spec := range specs {
		if spec.New == nil {
			return nil, errors.Join(fmt.Errorf("decoder %q has no New function; set one", spec.Name), b.Close())
		}
		d, err := spec.New(c)
		if err != nil {
			return nil, errors.Join(fmt.Errorf("decoder %s: %w", spec.Name, err), b.Close())
		}
		b.names, b.decoders = append(b.names, spec.Name), append(b.decoders, d)
		switch d := d.(type) {
		case Listed:
			b.share(i, d)
		case interruptible:
			b.stops = append(b.stops, context.AfterFunc(ctx, d.Interrupt))
		}
	}
	return b, nil
}

func (b *Bank) share(i int, d Listed) {
	at := slices.IndexFunc(b.searches, func(s *search) bool { return s.Size() == d.Size() })
	if at < 0 {
		at, b.searches = len(b.searches), append(b.searches, &search{Search: d.Search})
	}
	s := b.searches[at]
	if d.Rule == scl.Adjoint { // its search serves every rule
		s.Search = d.Search
	}
	s.members, b.shared[i] = append(s.members, i), s
}

// Decoder returns decoder i itself.
func (b *Bank) Decoder(i int) siso.Decoder { return b.decoders[i] }

// Decode writes the extrinsic LLRs of decoder i to ext[i].
func (b *Bank) Decode(ext [][]float32, llr []float32) error {
	for _, s := range b.searches {
		rule := func(i int) scl.Rule { return b.decoders[i].(Listed).Rule }
		for _, i := range s.members {
			s.outputs[rule(i)] = ext[i][:len(llr)]
		}
		if err := scl.Decode(s.Search, &s.outputs, llr); err != nil {
			return b.blame(s.members[0], err)
		}
		for _, i := range s.members {
			if from := s.outputs[rule(i)]; len(from) > 0 && &from[0] != &ext[i][0] {
				copy(ext[i], from)
			}
		}
	}
	for i, s := range b.shared {
		if s == nil {
			if err := b.DecodeOne(i, ext[i][:len(llr)], llr); err != nil {
				return err
			}
		}
	}
	return nil
}

// DecodeOne runs decoder i alone.
func (b *Bank) DecodeOne(i int, ext, llr []float32) error {
	if d, ok := b.decoders[i].(siso.Decoder32); ok {
		return b.blame(i, d.Decode32(ext, llr))
	}
	b.wideOut = slices.Grow(b.wideOut[:0], len(llr))[:len(llr)]
	if err := b.DecodeWide(i, b.wideOut, widen(b, llr)); err != nil {
		return err
	}
	kernel.Convert(ext, b.wideOut)
	return nil
}

// DecodeWide runs decoder i alone, in double precision.
func (b *Bank) DecodeWide(i int, ext, llr []float64) error {
	if err := b.decoders[i].Decode(ext, llr); err != nil {
		return b.blame(i, err)
	}
	if at := slices.IndexFunc(ext, math.IsNaN); at >= 0 {
		return b.blame(i, fmt.Errorf("it answered NaN for bit %d of a frame whose input was %.6g", at%b.code.N(), llr[at-at%b.code.N():][:b.code.N()]))
	}
	return nil
}

func widen[F float32 | float64](b *Bank, llr []F) []float64 {
	b.wide = slices.Grow(b.wide[:0], len(llr))[:len(llr)]
	kernel.Convert(b.wide, llr)
	return b.wide
}

func (b *Bank) blame(i int, err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("decoder %s: %w", b.names[i], err)
}

// Close closes the decoders that need it.
func (b *Bank) Close() (err error) {
	for _, stop := range b.stops {
		stop()
	}
	for _, d := range b.decoders {
		if c, ok := d.(io.Closer); ok {
			err = errors.Join(err, c.Close())
		}
	}
	return err
}
