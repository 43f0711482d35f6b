package sim

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/sisometer/sisometer/code"
	"github.com/sisometer/sisometer/internal/decode/set"
	"github.com/sisometer/sisometer/internal/measure/stats"
	"github.com/sisometer/sisometer/internal/run/runner"
	"github.com/sisometer/sisometer/internal/run/sweep"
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

// calibrationSums are one decoder's saved sums.
type calibrationSums struct {
	Events float64
	Brier  stats.Moments
	Bins   [len(binEdges) - 1]struct {
		Frames, Events float64
		Predicted      stats.Moments
	}
}

// Calibrate measures how well block soft outputs predict an event. A block error needs a
// [siso.BlockDecoder], and a list error a [siso.ListEstimator]. The plan's Errors
// counts events.
func Calibrate(ctx context.Context, c *code.Code, decoders []siso.Spec, event Event, plan mc.Plan) (rows []Calibration, err error) {
	if event != BlockError && event != ListError {
		return nil, fmt.Errorf("unknown event %q; use %s or %s", event, BlockError, ListError)
	}
	experiment := sweep.Sweep{
		Experiment: runner.Experiment{Kind: "calibrate", Code: c, Decoders: decoders, Settings: string(event), Blocks: true},
		Plan:       plan, Prepare: func(s *set.Set) error { return s.PrepareBlocks(event == ListError) },
	}
	view := func(sums []float64, d int) *calibrationSums {
		return &stats.Views[calibrationSums](sums, len(decoders))[d]
	}
	err = experiment.Run(ctx, func(p *sweep.Point) error {
		p.Size = len(decoders) * stats.Size[calibrationSums]()
		p.FewestErrors = stats.Least(len(decoders), func(s *calibrationSums) float64 { return s.Events })
		p.Work = p.Batches(func(w *sweep.Worker, _ int64, out *runner.Sums) (err error) {
			for d := 0; d < len(decoders) && err == nil; d++ {
				err = view(out.Values, d).addBatch(w, d, event)
			}
			return err
		})
		sums, err := p.Run(ctx)
		for d := 0; d < len(decoders) && sums.Frames > 0; d++ {
			rows = append(rows, view(sums.Values, d).calibration(pointOf(decoders[d], p, sums)))
		}
		return err
	})
	return rows, err
}

func (s *calibrationSums) addBatch(w *sweep.Worker, decoder int, event Event) error {
	decisions, lists, err := set.Blocks(w.Set, decoder, w.LLR)
	if err != nil {
		return err
	}
	for f, d := range decisions {
		sent := w.Word(f)
		predicted, happened := d.Wrong, !slices.Equal(d.Word, sent)
		if event == ListError {
			predicted = d.NotInList
			for i := 0; happened && i < lists.Size; i++ {
				happened = !slices.Equal(lists.Word(f, i), sent)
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
		s.Events += outcome
		s.Brier.Add((predicted - outcome) * (predicted - outcome))
		in := &s.Bins[bin]
		in.Frames, in.Events = in.Frames+1, in.Events+outcome
		in.Predicted.Add(predicted)
	}
	return nil
}

func (s *calibrationSums) calibration(p Point) Calibration {
	c := Calibration{Point: p, Brier: stats.Clip(s.Brier.Mean(float64(p.Frames)), 0, 1)}
	for bin, in := range s.Bins {
		if in.Frames > 0 {
			c.Bins = append(c.Bins, Bin{
				From: binEdges[bin+1], To: binEdges[bin], Frames: int64(in.Frames), Events: int64(in.Events),
				Predicted: stats.Clip(in.Predicted.Mean(in.Frames), binEdges[bin+1], binEdges[bin]),
				Observed:  stats.Proportion(in.Events, in.Frames),
			})
		}
	}
	return c
}
