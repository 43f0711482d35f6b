package sim

import (
	"context"
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/blas/blas32"

	"github.com/sisometer/sisometer/channel"
	"github.com/sisometer/sisometer/code"
	"github.com/sisometer/sisometer/internal/rig"
	"github.com/sisometer/sisometer/internal/runner"
	"github.com/sisometer/sisometer/internal/source"
	"github.com/sisometer/sisometer/mc"
	"github.com/sisometer/sisometer/siso"
)

// EXITSettings place a component decoder in an iterative code.
type EXITSettings struct {
	// Rate is that of the whole code, which sets the noise at an Eb/N0.
	Rate float64
	// APriori has the values of I_A, from 0 up to but not including 1.
	APriori []float64
}

// EXITRow is a point of an EXIT curve.
type EXITRow struct {
	// GMIRow measures what the next decoder would get: the channel LLR plus the
	// post-processed extrinsic LLR.
	GMIRow
	APriori float64
	// Extrinsic is I_E, on the scale of I_A: the information of an independent
	// Gaussian LLR that would raise the channel to the same 1-GMI. A list decoder's
	// output repeats some of the bit's channel LLR, which its own mutual
	// information would count a second time.
	Extrinsic mc.Estimate
}

// meanLLR returns the mean of a consistent Gaussian LLR of the given information.
func meanLLR(information float64) float64 {
	if information <= 0 {
		return 0
	}
	information = min(information, 1-1e-12)
	return channel.AWGN{EbN0: channel.Limit(information), Rate: information}.MeanLLR()
}

// equivalent returns the information of the Gaussian LLR that brings ch to total.
func equivalent(ch channel.AWGN, total float64) float64 {
	if math.IsNaN(total) {
		return total
	}
	added := max(meanLLR(total)-ch.MeanLLR(), 0)
	return min(max(channel.AWGN{Rate: added / 4}.Capacity(), 0), 1)
}

// EXIT measures extrinsic information transfer. A decoder's input is the channel
// LLR plus an independent, consistent Gaussian LLR of information I_A. A bit's
// output comes from a decoding that lacks its own a-priori LLR, which costs N
// decodings a frame except with BCJR.
func EXIT(ctx context.Context, c *code.Code, decoders []siso.Spec, e EXITSettings, plan mc.Plan) (rows []EXITRow, err error) {
	switch {
	case !(e.Rate > 0 && e.Rate <= 1):
		return nil, fmt.Errorf("rate %v is impossible; use one above 0 and up to 1", e.Rate)
	case len(e.APriori) == 0:
		return nil, errors.New("there is no a-priori information to simulate; give at least one value")
	case plan.Errors != 0:
		return nil, fmt.Errorf("an EXIT curve cannot stop at %d errors; set its frames alone", plan.Errors)
	}
	for _, x := range e.APriori {
		if !(x >= 0 && x < 1) {
			return nil, fmt.Errorf("a-priori information %v is impossible; use 0 or more and less than 1", x)
		}
	}
	sweep := rig.Sweep{
		Experiment: runner.Experiment{Kind: "exit", Code: c, Decoders: decoders, Settings: fmt.Sprint("rate ", e.Rate)},
		Plan:       plan, Points: len(plan.EbN0) * len(e.APriori),
	}
	err = sweep.Run(ctx, func(s *runner.Session, pool *rig.Pool, i int) error {
		point, information := i/len(e.APriori), e.APriori[i%len(e.APriori)]
		p, ch := runner.NewPoint(plan, point, c.N()), channel.AWGN{EbN0: plan.EbN0[point], Rate: e.Rate}
		p.Key, p.Index, p.Count = fmt.Sprint(p.Key, " a priori ", information), i, sweep.Points
		mean := meanLLR(information)
		found, err := measureGMI(ctx, s, pool, sweep, p, ch, func(r *rig.Rig, first int64) (err error) {
			input := r.Spare[:len(r.LLR)]
			source.Noise(input, r.Sent, source.Derive(plan.Seed, source.APriori), ch.EbN0, mean, uint64(first)*uint64(c.N()))
			blas32.Implementation().Saxpy(len(input), 1, r.LLR, 1, input, 1)
			for d := 0; d < len(decoders) && err == nil; d++ {
				r.Ext[d] = r.Ext[d][:len(input)]
				err = r.DecodeApart(d, r.Ext[d], input, r.LLR)
			}
			return err
		})
		for _, row := range found {
			rows = append(rows, EXITRow{row, information, mc.Estimate{
				Value: equivalent(ch, row.GMI.Value), Lo: equivalent(ch, row.GMI.Lo), Hi: equivalent(ch, row.GMI.Hi),
			}})
		}
		return err
	})
	return rows, err
}
