package validate

import (
	"context"
	"math"
	"slices"

	"github.com/sisometer/sisometer/bcjr"
	"github.com/sisometer/sisometer/code"
	"github.com/sisometer/sisometer/internal/decode/set"
	"github.com/sisometer/sisometer/internal/kernel"
	"github.com/sisometer/sisometer/internal/measure/gmistream"
	"github.com/sisometer/sisometer/internal/run/runner"
	"github.com/sisometer/sisometer/internal/run/sweep"
	"github.com/sisometer/sisometer/mc"
	"github.com/sisometer/sisometer/quantize"
	"github.com/sisometer/sisometer/siso"
)

// reference is the exact decoder of a code, or else why there is none.
type reference struct {
	*bcjr.Decoder
	missing error
}

func newReference(c *code.Code) reference {
	exact, err := bcjr.New(c)
	return reference{exact, err}
}

// Decoders judges decoders on random codewords sent over the plan's channel. The
// frames are those of package sim for the same seed. Reports come by point, and
// within a point by decoder; see package mc for how a plan is run.
func Decoders(ctx context.Context, c *code.Code, decoders []siso.Spec, plan mc.Plan) (reports []Report, err error) {
	if len(decoders) == 0 {
		return nil, set.ErrNoDecoder
	}
	exact, all := newReference(c), slices.Clone(decoders)
	if exact.Decoder != nil {
		defer context.AfterFunc(ctx, exact.Interrupt)()
		// Each worker has an exact decoder of its own, after the others.
		all = append(all, siso.Spec{Name: "bcjr", New: func(c *code.Code) (siso.Decoder, error) { return bcjr.New(c) }})
	}
	experiment := sweep.Sweep{Experiment: runner.Experiment{Kind: "validate", Code: c, Decoders: all}, Plan: plan}
	err = experiment.Run(ctx, func(p *sweep.Point) error {
		found, err := judgePoint(ctx, p, c, exact, len(decoders))
		for d, r := range found {
			r.Decoder, r.EbN0, r.Quantizer = decoders[d].Name, p.Link.Point, plan.Quantizer
			reports = append(reports, r)
		}
		return err
	})
	return reports, err
}

// judgePoint runs one point for the first n decoders of its workers.
func judgePoint(ctx context.Context, p *sweep.Point, c *code.Code, exact reference, n int) (reports []Report, err error) {
	work := func(visit func(outputs []batch, out *runner.Sums)) runner.Work {
		return p.Batches(func(w *sweep.Worker, first int64, out *runner.Sums) error {
			outputs, err := decodeAll(w, first, n, p.Link.Quantizer)
			if err == nil {
				visit(outputs, out)
			}
			return err
		})
	}
	meters, err := gmistream.Prepare(ctx, p.Session, &p.Point, c.N(), n, func(pilot *gmistream.Pilot) runner.Work {
		return work(func(outputs []batch, _ *runner.Sums) {
			var base []float32
			ext := make([][]float32, n)
			for d, f := range outputs {
				base, ext[d] = f.narrow()
			}
			pilot.Keep(outputs[0].first, base, ext, outputs[0].sent)
		})
	})
	if err != nil {
		return nil, err
	}
	scorers := make([]scorer, n)
	for d, m := range meters {
		scorers[d] = scorer{n: c.N(), index: d, offset: p.Size, meter: m, kind: Extrinsic, saturation: float64(float32(p.Link.Quantizer.Saturation()))}
		p.Size = scorers[d].end()
	}
	p.FewestErrors = func(all []float64) float64 {
		least := math.Inf(1)
		for _, s := range scorers {
			sums, _, _ := s.parts(all)
			least = min(least, sums.Errors.Frames)
		}
		return least
	}
	p.Work = work(func(outputs []batch, out *runner.Sums) {
		for d, f := range outputs {
			scorers[d].add(out, f)
		}
	})
	// The first frames are decoded once more, to be looked at whole.
	seen := make([][]batch, n)
	err = work(func(outputs []batch, _ *runner.Sums) {
		for d, f := range outputs {
			f.sent = slices.Clone(f.sent)
			seen[d] = append(seen[d], f)
		}
	})(ctx, 0, 0, int(min(p.Frames, int64(diagnosisBits/c.N()))), nil)
	if err != nil {
		return nil, err
	}
	sums, err := p.Run(ctx)
	for d := 0; d < n && sums.Frames > 0; d++ {
		reports = append(reports, scorers[d].report(c, exact, sums, join(seen[d])))
	}
	return reports, err
}

// decodeAll returns the worker's batch as each of its first n decoders sees it. A
// decoder after those is the exact one.
func decodeAll(w *sweep.Worker, first int64, n int, q quantize.Quantizer) (outputs []batch, err error) {
	llr := make([]float64, len(w.LLR))
	kernel.Convert(llr, w.LLR)
	var exact []float64
	if len(w.Ext) > n {
		exact = make([]float64, len(llr))
		err = w.DecodeWide(n, exact, llr)
	}
	for d := 0; d < n && err == nil; d++ {
		ext := make([]float64, len(llr))
		if err = w.DecodeWide(d, ext, llr); !q.IsNone() {
			narrow := w.Spare[:len(ext)]
			kernel.Convert(narrow, ext)
			q.Apply(narrow)
			kernel.Convert(ext, narrow)
		}
		outputs = append(outputs, newBatch(first, llr, ext, Extrinsic))
		outputs[d].exact, outputs[d].sent = exact, w.Sent
	}
	return outputs, err
}
