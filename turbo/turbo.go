// Package turbo simulates finite product and GLDPC codes under iterative
// decoding, with any component decoder.
//
// Both kinds of code have N² bits and two sides of N component words each. Random
// messages are encoded systematically. The sides are decoded in turn, each
// passing its post-processed extrinsic LLRs to the other, and a frame stops as
// soon as the signs of its a-posteriori LLRs satisfy every check.
package turbo

import (
	"context"
	"fmt"
	"hash/crc32"

	"github.com/sisometer/sisometer/channel"
	"github.com/sisometer/sisometer/internal/runner"
	"github.com/sisometer/sisometer/internal/stats"
	"github.com/sisometer/sisometer/mc"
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
}

// The sums of a point are the errors and then the moments of the iterations.
const sumsSize = stats.ErrorsSize + 2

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
	e := runner.Experiment{Kind: c.kind, Code: c.component, Settings: fmt.Sprint("iterations ", iterations, c.definition)}
	for _, d := range decoders {
		if d.Scaling.name == "" {
			return nil, fmt.Errorf("decoder %s has no scaling; give it one, such as Constant(0.5)", d.Name)
		}
		e.Decoders, e.Settings = append(e.Decoders, d.Spec), fmt.Sprint(e.Settings, ", ", d.Scaling.name, d.Scaling.schedule)
	}
	pool, err := runner.NewPool(func() (*engine, error) { return newEngine(ctx, c, e.Decoders, 2*iterations) })
	if err != nil {
		return nil, err
	}
	defer pool.Close()
	err = runner.Run(ctx, e, plan.Options, func(s *runner.Session) error {
		return runner.Sweep(len(plan.EbN0)*len(decoders), func(i int) error {
			p, index := runner.NewPoint(plan, i/len(decoders), c.N()), i%len(decoders)
			d, ch := decoders[index], channel.AWGN{EbN0: plan.EbN0[p.Index], Rate: c.Rate()}
			p.Key, p.Label, p.Index, p.Count = fmt.Sprint(p.Key, " decoder ", index), d.Name+" at "+p.Label, i, p.Count*len(decoders)
			scaling, err := d.Scaling.prepare(ctx, s, pool, p.Key, index, ch)
			if err != nil {
				return err
			}
			if d.Scaling.fitted {
				p.Key += fmt.Sprintf(" schedule %08x", crc32.ChecksumIEEE(fmt.Append(nil, scaling.schedule)))
			}
			p.Size, p.ErrorCounts = sumsSize, []int{stats.FramesInError}
			p.Work = func(ctx context.Context, worker int, first int64, frames int, out *runner.Sums) error {
				g, err := pool.Get(worker)
				if err != nil {
					return err
				}
				return g.simulate(ctx, job{index, ch, plan.Seed, first, frames, scaling, out.Values})
			}
			sums, err := s.Run(ctx, p)
			if sums.Frames > 0 {
				errs := (*stats.Errors)(sums.Values)
				row := Row{
					Decoder: d.Name, Scaling: d.Scaling.name, EbN0: ch.EbN0, Frames: sums.Frames,
					BitErrors: int64(errs[0]), FrameErrors: int64(errs[stats.FramesInError]),
					Iterations: stats.Clip(stats.Moments(sums.Values[stats.ErrorsSize:]).Mean(float64(sums.Frames)), 0.5, float64(iterations)),
				}
				row.BER, row.BLER = errs.Rates(sums.Frames, c.N())
				rows = append(rows, row)
			}
			return err
		})
	})
	return rows, err
}
