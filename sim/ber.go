package sim

import (
	"context"

	"github.com/sisometer/sisometer/code"
	"github.com/sisometer/sisometer/internal/gf2"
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
	// Baseline is that of the plan. If it is another decoder, BERDiff and BLERDiff are this one's
	// rates less its rates, on the same frames.
	Baseline          string
	BERDiff, BLERDiff mc.Estimate
}

// BER measures bit and block error rates.
func BER(ctx context.Context, c *code.Code, decoders []siso.Spec, plan mc.Plan) (rows []BERRow, err error) {
	experiment := sweep.Sweep{Experiment: runner.Experiment{Kind: "ber", Code: c, Decoders: decoders}, Plan: plan}
	baseline, err := experiment.Against(plan)
	if err != nil {
		return nil, err
	}
	// The saved sums are a stats.Errors for each decoder and then, with a baseline, a stats.Paired for each.
	n := len(decoders)
	pairs := func(sums []float64) []stats.Paired {
		return stats.Views[stats.Paired](sums[n*stats.Size[stats.Errors]():], n)
	}
	err = experiment.Run(ctx, func(p *sweep.Point) error {
		if p.Size, p.FewestErrors = n*stats.Size[stats.Errors](), stats.Least(n, (*stats.Errors).FramesInError); baseline != runner.NoBaseline {
			p.Size += n * stats.Size[stats.Paired]()
		}
		p.Work = p.Batches(func(w *sweep.Worker, _ int64, out *runner.Sums) error {
			err := w.DecodeAll()
			if countErrors(w, c.N(), out.Values); baseline != runner.NoBaseline {
				pairErrors(w, c.N(), baseline, pairs(out.Values))
			}
			return err
		})
		sums, err := p.Run(ctx)
		for d := 0; d < n && sums.Frames > 0; d++ {
			e := stats.Views[stats.Errors](sums.Values, n)[d]
			row := BERRow{Point: pointOf(decoders[d], p, sums), BitErrors: int64(e.Bits.Sum), FrameErrors: int64(e.Frames), Baseline: plan.Baseline}
			if row.BER, row.BLER = e.Rates(sums.Frames, c.N()); baseline != runner.NoBaseline && d != baseline {
				row.BERDiff, row.BLERDiff = pairs(sums.Values)[d].Rates(sums.Frames, c.N())
			}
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

// pairErrors sets each decoder's errors in the worker's batch against the baseline's, frame by frame.
func pairErrors(w *sweep.Worker, length, baseline int, pairs []stats.Paired) {
	frames := len(w.LLR) / length
	count := func(wrong []int, d int) []int {
		kernel.Signs(w.SpareBits, w.LLR, w.Ext[d], 0)
		for f := range wrong {
			wrong[f] = gf2.Vec(w.SpareBits).Distance(w.Sent, f*length, length)
		}
		return wrong
	}
	own, theirs := make([]int, frames), count(make([]int, frames), baseline)
	for d := range pairs {
		if d != baseline {
			pairs[d].AddAll(count(own, d), theirs)
		}
	}
}
