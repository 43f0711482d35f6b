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
	// Baseline is that of the plan. If it is another decoder, BERDiff and BLERDiff are this one's
	// rates less its rates, on the same frames.
	Baseline          string
	BERDiff, BLERDiff mc.Estimate
}

// pointSums are the saved sums of one decoder at one point. With a baseline, all the decoders share the
// point, which has these for each and then a stats.Paired for each.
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
// iterations. All see the same noise, and each stops on its own errors unless there is a
// baseline, when they stop together. Rows come by point, and within a point by decoder.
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
	baseline, err := e.Against(plan)
	if err != nil {
		return nil, err
	}
	pool, err := runner.NewPool(func() (*engine, error) { return newEngine(ctx, c, e.Decoders, 2*iterations) })
	if err != nil {
		return nil, err
	}
	together := 1 // the decoders that share a point
	if baseline != runner.NoBaseline {
		together = max(len(decoders), 1)
	}
	err = runner.Run(ctx, e.Over(plan), plan.Options, func(s *runner.Session) error {
		return runner.Sweep(len(plan.EbN0)*len(decoders)/together, func(task int) error {
			first, link := task*together%len(decoders), frames.LinkAt(plan, task*together/len(decoders), c.Rate())
			p, passes := decoderPoint(plan, decoders, task, c.N()), make([]passing, together)
			if together > 1 {
				p = runner.NewPoint(plan, task, c.N())
			}
			for i := range passes {
				passes[i] = newPassing(pool.First().Set, first+i, decoders[first+i].Scaling, link)
			}
			all, err := simulatePoint(ctx, s, pool, p, passes, baseline)
			for i := 0; i < together && all.Frames > 0; i++ {
				d, sums := decoders[first+i], stats.Views[pointSums](all.Values, together)[i]
				row := Row{
					Decoder: d.Name, Scaling: d.Scaling.String(), EbN0: link.Point, Frames: all.Frames, Quantizer: plan.Quantizer,
					BitErrors: int64(sums.Errors.Bits.Sum), FrameErrors: int64(sums.Errors.Frames), Baseline: plan.Baseline,
					Iterations: stats.Clip(sums.Iterations.Mean(float64(all.Frames)), 0.5, float64(iterations)),
				}
				if row.BER, row.BLER = sums.Errors.Rates(all.Frames, c.N()); together > 1 && i != baseline {
					row.BERDiff, row.BLERDiff = pairsIn(all.Values, together)[i].Rates(all.Frames, c.N())
				}
				rows = append(rows, row)
			}
			return err
		})
	})
	return rows, pool.CloseAfter(err)
}

func pairsIn(sums []float64, decoders int) []stats.Paired {
	return stats.Views[stats.Paired](sums[decoders*stats.Size[pointSums]():], decoders)
}

// simulatePoint runs decoders over the frames of a point, after fitting their scalings if need be. If there
// are several, it pairs each with the baseline.
func simulatePoint(ctx context.Context, s *runner.Session, pool *runner.Pool[*engine], p runner.Point, passes []passing, baseline int) (_ runner.Sums, err error) {
	n := len(passes)
	for i, pass := range passes {
		if passes[i].scaling, err = scalingAt(s, &p, pass.scaling, func() ([]gmi.Params, error) { return pool.First().fit(ctx, job{passing: pass}) }); err != nil {
			return runner.Sums{}, err
		}
	}
	if p.Size, p.FewestErrors = n*stats.Size[pointSums](), stats.Least(n, func(s *pointSums) float64 { return s.Errors.Frames }); n > 1 {
		p.Size += n * stats.Size[stats.Paired]()
	}
	p.Work = func(ctx context.Context, worker int, first int64, count int, out *runner.Sums) error {
		g, err := pool.Get(worker)
		wrong := make([][]int, n)
		for i := 0; i < n && err == nil; i++ {
			wrong[i] = make([]int, count)
			err = g.simulate(ctx, job{passes[i], first, wrong[i], &stats.Views[pointSums](out.Values, n)[i]})
		}
		for i := 0; i < n && n > 1 && err == nil; i++ {
			pairsIn(out.Values, n)[i].AddAll(wrong[i], wrong[baseline])
		}
		return err
	}
	return s.Run(ctx, p)
}
