package validate

import (
	"context"
	"slices"

	"github.com/sisometer/sisometer/bcjr"
	"github.com/sisometer/sisometer/channel"
	"github.com/sisometer/sisometer/code"
	"github.com/sisometer/sisometer/internal/kernel"
	"github.com/sisometer/sisometer/internal/meter"
	"github.com/sisometer/sisometer/internal/rig"
	"github.com/sisometer/sisometer/internal/runner"
	"github.com/sisometer/sisometer/internal/stats"
	"github.com/sisometer/sisometer/mc"
	"github.com/sisometer/sisometer/siso"
)

// Decoders judges decoders on random codewords sent over the AWGN channel. The
// frames are those of package sim for the same seed. Reports come by point, and
// within a point by decoder; see package mc for how a plan is run.
func Decoders(ctx context.Context, c *code.Code, decoders []siso.Spec, plan mc.Plan) (reports []Report, err error) {
	exact, err := bcjr.New(c)
	if err != nil {
		return nil, err
	}
	// Each rig has an exact decoder of its own, after the others.
	reference := siso.Spec{Name: "bcjr", New: func(c *code.Code) (siso.Decoder, error) { return bcjr.New(c) }}
	sweep := rig.Sweep{Experiment: runner.Experiment{Kind: "validate", Code: c, Decoders: append(slices.Clone(decoders), reference)}, Plan: plan}
	err = sweep.Run(ctx, func(s *runner.Session, pool *rig.Pool, i int) error {
		p, ch := runner.NewPoint(plan, i, c.N()), channel.AWGN{EbN0: plan.EbN0[i], Rate: c.Rate()}
		work := func(visit func(batch []frames, out *runner.Sums)) runner.Work {
			return rig.Work(pool, ch, plan.Seed, func(r *rig.Rig, first int64, out *runner.Sums) error {
				batch, err := decodeAll(r, first, len(decoders))
				if err == nil {
					visit(batch, out)
				}
				return err
			})
		}
		meters, err := meter.Prepare(ctx, s, &p, c.N(), len(decoders), func(pilot *meter.Pilot) runner.Work {
			return work(func(batch []frames, _ *runner.Sums) {
				var base []float32
				ext := make([][]float32, len(batch))
				for d, f := range batch {
					base, ext[d] = f.narrow()
				}
				pilot.Keep(batch[0].first, base, ext, batch[0].sent)
			})
		})
		if err != nil {
			return err
		}
		scorers := make([]scorer, len(decoders))
		for d, m := range meters {
			scorers[d] = scorer{n: c.N(), index: d, offset: p.Size, meter: m}
			p.Size, p.ErrorCounts = scorers[d].end(), append(p.ErrorCounts, p.Size+errorSums+stats.FramesInError)
		}
		p.Work = work(func(batch []frames, out *runner.Sums) {
			for d, f := range batch {
				scorers[d].add(out, f)
			}
		})
		// The first frames are decoded once more, to be looked at whole.
		seen := make([][]frames, len(decoders))
		err = work(func(batch []frames, _ *runner.Sums) {
			for d, f := range batch {
				f.sent = slices.Clone(f.sent)
				seen[d] = append(seen[d], f)
			}
		})(ctx, 0, 0, int(min(plan.Frames, int64(diagnosisBits/c.N()))), nil)
		if err != nil {
			return err
		}
		sums, err := s.Run(ctx, p)
		for d := 0; d < len(decoders) && sums.Frames > 0; d++ {
			r, first := scorers[d].report(sums, true), join(seen[d])
			r.Decoder, r.EbN0, r.Findings, r.Sample = decoders[d].Name, ch.EbN0, diagnose(c, exact, Extrinsic, first), sample(first)
			reports = append(reports, r)
		}
		return err
	})
	return reports, err
}

// decodeAll returns the rig's batch as each of its first n decoders sees it.
func decodeAll(r *rig.Rig, first int64, n int) ([]frames, error) {
	llr, exact, batch := make([]float64, len(r.LLR)), make([]float64, len(r.LLR)), make([]frames, n)
	kernel.Convert(llr, r.LLR)
	err := r.DecodeWide(n, exact, llr)
	for d := 0; d < n && err == nil; d++ {
		ext := make([]float64, len(llr))
		err = r.DecodeWide(d, ext, llr)
		batch[d] = newFrames(first, llr, ext, Extrinsic)
		batch[d].exact, batch[d].sent = exact, r.Sent
	}
	return batch, err
}
