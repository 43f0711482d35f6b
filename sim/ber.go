package sim

import (
	"context"

	"github.com/sisometer/sisometer/channel"
	"github.com/sisometer/sisometer/code"
	"github.com/sisometer/sisometer/internal/kernel"
	"github.com/sisometer/sisometer/internal/rig"
	"github.com/sisometer/sisometer/internal/runner"
	"github.com/sisometer/sisometer/internal/stats"
	"github.com/sisometer/sisometer/mc"
	"github.com/sisometer/sisometer/siso"
)

// BERRow has the error rates of the signs of a decoder's a-posteriori LLRs. BER
// is over all code bits, and a frame is in error if any of them is.
type BERRow struct {
	Point
	BER, BLER              mc.Estimate
	BitErrors, FrameErrors int64
}

// BER measures bit and block error rates.
func BER(ctx context.Context, c *code.Code, decoders []siso.Spec, plan mc.Plan) (rows []BERRow, err error) {
	sweep := rig.Sweep{Experiment: runner.Experiment{Kind: "ber", Code: c, Decoders: decoders}, Plan: plan}
	err = sweep.Run(ctx, func(s *runner.Session, pool *rig.Pool, i int) error {
		p := runner.NewPoint(plan, i, c.N())
		p.Size, p.ErrorCounts = len(decoders)*stats.ErrorsSize, strided(len(decoders), stats.ErrorsSize, stats.FramesInError)
		p.Work = rig.Work(pool, channel.AWGN{EbN0: plan.EbN0[i], Rate: c.Rate()}, plan.Seed, func(r *rig.Rig, _ int64, out *runner.Sums) error {
			err := r.DecodeAll()
			countErrors(r, c.N(), out.Values)
			return err
		})
		sums, err := s.Run(ctx, p)
		for d := 0; d < len(decoders) && sums.Frames > 0; d++ {
			e := (*stats.Errors)(sums.Values[d*stats.ErrorsSize:])
			row := BERRow{Point: Point{decoders[d].Name, plan.EbN0[i], sums.Frames}, BitErrors: int64(e[0]), FrameErrors: int64(e[stats.FramesInError])}
			row.BER, row.BLER = e.Rates(sums.Frames, c.N())
			rows = append(rows, row)
		}
		return err
	})
	return rows, err
}

// countErrors adds each decoder's errors in the rig's batch to its sums.
func countErrors(r *rig.Rig, length int, sums []float64) {
	for d, ext := range r.Ext {
		kernel.Signs(r.SpareBits, r.LLR, ext, 0)
		(*stats.Errors)(sums[d*stats.ErrorsSize:]).Compare(r.SpareBits, r.Sent, len(r.LLR)/length, length)
	}
}
