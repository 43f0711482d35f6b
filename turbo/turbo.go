// Package turbo simulates finite product codes and generalised low-density
// parity-check (GLDPC) codes under iterative decoding, with any component decoder.
//
// Both kinds of code have N² bits and two sides of N component words each. Random
// messages are encoded systematically. The sides are decoded in turn, each
// passing its post-processed extrinsic LLRs to the other, and a frame stops as
// soon as the signs of its a-posteriori LLRs satisfy every check.
//
// OFEC and staircase codes have no frames. They are two layouts of a [Stream], which
// [SimulateStream] decodes with the same scalings.
package turbo

import (
	"context"
	"fmt"
	"strconv"

	"github.com/sisometer/sisometer/gmi"
	"github.com/sisometer/sisometer/internal/measure/stats"
	"github.com/sisometer/sisometer/internal/run/frames"
	"github.com/sisometer/sisometer/internal/run/message"
	"github.com/sisometer/sisometer/internal/run/runner"
	"github.com/sisometer/sisometer/mc"
	"github.com/sisometer/sisometer/quantize"
	"github.com/sisometer/sisometer/siso"
)

// Decoder is a component decoder and the post-processing of its output.
type Decoder struct {
	siso.Spec
	Scaling Scaling
}

// Row has a decoder's results at one point. BER is over all code bits.
type Row struct {
	Decoder                string
	Scaling                string
	EbN0                   float64
	Frames                 int64
	BLER, BER              mc.Estimate
	BitErrors, FrameErrors int64
	// Iterations is the mean number of full iterations, in steps of a half.
	Iterations mc.Estimate
	// Quantizer is that of the plan.
	Quantizer quantize.Quantizer
}

// pointSums are the saved sums of one decoder at one point.
type pointSums struct {
	Errors     stats.Errors
	Iterations stats.Moments
}

// experimentOf checks the decoders, and adds them and their scalings to an experiment.
func experimentOf(e runner.Experiment, decoders []Decoder) (runner.Experiment, error) {
	for _, d := range decoders {
		if err := message.Check(message.Scaling(d.Scaling)); err != nil {
			return e, fmt.Errorf("decoder %s: %w", d.Name, err)
		}
		e.Decoders = append(e.Decoders, d.Spec)
		e.Settings += ", " + d.Scaling.String() + message.SpellSteps(message.Scaling(d.Scaling))
	}
	return e, nil
}

// decoderPoint describes task i of a plan: decoder i mod n at point i div n, for n decoders.
func decoderPoint(plan mc.Plan, decoders []Decoder, i, length int) runner.Point {
	p, index := runner.NewPoint(plan, i/len(decoders), length), i%len(decoders)
	p.Key, p.Label = p.Key+" decoder "+strconv.Itoa(index), decoders[index].Name+" at "+p.Label
	p.Index, p.Count = i, p.Count*len(decoders)
	return p
}

// Simulate measures each decoder, with at most the given number of full
// iterations. All see the same noise, and each stops on its own errors. Rows
// come by point, and within a point by decoder.
func Simulate(ctx context.Context, c *Code, decoders []Decoder, iterations int, plan mc.Plan) (rows []Row, err error) {
	if err := plan.Check(); err != nil {
		return nil, err
	}
	if iterations < 1 || iterations > 10000 {
		return nil, fmt.Errorf("%d iterations is out of range; use 1 to 10000", iterations)
	}
	e, err := experimentOf(runner.Experiment{Kind: c.kind, Code: c.component, Settings: "iterations " + strconv.Itoa(iterations) + c.definition}, decoders)
	if err != nil {
		return nil, err
	}
	pool, err := runner.NewPool(func() (*engine, error) { return newEngine(ctx, c, e.Decoders, 2*iterations) })
	if err != nil {
		return nil, err
	}
	err = runner.Run(ctx, e.Over(plan), plan.Options, func(s *runner.Session) error {
		return runner.Sweep(len(plan.EbN0)*len(decoders), func(i int) error {
			d, link := decoders[i%len(decoders)], frames.LinkAt(plan, i/len(decoders), c.Rate())
			all, err := simulatePoint(ctx, s, pool, decoderPoint(plan, decoders, i, c.N()),
				job{passing: newPassing(pool.First().Set, i%len(decoders), d.Scaling, link)})
			if all.Frames > 0 {
				sums := stats.View[pointSums](all.Values)
				row := Row{
					Decoder: d.Name, Scaling: d.Scaling.String(), EbN0: link.Point, Frames: all.Frames, Quantizer: plan.Quantizer,
					BitErrors: int64(sums.Errors.Bits.Sum), FrameErrors: int64(sums.Errors.Frames),
					Iterations: stats.Clip(sums.Iterations.Mean(float64(all.Frames)), 0.5, float64(iterations)),
				}
				row.BER, row.BLER = sums.Errors.Rates(all.Frames, c.N())
				rows = append(rows, row)
			}
			return err
		})
	})
	return rows, pool.CloseAfter(err)
}

// simulatePoint runs a job over the frames of a point, after fitting its scaling if need be.
func simulatePoint(ctx context.Context, s *runner.Session, pool *runner.Pool[*engine], p runner.Point, j job) (_ runner.Sums, err error) {
	if j.scaling, err = scalingAt(s, &p, j.scaling, func() ([]gmi.Params, error) { return pool.First().fit(ctx, j) }); err != nil {
		return runner.Sums{}, err
	}
	p.Size, p.FewestErrors = stats.Size[pointSums](), stats.Least(1, func(s *pointSums) float64 { return s.Errors.Frames })
	p.Work = func(ctx context.Context, worker int, first int64, count int, out *runner.Sums) error {
		g, err := pool.Get(worker)
		if err != nil {
			return err
		}
		part := j
		part.first, part.frames, part.sums = first, count, stats.View[pointSums](out.Values)
		return g.simulate(ctx, part)
	}
	return s.Run(ctx, p)
}
