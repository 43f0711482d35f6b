package sweep_test

import (
	"testing"

	"github.com/sisometer/sisometer/code"
	"github.com/sisometer/sisometer/decoders"
	"github.com/sisometer/sisometer/internal/decode/set"
	"github.com/sisometer/sisometer/internal/run/runner"
	"github.com/sisometer/sisometer/internal/run/sweep"
	. "github.com/sisometer/sisometer/internal/testing/testkit"
	"github.com/sisometer/sisometer/mc"
	"github.com/sisometer/sisometer/siso"
)

type closer struct {
	siso.Decoder
	closed *bool
}

func (c closer) Close() error { *c.closed = true; return nil }

func TestDecodersAreClosedWhenPrepareFails(t *testing.T) {
	closed := false
	s := sweep.Sweep{Plan: mc.Plan{EbN0: []float64{1}, Frames: 1}, Prepare: func(s *set.Set) error { return s.PrepareBlocks(false) }}
	s.Code, s.Decoders = Code("spc:2"), []siso.Spec{{New: func(*code.Code) (siso.Decoder, error) { return closer{closed: &closed}, nil }}}
	if err := s.Run(t.Context(), nil); err == nil || !closed {
		t.Errorf("got %v, and closed is %v", err, closed)
	}
}

func TestEveryFrameIsVisitedOnce(t *testing.T) {
	const frames = 40001
	s := sweep.Sweep{Plan: mc.Plan{EbN0: []float64{1, 2}, Frames: frames}}
	s.Code, s.Decoders = Code("hamming:7,4"), Must(decoders.Parse("bcjr"))
	Check(t, s.Run(t.Context(), func(p *sweep.Point) error {
		p.Size, p.Work = 1, p.Batches(func(w *sweep.Worker, first int64, out *runner.Sums) error {
			for f := range len(w.LLR) / 7 {
				out.Values[0] += float64(first) + float64(f)
			}
			return nil
		})
		sums, err := p.Run(t.Context())
		Same(t, "the sum of the frames' numbers", sums.Values[0], frames*(frames-1)/2)
		return err
	}))
}
