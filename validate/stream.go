package validate

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/sisometer/sisometer/bcjr"
	"github.com/sisometer/sisometer/code"
	"github.com/sisometer/sisometer/internal/gf2"
	"github.com/sisometer/sisometer/internal/meter"
	"github.com/sisometer/sisometer/internal/runner"
	"github.com/sisometer/sisometer/siso"
)

// Output says what a decoder's recorded output claims to be.
type Output string

// The kinds of output.
const (
	APP       Output = "APP"
	Extrinsic Output = "extrinsic"
)

// Batch is some recorded frames, one after another.
type Batch struct {
	LLR, Output []float64
	// Sent has a bit in each byte. It is nil in every batch or in none.
	Sent []byte
}

// Stream judges recorded frames in constant memory. next returns them a batch at
// a time, and then io.EOF; it may reuse its slices. A frame that BCJR cannot
// decode gives a [*siso.FrameError] that counts from the start of its batch.
func Stream(ctx context.Context, c *code.Code, name string, kind Output, next func() (Batch, error)) (Report, error) {
	if kind != APP && kind != Extrinsic {
		return Report{}, fmt.Errorf("unknown kind of output %q; use APP or Extrinsic", kind)
	}
	exact, err := bcjr.New(c)
	if err != nil {
		return Report{}, err
	}
	s := stream{scorer: scorer{n: c.N()}, exact: exact, kind: kind}
	// The first frames are held back: they place the fit and feed the diagnosis.
	var held []frames
	for err == nil && s.total.Frames < meter.PilotFrames(c.N()) {
		var f frames
		if f, err = s.read(ctx, next); err == nil {
			held = append(held, f)
		}
	}
	if len(held) == 0 {
		if errors.Is(err, io.EOF) {
			err = errors.New("there are no frames to validate; give at least one")
		}
		return Report{}, err
	}
	pilot := join(held)
	if pilot.sent != nil {
		base, ext := pilot.narrow()
		s.meter = meter.New(meter.Nodes(base, ext, pilot.sent, err != nil), s.n, 0)
	}
	s.total.Values = make([]float64, s.end())
	for _, f := range held {
		s.add(&s.total, f)
	}
	for err == nil {
		var f frames
		if f, err = s.read(ctx, next); err == nil {
			s.add(&s.total, f)
		}
	}
	r := s.report(s.total, pilot.sent != nil)
	r.Decoder, r.EbN0 = name, math.NaN()
	r.Findings, r.Sample = diagnose(c, exact, kind, pilot), sample(pilot)
	if errors.Is(err, io.EOF) {
		err = nil
	}
	return r, err
}

type stream struct {
	scorer
	exact    *bcjr.Decoder
	kind     Output
	total    runner.Sums
	withSent bool
}

func (s *stream) read(ctx context.Context, next func() (Batch, error)) (frames, error) {
	if ctx.Err() != nil {
		return frames{}, context.Cause(ctx)
	}
	b, err := next()
	if err != nil {
		return frames{}, err
	}
	if s.total.Frames == 0 {
		s.withSent = b.Sent != nil
	}
	if len(b.Output) != len(b.LLR) || s.withSent != (b.Sent != nil) || s.withSent && len(b.Sent) != len(b.LLR) {
		return frames{}, fmt.Errorf("a batch has %d inputs, %d outputs and %d sent bits; make them equal", len(b.LLR), len(b.Output), len(b.Sent))
	}
	if at := slices.IndexFunc(b.Output, math.IsNaN); at >= 0 {
		return frames{}, &siso.FrameError{Frame: at / s.n, Reason: fmt.Sprintf("the output of bit %d is NaN; the decoder must give a number", at%s.n)}
	}
	f := newFrames(s.total.Frames, slices.Clone(b.LLR), slices.Clone(b.Output), s.kind)
	f.exact = make([]float64, len(f.llr))
	if b.Sent != nil {
		f.sent = gf2.Pack(b.Sent)
	}
	if err := s.exact.Decode(f.exact, f.llr); err != nil {
		return frames{}, err
	}
	s.total.Frames += int64(len(f.llr) / s.n)
	return f, nil
}

// newFrames derives the other kind of output from the one that is given.
func newFrames(first int64, llr, output []float64, kind Output) frames {
	f := frames{first: first, llr: llr, app: output, ext: make([]float64, len(llr))}
	if kind == Extrinsic {
		f.app, f.ext = f.ext, f.app
	}
	for i, x := range llr {
		if kind == Extrinsic {
			f.app[i] = siso.APP(x, f.ext[i])
		} else if !math.IsInf(x, 0) { // otherwise the APP hides the extrinsic LLR
			f.ext[i] = f.app[i] - x
		}
	}
	return f
}

func join(parts []frames) (all frames) {
	var sent []byte
	for _, f := range parts {
		all.llr, all.exact = append(all.llr, f.llr...), append(all.exact, f.exact...)
		all.app, all.ext = append(all.app, f.app...), append(all.ext, f.ext...)
		if f.sent != nil {
			sent = append(sent, f.sent.Unpack(make([]byte, len(f.llr)))...)
		}
	}
	if sent != nil {
		all.sent = gf2.Pack(sent)
	}
	return all
}

func sample(f frames) [][2]float64 {
	pairs := make([][2]float64, min(len(f.llr), 2048))
	for i := range pairs {
		pairs[i] = [2]float64{siso.APP(f.llr[i], f.exact[i]), f.app[i]}
	}
	return pairs
}
