package mcde

import (
	"context"
	"errors"
	"slices"

	"github.com/sisometer/sisometer/code"
	"github.com/sisometer/sisometer/ensemble"
	"github.com/sisometer/sisometer/internal/decode/set"
	"github.com/sisometer/sisometer/internal/gf2"
	"github.com/sisometer/sisometer/siso"
)

// worker is one worker's decoders and buffers.
type worker struct {
	// sets has the decoders of each of the ensemble's components.
	sets                []*set.Set
	input, spare, other []float32
	signs, otherSigns   gf2.Vec
	index               []uint32 // the extrinsic protocol's shuffle
}

// maxBlock is the most bits in a block, whatever the length of its nodes.
const maxBlock = 1 << 16

func newWorker(ctx context.Context, components []*code.Code, decoders []siso.Spec) (*worker, error) {
	floats := func() []float32 { return make([]float32, maxBlock) }
	w := &worker{input: floats(), spare: floats(), other: floats(), signs: gf2.NewVec(maxBlock), otherSigns: gf2.NewVec(maxBlock)}
	for _, c := range components {
		s, err := set.New(ctx, c, decoders)
		if err != nil {
			return nil, errors.Join(err, w.Close())
		}
		w.sets = append(w.sets, s)
	}
	return w, nil
}

// Close closes the decoders.
func (w *worker) Close() (err error) {
	for _, s := range w.sets {
		err = errors.Join(err, s.Close())
	}
	return err
}

// exact and symmetric report whether a decoder is so on every component.
func (w *worker) exact(decoder int) bool {
	return !slices.ContainsFunc(w.sets, func(s *set.Set) bool { return !s.Exact(decoder) })
}

func (w *worker) symmetric(decoder int) bool {
	return !slices.ContainsFunc(w.sets, func(s *set.Set) bool { return !s.Symmetric(decoder) })
}

// components returns the codes that the user's decoders work on, and for each check the index of its
// code. That is −1 for a single parity check among other components, which is decoded exactly.
func components(e *ensemble.Ensemble) (codes []*code.Code, ofCheck []int) {
	mixed := !ensemble.Check{Code: e.Component()}.IsParity()
	for _, check := range e.Checks() {
		at := slices.IndexFunc(codes, func(c *code.Code) bool {
			return c == check.Code || c.Name() == check.Code.Name() && c.Fingerprint() == check.Code.Fingerprint()
		})
		if at < 0 && (!mixed || !check.IsParity()) {
			at, codes = len(codes), append(codes, check.Code)
		}
		ofCheck = append(ofCheck, at)
	}
	return codes, ofCheck
}
