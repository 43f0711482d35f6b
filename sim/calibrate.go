package sim

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/sisometer/sisometer/channel"
	"github.com/sisometer/sisometer/code"
	"github.com/sisometer/sisometer/internal/bank"
	"github.com/sisometer/sisometer/internal/rig"
	"github.com/sisometer/sisometer/internal/runner"
	"github.com/sisometer/sisometer/internal/stats"
	"github.com/sisometer/sisometer/mc"
	"github.com/sisometer/sisometer/siso"
)

// Event is what a block soft output predicts.
type Event string

// The events.
const (
	BlockError Event = "block" // the decision is not the sent word
	ListError  Event = "list"  // no word of the list is
)

// Calibration compares a decoder's predictions with what happened.
type Calibration struct {
	Point
	// Brier is the mean of (prediction − outcome)², with an outcome of 0 or 1.
	Brier mc.Estimate
	// Bins has the half-decades from 1 down to 1e-5, and then all below. It
	// leaves out a bin that no frame fell in.
	Bins []Bin
}

// Bin is the frames whose prediction was above From and at most To.
type Bin struct {
	From, To            float64
	Frames, Events      int64
	Predicted, Observed mc.Estimate
}

// binEdges run from 1 down to 0.
var binEdges = func() (edges [12]float64) {
	for i := range len(edges) - 1 {
		edges[i] = math.Pow(10, -float64(i)/2)
	}
	return edges
}()

// A decoder's sums are its events and its Brier moments, then for each bin the
// frames, the events and the moments of the predictions.
const (
	calibrationHead = 3
	binSize         = 4
	calibrationSize = calibrationHead + binSize*(len(binEdges)-1)
)

// Calibrate measures how well block soft outputs predict an event. The decoders
// are so-scl, adjoint, forney, exact, or any [siso.BlockDecoder]; bcjr stands
// for exact:8. The plan's Errors counts events.
func Calibrate(ctx context.Context, c *code.Code, decoders []siso.Spec, event Event, plan mc.Plan) (rows []Calibration, err error) {
	if event != BlockError && event != ListError {
		return nil, fmt.Errorf("unknown event %q; use %s or %s", event, BlockError, ListError)
	}
	sweep := rig.Sweep{
		Experiment: runner.Experiment{Kind: "calibrate", Code: c, Decoders: decoders, Settings: string(event)},
		Plan:       plan, Prepare: func(b *bank.Bank) error { return b.PrepareBlocks(event == ListError) },
	}
	err = sweep.Run(ctx, func(s *runner.Session, pool *rig.Pool, i int) error {
		p := runner.NewPoint(plan, i, c.N())
		p.Size, p.ErrorCounts = len(decoders)*calibrationSize, strided(len(decoders), calibrationSize, 0)
		p.Work = rig.Work(pool, channel.AWGN{EbN0: plan.EbN0[i], Rate: c.Rate()}, plan.Seed, func(r *rig.Rig, _ int64, out *runner.Sums) error {
			for d := range decoders {
				if err := calibrateBatch(r, d, event, out.Values[d*calibrationSize:]); err != nil {
					return err
				}
			}
			return nil
		})
		sums, err := s.Run(ctx, p)
		for d := 0; d < len(decoders) && sums.Frames > 0; d++ {
			rows = append(rows, calibration(Point{decoders[d].Name, plan.EbN0[i], sums.Frames}, sums.Values[d*calibrationSize:]))
		}
		return err
	})
	return rows, err
}

func calibrateBatch(r *rig.Rig, decoder int, event Event, sums []float64) error {
	decisions, list, err := bank.Blocks(r.Bank, decoder, r.LLR)
	if err != nil {
		return err
	}
	for f, d := range decisions {
		sent := r.Word(f)
		predicted, happened := d.Wrong, !slices.Equal(d.Word, sent)
		if event == ListError {
			predicted = d.NotInList
			for path := 0; happened && path < len(list.Weights(f)); path++ {
				happened = !slices.Equal(list.Word(f, path), sent)
			}
		}
		bin, outcome := 0, 0.0
		for _, edge := range binEdges[1 : len(binEdges)-1] {
			if predicted <= edge {
				bin++
			}
		}
		if happened {
			outcome = 1
		}
		sums[0] += outcome
		(*stats.Moments)(sums[1:]).Add((predicted - outcome) * (predicted - outcome))
		in := sums[calibrationHead+bin*binSize:]
		in[0], in[1] = in[0]+1, in[1]+outcome
		(*stats.Moments)(in[2:]).Add(predicted)
	}
	return nil
}

func calibration(p Point, sums []float64) Calibration {
	c := Calibration{Point: p, Brier: stats.Clip(stats.Moments(sums[1:]).Mean(float64(p.Frames)), 0, 1)}
	for bin := range len(binEdges) - 1 {
		if in := sums[calibrationHead+bin*binSize:]; in[0] > 0 {
			c.Bins = append(c.Bins, Bin{
				From: binEdges[bin+1], To: binEdges[bin], Frames: int64(in[0]), Events: int64(in[1]),
				Predicted: stats.Clip(stats.Moments(in[2:]).Mean(in[0]), binEdges[bin+1], binEdges[bin]),
				Observed:  stats.Proportion(in[1], in[0]),
			})
		}
	}
	return c
}
