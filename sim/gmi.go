package sim

import (
	"context"

	"github.com/sisometer/sisometer/channel"
	"github.com/sisometer/sisometer/code"
	"github.com/sisometer/sisometer/internal/meter"
	"github.com/sisometer/sisometer/internal/rig"
	"github.com/sisometer/sisometer/internal/runner"
	"github.com/sisometer/sisometer/internal/stats"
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
}

// GMI measures the 1-GMI with the best scaling and saturation. Its memory does
// not grow with the number of frames.
func GMI(ctx context.Context, c *code.Code, decoders []siso.Spec, plan mc.Plan) (rows []GMIRow, err error) {
	sweep := rig.Sweep{Experiment: runner.Experiment{Kind: "gmi", Code: c, Decoders: decoders}, Plan: plan}
	err = sweep.Run(ctx, func(s *runner.Session, pool *rig.Pool, i int) error {
		found, err := measureGMI(ctx, s, pool, sweep, runner.NewPoint(plan, i, c.N()), channel.AWGN{EbN0: plan.EbN0[i], Rate: c.Rate()},
			func(r *rig.Rig, _ int64) error { return r.DecodeAll() })
		rows = append(rows, found...)
		return err
	})
	return rows, err
}

// measureGMI runs one point. decode fills the rig's Ext.
func measureGMI(ctx context.Context, s *runner.Session, pool *rig.Pool, sweep rig.Sweep, p runner.Point, ch channel.AWGN,
	decode func(r *rig.Rig, first int64) error,
) (rows []GMIRow, err error) {
	n, decoders := sweep.Code.N(), sweep.Decoders
	meters, err := meter.Prepare(ctx, s, &p, n, len(decoders), func(pilot *meter.Pilot) runner.Work {
		return rig.Work(pool, ch, s.Seed, func(r *rig.Rig, first int64, _ *runner.Sums) error {
			err := decode(r, first)
			pilot.Keep(first, r.LLR, r.Ext, r.Sent)
			return err
		})
	})
	if err != nil {
		return nil, err
	}
	// Errors are counted only if they end the point, which the key must then say.
	if p.ErrorCounts = strided(len(decoders), stats.ErrorsSize, stats.FramesInError); p.Errors > 0 {
		p.Key += " counted"
	}
	var starts []int
	starts, p.Size = meter.Layout(meters, len(decoders)*stats.ErrorsSize)
	p.Work = rig.Work(pool, ch, s.Seed, func(r *rig.Rig, first int64, out *runner.Sums) error {
		err := decode(r, first)
		for d, m := range meters {
			m.Add(out.Values[starts[d]:], r.LLR, r.Ext[d], r.Sent)
		}
		if p.Errors > 0 {
			countErrors(r, n, out.Values)
		}
		return err
	})
	sums, err := s.Run(ctx, p)
	for d := 0; d < len(decoders) && sums.Frames > 0; d++ {
		r := meters[d].Result(sums.Values[starts[d]:])
		rows = append(rows, GMIRow{
			Point: Point{decoders[d].Name, ch.EbN0, sums.Frames},
			GMI:   r.GMI, Delta: r.Params[0], Gamma: r.Params[1], DeltaCapped: r.Capped[0], GammaCapped: r.Capped[1], Rough: r.Rough,
		})
	}
	return rows, err
}
