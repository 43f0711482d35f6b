package sim

import (
	"context"

	"github.com/sisometer/sisometer/code"
	"github.com/sisometer/sisometer/internal/kernel"
	"github.com/sisometer/sisometer/internal/measure/stats"
	"github.com/sisometer/sisometer/internal/run/runner"
	"github.com/sisometer/sisometer/internal/run/sweep"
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
	experiment := sweep.Sweep{Experiment: runner.Experiment{Kind: "ber", Code: c, Decoders: decoders}, Plan: plan}
	err = experiment.Run(ctx, func(p *sweep.Point) error {
		p.Size, p.FewestErrors = len(decoders)*stats.Size[stats.Errors](), stats.Least(len(decoders), (*stats.Errors).FramesInError)
		p.Work = p.Batches(func(w *sweep.Worker, _ int64, out *runner.Sums) error {
			err := w.DecodeAll()
			countErrors(w, c.N(), out.Values)
			return err
		})
		sums, err := p.Run(ctx)
		for d := 0; d < len(decoders) && sums.Frames > 0; d++ {
			e := stats.Views[stats.Errors](sums.Values, len(decoders))[d]
			row := BERRow{Point: pointOf(decoders[d], p, sums), BitErrors: int64(e.Bits.Sum), FrameErrors: int64(e.Frames)}
			row.BER, row.BLER = e.Rates(sums.Frames, c.N())
			rows = append(rows, row)
		}
		return err
	})
	return rows, err
}

// countErrors adds each decoder's errors in the worker's batch to its [stats.Errors].
func countErrors(w *sweep.Worker, length int, sums []float64) {
	for d, ext := range w.Ext {
		kernel.Signs(w.SpareBits, w.LLR, ext, 0)
		stats.Views[stats.Errors](sums, len(w.Ext))[d].Compare(w.SpareBits, w.Sent, len(w.LLR)/length, length)
	}
}
