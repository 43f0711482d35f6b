// Package rig joins a source of frames to a bank of decoders, for experiments on
// a single code.
package rig

import (
	"cmp"
	"context"

	"github.com/sisometer/sisometer/channel"
	"github.com/sisometer/sisometer/code"
	"github.com/sisometer/sisometer/internal/bank"
	"github.com/sisometer/sisometer/internal/runner"
	"github.com/sisometer/sisometer/internal/source"
	"github.com/sisometer/sisometer/mc"
)

// batchBits is about the size of a batch, which should stay in cache.
const batchBits = 1 << 13

// Rig is one worker's source, decoders and buffers.
type Rig struct {
	*source.Source
	*bank.Bank
	// Ext has each decoder's output for the batch, after DecodeAll.
	Ext [][]float32
	// Spare is as long as a batch can be, and SpareBits has a bit for each of
	// its values. They are the experiment's to use.
	Spare     []float32
	SpareBits []uint64
	batch     int
}

// Pool is the rigs of a run.
type Pool = runner.Pool[*Rig]

// Sweep is an experiment on rigs.
type Sweep struct {
	runner.Experiment
	Plan mc.Plan
	// Points is the number of points, if that is not one for each Eb/N0.
	Points int
	// Sent is the code whose words are sent, if it is a subcode of Code.
	Sent *code.Code
	// Prepare, if set, is called on each new bank.
	Prepare func(*bank.Bank) error
}

// Run runs body for each point.
func (w Sweep) Run(ctx context.Context, body func(s *runner.Session, pool *Pool, i int) error) error {
	if err := w.Plan.Check(); err != nil {
		return err
	}
	pool, err := w.newPool(ctx)
	if err != nil {
		return err
	}
	defer pool.Close()
	return runner.Run(ctx, w.Experiment, w.Plan.Options, func(s *runner.Session) error {
		return runner.Sweep(cmp.Or(w.Points, len(w.Plan.EbN0)), func(i int) error { return body(s, pool, i) })
	})
}

func (w Sweep) newPool(ctx context.Context) (*Pool, error) {
	encoder, batch := source.NewEncoder(cmp.Or(w.Sent, w.Code)), max(source.Batch(w.Code.N(), batchBits), 64)
	return runner.NewPool(func() (*Rig, error) {
		b, err := bank.New(ctx, w.Code, w.Decoders)
		if err == nil && w.Prepare != nil {
			err = w.Prepare(b)
		}
		if err != nil {
			return nil, err
		}
		r := &Rig{Source: source.New(encoder, batch), Bank: b, batch: batch}
		r.Spare, r.SpareBits = make([]float32, len(r.LLR)), make([]uint64, len(r.Sent))
		for range w.Decoders {
			r.Ext = append(r.Ext, make([]float32, len(r.LLR)))
		}
		return r, nil
	})
}

// DecodeAll runs every decoder on the batch.
func (r *Rig) DecodeAll() error {
	for i := range r.Ext {
		r.Ext[i] = r.Ext[i][:len(r.LLR)]
	}
	return r.Decode(r.Ext, r.LLR)
}

// Visit takes in the batch that a rig holds, whose first frame has the given number.
type Visit func(r *Rig, first int64, out *runner.Sums) error

// Work returns the work of a point: it makes the frames, and visits them batch
// by batch.
func Work(pool *Pool, ch channel.AWGN, seed uint64, visit Visit) runner.Work {
	return func(ctx context.Context, worker int, first int64, frames int, out *runner.Sums) error {
		r, err := pool.Get(worker)
		for done := 0; err == nil && done < frames; done += r.batch {
			r.Fill(ch, seed, first+int64(done), min(r.batch, frames-done))
			if err = ctx.Err(); err == nil {
				err = visit(r, first+int64(done), out)
			}
		}
		return err
	}
}
