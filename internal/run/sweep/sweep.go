// Package sweep is the frame of the experiments on a single code. It gives each
// worker a source of frames and a set of decoders, and goes through the points of a plan.
package sweep

import (
	"cmp"
	"context"
	"errors"

	"github.com/sisometer/sisometer/channel"
	"github.com/sisometer/sisometer/code"
	"github.com/sisometer/sisometer/internal/decode/set"
	"github.com/sisometer/sisometer/internal/run/frames"
	"github.com/sisometer/sisometer/internal/run/message"
	"github.com/sisometer/sisometer/internal/run/runner"
	"github.com/sisometer/sisometer/mc"
)

// batchBits is about the size of a batch, which should stay in cache.
const batchBits = 1 << 13

// Worker is one worker's source, decoders and buffers.
type Worker struct {
	*frames.Source
	*set.Set
	// Ext has each decoder's output for the batch, after DecodeAll.
	Ext [][]float32
	// Spare is as long as a batch can be, and SpareBits has a bit for each of
	// its values. They are the experiment's to use.
	Spare     []float32
	SpareBits []uint64
	batch     int
	link      frames.Link // of the batch
}

// Sweep describes an experiment.
type Sweep struct {
	runner.Experiment
	Plan mc.Plan
	// Sent is the code whose words are sent, if it is a subcode of Code.
	Sent *code.Code
	// Rate is the rate that sets the noise, if it is not that of the sent code.
	Rate float64
	// Prepare, if set, is called on each worker's decoders.
	Prepare func(*set.Set) error
}

// Point is one point of a running sweep. An experiment sets its Size, its Work and
// any FewestErrors, and calls Run.
type Point struct {
	runner.Point
	Session *runner.Session
	Link    frames.Link
	pool    *runner.Pool[*Worker]
}

// Run runs body for each point of the plan.
func (s Sweep) Run(ctx context.Context, body func(*Point) error) error {
	if err := s.Plan.Check(); err != nil {
		return err
	}
	pool, err := s.newPool(ctx)
	if err != nil {
		return err
	}
	rate := cmp.Or(s.Rate, cmp.Or(s.Sent, s.Code).Rate())
	return pool.CloseAfter(runner.Run(ctx, s.Over(s.Plan), s.Plan.Options, func(session *runner.Session) error {
		return runner.Sweep(len(s.Plan.EbN0), func(i int) error {
			return body(&Point{runner.NewPoint(s.Plan, i, s.Code.N()), session, frames.LinkAt(s.Plan, i, rate), pool})
		})
	}))
}

func (s Sweep) newPool(ctx context.Context) (*runner.Pool[*Worker], error) {
	encoder, batch := frames.NewEncoder(cmp.Or(s.Sent, s.Code)), max(frames.Batch(s.Code.N(), batchBits), 64)
	return runner.NewPool(func() (*Worker, error) {
		decoders, err := set.New(ctx, s.Code, s.Decoders)
		if err != nil {
			return nil, err
		}
		if s.Prepare != nil {
			if err := s.Prepare(decoders); err != nil {
				return nil, errors.Join(err, decoders.Close())
			}
		}
		w := &Worker{Source: frames.New(encoder, batch), Set: decoders, batch: batch}
		w.Spare, w.SpareBits = make([]float32, len(w.LLR)), make([]uint64, len(w.Sent))
		for range s.Decoders {
			w.Ext = append(w.Ext, make([]float32, len(w.LLR)))
		}
		return w, nil
	})
}

// DecodeAll runs every decoder on the batch.
func (w *Worker) DecodeAll() error {
	for i := range w.Ext {
		w.Ext[i] = w.Ext[i][:len(w.LLR)]
	}
	defer w.FinishOutputs()
	return w.Decode(w.Ext, w.LLR)
}

// FinishOutputs quantises Ext, and makes it safe to add to LLRs that may be infinite.
func (w *Worker) FinishOutputs() {
	if _, isAWGN := w.link.Channel.(channel.AWGN); isAWGN && w.link.Quantizer.IsNone() {
		return
	}
	for _, ext := range w.Ext {
		message.AsItIs(w.link.Quantizer).Apply(ext, ext)
	}
}

// Visit takes in the batch that a worker holds, whose first frame has the given number.
type Visit func(w *Worker, first int64, out *runner.Sums) error

// Batches returns work that makes the point's frames, and visits them batch by batch.
func (p *Point) Batches(visit Visit) runner.Work {
	return func(ctx context.Context, worker int, first int64, count int, out *runner.Sums) error {
		w, err := p.pool.Get(worker)
		for done := 0; err == nil && done < count; done += w.batch {
			w.link = p.Link
			w.Fill(p.Link, first+int64(done), min(w.batch, count-done))
			if err = ctx.Err(); err == nil {
				err = visit(w, first+int64(done), out)
			}
		}
		return err
	}
}

// Run runs the point. With an error, it returns the sums that were finished.
func (p *Point) Run(ctx context.Context) (runner.Sums, error) { return p.Session.Run(ctx, p.Point) }
