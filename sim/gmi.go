package sim

import (
	"context"

	"github.com/sisometer/sisometer/code"
	"github.com/sisometer/sisometer/internal/measure/gmistream"
	"github.com/sisometer/sisometer/internal/measure/stats"
	"github.com/sisometer/sisometer/internal/run/runner"
	"github.com/sisometer/sisometer/internal/run/sweep"
	"github.com/sisometer/sisometer/mc"
	"github.com/sisometer/sisometer/siso"
)

// GMIRow has the greatest 1-GMI of the channel LLR plus a decoder's
// post-processed extrinsic LLR; see package gmi.
type GMIRow struct {
	Point
	GMI mc.Estimate
	// Delta and Gamma are NaN where no extrinsic LLR is finite, or infinite.
	Delta, Gamma mc.Estimate
	// DeltaCapped and GammaCapped are set where no such LLR was wrong, which
	// leaves the parameter unbounded.
	DeltaCapped, GammaCapped bool
	// Rough is set where the peak was not reached, so that GMI is a lower bound.
	Rough bool
	// Baseline is that of the plan. If it is another decoder, GMIDiff is this one's 1-GMI less its
	// 1-GMI, on the same frames and each at its own peak.
	Baseline string
	GMIDiff  mc.Estimate
}

// GMI measures the 1-GMI with the best scaling and saturation. Its memory does
// not grow with the number of frames.
func GMI(ctx context.Context, c *code.Code, decoders []siso.Spec, plan mc.Plan) (rows []GMIRow, err error) {
	experiment := sweep.Sweep{Experiment: runner.Experiment{Kind: "gmi", Code: c, Decoders: decoders}, Plan: plan}
	baseline, err := experiment.Against(plan)
	if err != nil {
		return nil, err
	}
	err = experiment.Run(ctx, func(p *sweep.Point) error {
		found, err := measureGMI(ctx, p, c, decoders, baseline, func(w *sweep.Worker, _ int64) error { return w.DecodeAll() })
		rows = append(rows, found...)
		return err
	})
	return rows, err
}

// measureGMI runs one point. decode fills the worker's Ext. The saved sums are a
// [stats.Errors] for each decoder, then each decoder's meter, and then any pair that each has with a baseline.
func measureGMI(ctx context.Context, p *sweep.Point, c *code.Code, decoders []siso.Spec, baseline int, decode func(w *sweep.Worker, first int64) error) (rows []GMIRow, err error) {
	meters, err := gmistream.Prepare(ctx, p.Session, &p.Point, c.N(), len(decoders), func(pilot *gmistream.Pilot) runner.Work {
		return p.Batches(func(w *sweep.Worker, first int64, _ *runner.Sums) error {
			err := decode(w, first)
			pilot.Keep(first, w.LLR, w.Ext, w.Sent)
			return err
		})
	})
	if err != nil {
		return nil, err
	}
	// Errors are counted only if they end the point, which the key must then say.
	if p.FewestErrors = stats.Least(len(decoders), (*stats.Errors).FramesInError); p.Errors > 0 {
		p.Key += " counted"
	}
	var starts []int
	starts, p.Size = gmistream.Layout(meters, len(decoders)*stats.Size[stats.Errors]())
	var pairs []gmistream.Pair
	for d := 0; d < len(meters) && baseline != runner.NoBaseline; d++ {
		pairs = append(pairs, gmistream.Pair{Meter: meters[d], Baseline: meters[baseline]})
	}
	var pairStarts []int
	pairStarts, p.Size = gmistream.Layout(pairs, p.Size)
	p.Work = p.Batches(func(w *sweep.Worker, first int64, out *runner.Sums) error {
		err, traces := decode(w, first), make([][]float64, len(pairs))
		for d, m := range meters {
			if pairs == nil {
				m.Add(out.Values[starts[d]:], w.LLR, w.Ext[d], w.Sent)
			} else {
				m.AddTraced(&traces[d], out.Values[starts[d]:], w.LLR, w.Ext[d], w.Sent)
			}
		}
		for d, pair := range pairs {
			if d != baseline {
				pair.Add(out.Values[pairStarts[d]:], traces[d], traces[baseline])
			}
		}
		if p.Errors > 0 {
			countErrors(w, c.N(), out.Values)
		}
		return err
	})
	sums, err := p.Run(ctx)
	for d := 0; d < len(decoders) && sums.Frames > 0; d++ {
		r := meters[d].Result(sums.Values[starts[d]:])
		row := GMIRow{
			Point: pointOf(decoders[d], p, sums),
			GMI:   r.GMI, Delta: r.Params[0], Gamma: r.Params[1], DeltaCapped: r.Capped[0], GammaCapped: r.Capped[1], Rough: r.Rough,
		}
		if pairs != nil {
			if row.Baseline = decoders[baseline].Name; d != baseline {
				row.GMIDiff = pairs[d].Difference(sums.Values[pairStarts[d]:], sums.Values[starts[d]:], sums.Values[starts[baseline]:])
			}
		}
		rows = append(rows, row)
	}
	return rows, err
}
